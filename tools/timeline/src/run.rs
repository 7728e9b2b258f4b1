//! A machine, and what the debugger records while it runs.

use std::io::{self, ErrorKind};
use std::ops::Range;

use avmrt::internal::{
    Access, Accesses, Feed, InputMark, Snapshot, Undo, View, inspect, leap, set_barriers,
    single_step,
};
use avmrt::{Input, Machine, RunError, Trap};
use shared::internal::code::{self, Instruction};
use shared::internal::{Opcode, OutOfMemory};

use crate::journal::{self, Entry, Journal};
use crate::output::Output;

/// The work between two chances to pause. It takes about a millisecond.
const SLICE_WORK: u64 = 1 << 16;
/// A leap executes this many instructions in the time of one single step.
const LEAPT_PER_WORK: u64 = 8;
/// Copying or filling this many bytes takes about as long as one single step.
pub const BYTES_PER_WORK: usize = 16;

/// A journal slows a run down, and a smaller machine goes back fast enough without one.
const MIN_BYTES_FOR_JOURNAL: usize = 1 << 20;

/// A machine at one moment of its run, with its input and its output.
pub struct Run {
    machine: Machine,
    /// It keeps every byte, so that a `read` can be repeated.
    input: Input<Feed>,
    max_input_bytes: usize,
    progress: Progress,
    ending: Option<Ending>,
    journal: Journal,
}

/// How a run ended. An instruction that failed changed nothing, and does not count as a step.
#[derive(Debug)]
pub enum Ending {
    /// It reached `exit`.
    Exit,
    /// The next instruction trapped.
    Trap(Trap),
    /// The next instruction reads, and the input failed or is too long to keep.
    Unreadable(io::Error),
}

/// Why a run has not yet arrived.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Pause {
    SliceIsOver,
    NeedsInput,
}

#[derive(Clone)]
struct Progress {
    steps: u64,
    /// The time that they took, counted in plain single steps.
    work: u64,
    output: Output,
    accesses: Accesses,
}

/// A copy of a [`Run`].
pub struct Checkpoint {
    snapshot: Snapshot,
    input: InputMark,
    progress: Progress,
    pub bytes: usize,
}

impl Checkpoint {
    pub fn steps(&self) -> u64 {
        self.progress.steps
    }

    pub fn work(&self) -> u64 {
        self.progress.work
    }
}

impl Run {
    pub(crate) fn new(
        machine: Machine,
        mut input: Input<Feed>,
        max_input_bytes: usize,
        journal: Journal,
    ) -> Self {
        InputMark::allow(&mut input, max_input_bytes);
        let latest = vec![Access::default(); inspect(&machine).arrays.len()];
        let accesses = Accesses { puts: 0, latest };
        let progress = Progress { steps: 0, work: 0, output: Output::default(), accesses };
        Self { machine, input, max_input_bytes, progress, ending: None, journal }
    }

    /// Returns the machine, which has the stack.
    pub fn machine(&self) -> &Machine {
        &self.machine
    }

