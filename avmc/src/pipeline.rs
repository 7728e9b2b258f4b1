//! Assembling a long source on two threads.
//!
//! Scanning is over half of the work, and depends on nothing before it but the names of registers.
//! So the main thread reads parcels of lines, a second thread scans them, and the main thread emits
//! them in their order. When the second thread has enough to do, the main one scans a parcel itself.

use std::collections::VecDeque;
use std::io::Read;
use std::sync::mpsc::{self, Receiver, Sender};
use std::thread;

use shared::internal::check_available;

use crate::decode::{BATCH_BYTES, Line, Lines, OwnedBatch};
use crate::error::{Error, undecodable};
use crate::fast_path::{PlainLines, Scanner};
use crate::interner::Names;
use crate::pass::Pass;

/// The parcels that the second thread may have, and those that may wait to be emitted.
const MAX_SENT: usize = 4;
const MAX_WAITING: usize = 8;

/// The most text of register names that a parcel copies.
const MAX_NAME_BYTES: usize = 1 << 14;

/// More than the thread and all parcels take.
const SPARE_BYTES: usize = 24 << 20;
const THREAD_STACK_BYTES: usize = 1 << 18;

/// Adds all remaining lines to `pass`. If there can be no second thread, it reads nothing.
pub fn add_the_rest(
    lines: &mut Lines<&mut dyn Read>,
    pass: &mut Pass<'_>,
    strict: bool,
) -> Result<(), Error> {
    let has_second_core = thread::available_parallelism().is_ok_and(|cores| cores.get() > 1);
    if !has_second_core || check_available(SPARE_BYTES).is_err() {
        return Ok(());
    }
    let (to_scan, inbox) = mpsc::channel::<Parcel>();
    let (outbox, scanned) = mpsc::channel();
    let scan_all = move || {
        let mut scanner = Scanner::default();
        inbox.into_iter().try_for_each(|mut parcel| {
            parcel.scan(&mut scanner, strict);
            outbox.send(parcel).ok()
        })
    };
    thread::scope(|scope| {
        let builder = thread::Builder::new().stack_size(THREAD_STACK_BYTES);
        if builder.spawn_scoped(scope, scan_all).is_err() {
            return Ok(());
        }
        Pipeline { pass, to_scan, scanned, waiting: VecDeque::new(), spare: Vec::new() }
            .run(lines, strict)
    })
}

/// The main thread's side. Dropping it ends the second thread.
struct Pipeline<'a, 'options> {
    pass: &'a mut Pass<'options>,
    to_scan: Sender<Parcel>,
    scanned: Receiver<Parcel>,
    /// The parcels to emit, in order. `None` stands for one that the second thread has.
    waiting: VecDeque<Option<Parcel>>,
    /// Emitted parcels, kept for their memory.
    spare: Vec<Parcel>,
}

impl Pipeline<'_, '_> {
    fn run(mut self, lines: &mut Lines<&mut dyn Read>, strict: bool) -> Result<(), Error> {
        let mut scanner = Scanner::default();
        loop {
            let line = match lines.next() {
                Ok(Some(line)) => line,
                end => return self.emit_down_to(0).and(end.map(drop).map_err(undecodable)),
            };
            // A line can be of any length, so a long one is not copied.
            if line.code.len() + line.comment.len() > BATCH_BYTES {
                self.emit_down_to(0)?;
                self.pass.add_line(&line)?;
                continue;
            }
            let mut parcel = self.spare.pop().unwrap_or_default();
            parcel.start(&line, self.pass.registers());
            parcel.take_batches(lines);
            if self.waiting.iter().filter(|parcel| parcel.is_none()).count() < MAX_SENT {
                self.to_scan.send(parcel).expect("the thread runs until this side is dropped");
                self.waiting.push_back(None);
            } else {
                parcel.scan(&mut scanner, strict);
                self.waiting.push_back(Some(parcel));
            }
            self.emit_down_to(MAX_WAITING)?;
        }
    }

    /// Emits the parcels that are ready. It waits for the second thread only if more than `count`
    /// would be left.
    fn emit_down_to(&mut self, count: usize) -> Result<(), Error> {
        loop {
            let parcel = match self.waiting.front_mut().map(Option::take) {
                Some(None) if self.waiting.len() > count => self.scanned.recv().ok(),
                Some(None) => self.scanned.try_recv().ok(),
                own => own.flatten(),
            };
            let Some(mut parcel) = parcel else { return Ok(()) };
            self.waiting.pop_front();
            parcel.emit(self.pass)?;
            self.spare.push(parcel);
        }
    }
}

/// One line, and the batches that were in the buffer after it.
#[derive(Default)]
struct Parcel {
    number: u32,
    code: Vec<u8>,
    comment: Vec<u8>,
    /// Only the first `batch_count` are in use.
    batches: Vec<(OwnedBatch, PlainLines)>,
    batch_count: usize,
    /// The registers that were known when it was read. A line with a newer one is not plain.
    registers: Names,
}

impl Parcel {
    /// After a long line the buffer is large, and a parcel must stay small.
    const MAX_BATCHES: usize = 20;

    fn start(&mut self, line: &Line<'_>, registers: &Names) {
        self.number = line.number;
        self.batch_count = 0;
        line.code.clone_into(&mut self.code);
        line.comment.clone_into(&mut self.comment);
        // Names can be of any length and number too. Without the copy, their lines are only slower.
        if self.registers.count() < registers.count() && registers.bytes() <= MAX_NAME_BYTES {
            self.registers.clone_from(registers);
        }
    }

    fn take_batches(&mut self, lines: &mut Lines<&mut dyn Read>) {
        while self.batch_count < Self::MAX_BATCHES
            && let Some(batch) = lines.next_batch()
        {
            if self.batch_count == self.batches.len() {
                self.batches.push(Default::default());
            }
            self.batches[self.batch_count].0.copy_from(&batch);
            self.batch_count += 1;
        }
    }

    fn scan(&mut self, scanner: &mut Scanner, strict: bool) {
        for (batch, plain) in &mut self.batches[..self.batch_count] {
            scanner.scan(&batch.as_batch(), &self.registers, strict, plain);
        }
    }

    fn emit(&mut self, pass: &mut Pass<'_>) -> Result<(), Error> {
        pass.add_line(&Line { number: self.number, code: &self.code, comment: &self.comment })?;
        let mut batches = self.batches[..self.batch_count].iter_mut();
        batches.try_for_each(|(batch, plain)| pass.add_batch(&batch.as_batch(), plain))
    }
}
