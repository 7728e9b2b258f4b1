//! Buffered output that arrives on time, even while the program runs a loop that never ends.
//!
//! The running program checks for nothing. Its bytes go into a queue that needs no lock to add to,
//! and a thread writes them out at short intervals and when a signal arrives.

use std::hint::black_box;
use std::io::{self, IsTerminal, Write};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, SyncSender};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::Duration;

use rtrb::{Consumer, Producer, RingBuffer};

#[cfg(unix)]
use crate::signal::{BlockedSignals, Caught, Watcher};
use crate::stream::{Stderr, Stdout};

/// This many writes go straight to the stream. They take about as long as starting the threads, so
/// a program that prints little never starts them.
const MAX_DIRECT_WRITES: u64 = 64;
const QUEUE_BYTES: usize = 1 << 16;
const FLUSH_INTERVAL: Duration = Duration::from_millis(50);
const THREAD_STACK_BYTES: usize = 1 << 17;
/// More than the queue and the threads need together.
const SPARE_BYTES: usize = 1 << 20;

/// Other systems have no signals to catch.
#[cfg(not(unix))]
type Caught = ();

/// A standard stream that is fast for many small writes, and loses nothing if a signal ends the
/// process. A terminal gets each line as soon as it is whole. There is no buffer if the system
/// refuses to start a thread.
///
/// Keep only one at a time, on the only thread: a signal flushes just one of them.
pub struct AutoFlush<W: Write> {
    stream: W,
    is_terminal: bool,
    direct_writes: u64,
    buffer: Option<Buffer<W>>,
}

/// The main thread's end of the queue. Dropping it ends the threads.
struct Buffer<W> {
    producer: Producer<u8>,
    shared: Arc<Shared<W>>,
    _flusher: SyncSender<Caught>,
    #[cfg(unix)]
    _watcher: Watcher,
}

struct Shared<W> {
    drain: Mutex<Drain<W>>,
    /// Makes the main thread write for itself, so that it receives the error.
    has_failed: AtomicBool,
}

/// The other end of the queue, and the stream that it is emptied into.
struct Drain<W> {
    consumer: Consumer<u8>,
    stream: W,
}

impl AutoFlush<Stdout> {
    /// Standard output.
    pub fn stdout() -> Self {
        let is_terminal = io::stdout().is_terminal();
        Self { stream: Stdout, is_terminal, direct_writes: 0, buffer: None }
    }
}

impl AutoFlush<Stderr> {
    /// Standard error.
    pub fn stderr() -> Self {
        let is_terminal = io::stderr().is_terminal();
        Self { stream: Stderr, is_terminal, direct_writes: 0, buffer: None }
    }
}

impl<W: Write + Copy + Send + 'static> AutoFlush<W> {
    #[cold]
    fn write_slowly(&mut self, bytes: &[u8]) -> io::Result<()> {
        let Some(Buffer { producer, shared, .. }) = &mut self.buffer else {
            self.stream.write_all(bytes)?;
            self.direct_writes += 1;
            if self.direct_writes == MAX_DIRECT_WRITES {
                self.buffer = Buffer::start(self.stream).ok();
            }
            return Ok(());
        };
        let mut drain = shared.lock();
        drain.write_queued()?;
        shared.has_failed.store(false, Ordering::Relaxed);
        producer.push_entire_slice(bytes).or_else(|_| drain.stream.write_all(bytes))
    }
}

impl<W: Write + Copy + Send + 'static> Write for AutoFlush<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.write_all(bytes).map(|()| bytes.len())
    }

    #[inline]
    fn write_all(&mut self, bytes: &[u8]) -> io::Result<()> {
        if self.buffer.as_mut().is_some_and(|buffer| buffer.push(bytes)) {
            return if self.is_terminal && bytes.contains(&b'\n') { self.flush() } else { Ok(()) };
        }
        self.write_slowly(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.buffer.as_ref().map_or(Ok(()), |buffer| buffer.shared.lock().write_queued())
    }
}

impl<W: Write> Drop for AutoFlush<W> {
    fn drop(&mut self) {
        if let Some(buffer) = &self.buffer {
            let _ = buffer.shared.lock().write_queued();
        }
    }
}

impl<W: Write + Send + 'static> Buffer<W> {
    fn start(stream: W) -> io::Result<Self> {
        // A thread that runs out of memory while it starts aborts the process, so check first.
        black_box(&mut Vec::<u8>::new()).try_reserve_exact(SPARE_BYTES)?;
        let (producer, consumer) = RingBuffer::new(QUEUE_BYTES);
        let drain = Mutex::new(Drain { consumer, stream });
        let shared = Arc::new(Shared { drain, has_failed: AtomicBool::new(false) });
        let (flusher, signals) = mpsc::sync_channel(1);
        let thread = || thread::Builder::new().stack_size(THREAD_STACK_BYTES);

        // Both threads must inherit the blocked signals, or a signal would end the process at once.
        #[cfg(unix)]
        let blocked = BlockedSignals::new()?;
        let for_thread = Arc::clone(&shared);
        thread().spawn(move || for_thread.keep_flushing(&signals))?;
        Ok(Self {
            #[cfg(unix)]
            _watcher: Watcher::start(thread(), blocked, flusher.clone())?,
            _flusher: flusher,
            producer,
            shared,
        })
    }

    /// Adds all of `bytes` to the queue, or nothing, and returns whether it added them.
    #[inline]
    fn push(&mut self, bytes: &[u8]) -> bool {
        !self.shared.has_failed.load(Ordering::Relaxed)
            && match *bytes {
                // `print` writes single bytes, and copying a slice would cost it a call.
                [byte] => self.producer.push(byte).is_ok(),
                _ => self.producer.push_entire_slice(bytes).is_ok(),
            }
    }
}

impl<W: Write> Shared<W> {
    fn lock(&self) -> MutexGuard<'_, Drain<W>> {
        self.drain.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn keep_flushing(&self, signals: &Receiver<Caught>) {
        loop {
            let signal = signals.recv_timeout(FLUSH_INTERVAL);
            if matches!(signal, Err(RecvTimeoutError::Disconnected)) {
                return;
            }
            let mut drain = self.lock();
            if drain.write_queued().is_err() {
                self.has_failed.store(true, Ordering::Relaxed);
            }
            // The lock is still held, so the process does not end in the middle of another write.
            #[cfg(unix)]
            if let Ok(signal) = signal {
                signal.deliver();
            }
        }
    }
}

impl<W: Write> Drain<W> {
    /// Writes what is in the queue now. After an error, the unwritten bytes stay there.
    fn write_queued(&mut self) -> io::Result<()> {
        let mut left = self.consumer.slots();
        while left > 0 {
            let chunk = self.consumer.read_chunk(left).map_err(io::Error::other)?;
            let count = self.stream.write(chunk.as_slices().0)?;
            if count == 0 {
                return Err(io::ErrorKind::WriteZero.into());
            }
            chunk.commit(count);
            left -= count;
        }
        Ok(())
    }
}
