//! A machine, and what the debugger records while it runs.

use avmrt::internal::{Snapshot, Undo, View, inspect, single_step};
use avmrt::{Machine, RunError, Trap};
use shared::internal::code::{self, Instruction};
use shared::internal::{Opcode, OutOfMemory};

use super::journal::{Access, Entry, Journal};
use super::output::Output;

/// The work between two looks at the keyboard. It takes about a millisecond.
const SLICE_WORK: u64 = 1 << 16;
/// Copying or filling this many bytes takes about as long as one plain instruction.
pub const BYTES_PER_WORK: usize = 16;

/// A journal slows a run down, and a smaller machine goes back fast enough without one.
const MIN_BYTES_FOR_JOURNAL: usize = 1 << 20;

pub struct Run {
    machine: Machine,
    progress: Progress,
    ending: Option<Ending>,
    journal: Journal,
}

/// How a run ended.
pub enum Ending {
    Exit,
    /// The instruction that trapped changed nothing, and does not count as a step.
    Trap(Trap),
}

#[derive(Clone)]
struct Progress {
    steps: u64,
    /// Like `steps`, but an instruction that takes long counts as many.
    work: u64,
    output: Output,
    /// One for each array.
    accesses: Vec<Access>,
}

/// A copy of a [`Run`].
pub struct Checkpoint {
    snapshot: Snapshot,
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
    pub fn new(machine: Machine) -> Self {
        let accesses = vec![Access::default(); inspect(&machine).arrays.len()];
        let progress = Progress { steps: 0, work: 0, output: Output::default(), accesses };
        Self { machine, progress, ending: None, journal: Journal::default() }
    }

    pub fn machine(&self) -> &Machine {
        &self.machine
    }

    #[inline]
    pub fn view(&self) -> View<'_> {
        inspect(&self.machine)
    }

    /// Returns the number of instructions that have been executed.
    pub fn steps(&self) -> u64 {
        self.progress.steps
    }

    pub(super) fn work(&self) -> u64 {
        self.progress.work
    }

    pub fn output(&self) -> &Output {
        &self.progress.output
    }

    pub fn access(&self, array: usize) -> Access {
        self.progress.accesses[array]
    }

    pub fn ending(&self) -> Option<&Ending> {
        self.ending.as_ref()
    }

    pub fn trap(&self) -> Option<&Trap> {
        if let Some(Ending::Trap(trap)) = &self.ending { Some(trap) } else { None }
    }

    /// Steps until the run ends or `has_arrived` holds, and then returns `true`. After a slice of
    /// work it returns `false`, so that the caller can answer the user.
    pub(super) fn advance(&mut self, mut has_arrived: impl FnMut(&Self) -> bool) -> bool {
        let is_large = self.checkpoint_bytes() >= MIN_BYTES_FOR_JOURNAL;
        let pause_at = self.progress.work + SLICE_WORK;
        while self.progress.work < pause_at {
            if self.ending.is_some() || has_arrived(self) {
                return true;
            }
            self.step(is_large);
        }
        false
    }

    #[inline]
    fn step(&mut self, keeps_journal: bool) {
        let instruction = code::decode(self.view().module.code(), self.view().offset);
        let access = instruction.and_then(|instruction| self.access_by(instruction));
        let output_length = self.progress.output.length();
        let undo = instruction.filter(|_| keeps_journal);
        let undo = undo.and_then(|instruction| Undo::before(instruction, &self.machine));

        match single_step(
            &mut self.machine,
            &mut avmrt::Input::new(std::io::empty()),
            &mut self.progress.output,
        ) {
            Ok(true) => {}
            Ok(false) => self.ending = Some(Ending::Exit),
            Err(RunError::Trap(trap)) => {
                self.ending = Some(Ending::Trap(trap));
                return;
            }
            Err(error) => unreachable!("writing to memory cannot fail: {error}"),
        }

        let Progress { steps, work, output, accesses } = &mut self.progress;
        let access =
            access.map(|(array, new)| (array, std::mem::replace(&mut accesses[array], new)));
        match undo {
            Some(undo) => self.journal.push(Entry { undo, work: *work, output_length, access }),
            None => self.journal.clear(),
        }
        let extra = instruction.map_or(0, |it| extra_work(it, &self.machine));
        *work += 1 + extra as u64 + (output.length() - output_length);
        *steps += 1;
    }

    /// Returns the array that the next instruction uses, and how.
    #[inline]
    fn access_by(&self, instruction: Instruction) -> Option<(usize, Access)> {
        let (index, written_at) = match (instruction.opcode, self.machine.stack()) {
            (Opcode::Get, [.., index]) => (index, None),
            (Opcode::Put, [.., index, _]) => (index, Some(self.progress.steps + 1)),
            _ => return None,
        };
        Some((instruction.argument, Access { index: index.to_i32()? as usize, written_at }))
    }

    /// Returns the earliest step that [`undo_to`](Self::undo_to) can reach.
    pub(super) fn journal_start(&self) -> u64 {
        self.progress.steps - self.journal.reach(&self.progress.output) as u64
    }

    /// Takes back steps until this many are left.
    pub(super) fn undo_to(&mut self, steps: u64) {
        self.ending = None;
        while self.progress.steps > steps
            && let Some(Entry { undo, work, output_length, access }) = self.journal.pop()
        {
            undo.apply(&mut self.machine);
            self.progress.output.truncate(output_length);
            if let Some((array, access)) = access {
                self.progress.accesses[array] = access;
            }
            self.progress.work = work;
            self.progress.steps -= 1;
        }
    }

    /// Returns the memory that a checkpoint would take now.
    pub(super) fn checkpoint_bytes(&self) -> usize {
        let Progress { output, accesses, .. } = &self.progress;
        Snapshot::bytes_for(&self.machine) + output.bytes() + size_of_val(&accesses[..])
    }

    pub(super) fn checkpoint(&self) -> Result<Checkpoint, OutOfMemory> {
        let snapshot = Snapshot::of(&self.machine)?;
        Ok(Checkpoint { snapshot, progress: self.progress.clone(), bytes: self.checkpoint_bytes() })
    }

    pub(super) fn restore(&mut self, checkpoint: &Checkpoint) {
        checkpoint.snapshot.restore(&mut self.machine);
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