    /// Returns the rest of the machine: its place, registers, arrays and calls.
    #[inline]
    pub fn view(&self) -> View<'_> {
        inspect(&self.machine)
    }

    /// Returns the next instruction, unless the run is past the last one.
    #[inline]
    pub fn next_instruction(&self) -> Option<Instruction> {
        code::decode(self.view().module.code(), self.view().offset)
    }

    /// Returns the number of instructions that have been executed.
    pub fn steps(&self) -> u64 {
        self.progress.steps
    }

    pub(crate) fn work(&self) -> u64 {
        self.progress.work
    }

    /// Returns what has been printed.
    pub fn output(&self) -> &Output {
        &self.progress.output
    }

    /// Returns the latest `get` or `put` on the array with this number.
    pub fn access(&self, array: usize) -> Access {
        self.progress.accesses.latest[array]
    }

    pub(crate) fn puts(&self) -> u64 {
        self.progress.accesses.puts
    }

    /// Returns how the run ended, if it has.
    pub fn ending(&self) -> Option<&Ending> {
        self.ending.as_ref()
    }

    /// Returns the trap that ended it, if one did.
    pub fn trap(&self) -> Option<&Trap> {
        if let Some(Ending::Trap(trap)) = &self.ending { Some(trap) } else { None }
    }

    pub(crate) fn input(&mut self) -> &mut Input<Feed> {
        &mut self.input
    }

    /// Returns how many bytes of input have arrived at the machine.
    pub fn input_length(&self) -> usize {
        InputMark::kept_bytes(&self.input)
    }

    pub(crate) fn fail_input(&mut self, error: io::Error) {
        self.ending.get_or_insert(Ending::Unreadable(error));
    }

    /// The run must be at its start.
    pub(crate) fn replace_input(&mut self, input: Input<Feed>) {
        self.input = input;
        InputMark::allow(&mut self.input, self.max_input_bytes);
    }

    /// Makes leaps end before the instructions at these offsets, which are in ascending order.
    pub(crate) fn set_barriers(&mut self, offsets: Vec<usize>) {
        set_barriers(&mut self.machine, offsets);
    }

    /// Goes on until the run ends or `has_arrived` holds. That is asked at the start, before and after
    /// each barrier, and at each step outside the range `leaps`.
    pub(crate) fn advance(
        &mut self,
        leaps: Range<u64>,
        mut has_arrived: impl FnMut(&Self) -> bool,
    ) -> Result<(), Pause> {
        let is_large = self.checkpoint_bytes() >= MIN_BYTES_FOR_JOURNAL;
        // A leap empties the journal. So a short move makes none, and a long one fills it at its end.
        let margin = if is_large { journal::MAX_STEPS as u64 } else { 0 };
        let leaps = leaps.start + margin..leaps.end.saturating_sub(margin);
        let pause_at = self.progress.work + SLICE_WORK;
        let mut has_leapt = false;
        while self.ending.is_none() && !has_arrived(self) {
            if self.progress.work >= pause_at {
                return Err(Pause::SliceIsOver);
            }
            has_leapt =
                !has_leapt && leaps.contains(&self.steps()) && self.leap(leaps.end, pause_at);
            if !has_leapt {
                self.step(is_large)?;
            }
        }
        Ok(())
    }

    /// Goes no further than the step `end`, or than the work `pause_at`. Returns whether it has moved.
    fn leap(&mut self, end: u64, pause_at: u64) -> bool {
        let Progress { steps, work, accesses, .. } = &mut self.progress;
        let most = (end - *steps).min((pause_at - *work) * LEAPT_PER_WORK);
        let count = leap(&mut self.machine, most, accesses);
        *steps += count;
        *work += count.div_ceil(LEAPT_PER_WORK);
        if count > 0 {
            self.journal.clear();
        }
        count > 0
    }

    #[inline]
    fn step(&mut self, keeps_journal: bool) -> Result<(), Pause> {
        let instruction = self.next_instruction();
        let access = instruction.and_then(|instruction| self.access_by(instruction));
        let output_length = self.progress.output.length();
        let input = InputMark::of(&self.input);
        let undo = instruction.filter(|_| keeps_journal);
        let undo = undo.and_then(|instruction| Undo::before(instruction, &self.machine));

        match single_step(&mut self.machine, &mut self.input, &mut self.progress.output) {
            Ok(true) => {}
            Ok(false) => self.ending = Some(Ending::Exit),
            Err(error) => return self.fail(error),
        }

        let Progress { steps, work, output, accesses } = &mut self.progress;
        let access =
            access.map(|(array, index, is_put)| (array, accesses.note(array, index, is_put)));
        match undo {
            Some(undo) => {
                self.journal.push(Entry { undo, work: *work, output_length, input, access })
            }
            None => self.journal.clear(),
        }
        let extra = instruction.map_or(0, |it| extra_work(it, &self.machine));
        *work += 1 + extra as u64 + (output.length() - output_length);
        *steps += 1;
        Ok(())
    }

    #[cold]
    fn fail(&mut self, error: RunError) -> Result<(), Pause> {
        self.ending = Some(match error {
            RunError::Trap(trap) => Ending::Trap(trap),
            RunError::Input(error) if error.kind() == ErrorKind::WouldBlock => {
                return Err(Pause::NeedsInput);
            }
            RunError::Input(error) => Ending::Unreadable(error),
            error => unreachable!("writing to memory cannot fail: {error}"),
        });
        Ok(())
    }

    /// Returns the array that the next instruction uses, the index, and whether it writes there.
    #[inline]
    fn access_by(
        &self,
        Instruction { opcode, argument, .. }: Instruction,
    ) -> Option<(usize, usize, bool)> {
        let ((Opcode::Get, [.., index]) | (Opcode::Put, [.., index, _])) =
            (opcode, self.machine.stack())
        else {
            return None;
        };
        Some((argument, index.to_i32()? as usize, opcode == Opcode::Put))
    }

    /// Returns the earliest step that [`undo_to`](Self::undo_to) can reach.
    pub(crate) fn journal_start(&self) -> u64 {
        self.progress.steps - self.journal.reach(&self.progress.output) as u64
    }

    /// Takes back steps until this many are left.
    pub(crate) fn undo_to(&mut self, steps: u64) {
        self.ending = None;
        while self.progress.steps > steps
            && let Some(Entry { undo, work, output_length, input, access }) = self.journal.pop()
        {
            undo.apply(&mut self.machine);
            input.restore(&mut self.input);
            self.progress.output.truncate(output_length);
            if let Some((array, access)) = access {
                self.progress.accesses.latest[array] = access;
            }
            self.progress.work = work;
            self.progress.steps -= 1;
        }
    }

    /// Returns the memory that a checkpoint would take now.
    pub(crate) fn checkpoint_bytes(&self) -> usize {
        let Progress { output, accesses, .. } = &self.progress;
        Snapshot::bytes_for(&self.machine) + output.bytes() + size_of_val(&accesses.latest[..])
    }

    pub(crate) fn checkpoint(&self) -> Result<Checkpoint, OutOfMemory> {
        Ok(Checkpoint {
            snapshot: Snapshot::of(&self.machine)?,
            input: InputMark::of(&self.input),
            progress: self.progress.clone(),
            bytes: self.checkpoint_bytes(),
        })
    }

    pub(crate) fn restore(&mut self, checkpoint: &Checkpoint) {
        checkpoint.snapshot.restore(&mut self.machine);
        checkpoint.input.restore(&mut self.input);
        self.progress = checkpoint.progress.clone();
        self.ending = None;
        self.journal.clear();
    }
}

/// Returns the work of an instruction that has just gone over the whole stack or a whole array.
/// That of `dump` is counted by its output.
#[inline]
fn extra_work(Instruction { opcode, argument, .. }: Instruction, machine: &Machine) -> usize {
    match opcode {
        Opcode::Sort => machine.stack().len(),
        Opcode::Alloc => inspect(machine).arrays[argument].bytes() / BYTES_PER_WORK,
        _ => 0,
    }
}
