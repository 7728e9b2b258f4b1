//! Moving a run forward and backward. A move is done in slices, so the user can interrupt any.

use std::io;

use avmrt::internal::{Feed, InputMark};
use avmrt::{Input, Machine};
use shared::internal::{OutOfMemory, code};

use crate::baseline::Baseline;
use crate::checkpoints::Checkpoints;
use crate::journal::Journal;
use crate::run::{Pause, Run};
use crate::watch::{Change, Watch, Watchpoints};

/// A way to move a run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Move {
    /// Runs one instruction.
    Step,
    /// The same, but runs a `call` until it returns.
    StepOver,
    /// Runs until the current call returns.
    Finish,
    /// Runs to a breakpoint, a watched change or the end.
    Continue,
    /// Takes back one instruction.
    StepBack,
    /// Runs backward to a breakpoint, to just before a watched change, or to the start.
    RunBack,
    /// Goes to the moment after this many steps, or to the end if that comes first. It passes all
    /// breakpoints and watchpoints.
    ToStep(u64),
}

/// Why a move is not possible.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Refusal {
    /// It goes backward, and nothing has run.
    #[error("this is the start of the program")]
    AtStart,
    /// It goes forward, and the run has an [`Ending`](crate::Ending).
    #[error("the run has ended")]
    Ended,
    /// It finishes a call, and none is waiting.
    #[error("there is no call to finish")]
    NoCall,
}

/// How far a move has come.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Progress {
    /// The caller asked for a pause.
    Paused,
    /// The next instruction reads more than there is. The move goes on once input is given or ended.
    NeedsInput,
    /// The move is over.
    Stopped(Stop),
}

/// Why a move is over.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    /// It did what was asked, or the run ended.
    Done,
    /// The next instruction has a breakpoint.
    Breakpoint,
    /// Going forward, the last instruction changed a watched value.
    AfterChange(Change),
    /// Going backward, it took back such a change. The next instruction makes it again.
    BeforeChange(Change),
}

/// A run, its past, and the places at which it stops.
pub struct Timeline {
    run: Run,
    checkpoints: Checkpoints,
    /// One for each offset, and one for the end of the code.
    breakpoints: Vec<bool>,
    watchpoints: Watchpoints,
    /// Where the last forward move started. After a backward move or a [`Move::ToStep`], it is one
    /// step before the run.
    baseline: Baseline,
    motion: Option<Motion>,
    /// Whether the run has the barriers for that motion.
    has_barriers: bool,
    needs_input: bool,
    furthest_step: u64,
}

/// The memory that a [`Timeline`] may take, besides its machine.
#[derive(Clone, Copy, Debug)]
pub struct Budget {
    /// For the checkpoints and the journal. With less, going back takes longer.
    pub history_bytes: usize,
    /// For the input, all of which is kept. A `read` past this ends the run.
    pub input_bytes: usize,
}

impl Timeline {
    /// Returns a timeline at the start of `machine`'s program. Nothing may have read from `input`.
    ///
    /// # Errors
    ///
    /// The system refused the memory for a copy of the machine.
    pub fn new(machine: Machine, input: Input<Feed>, budget: Budget) -> Result<Self, OutOfMemory> {
        let journal = Journal::within(budget.history_bytes);
        let checkpoint_bytes = budget.history_bytes - journal.max_bytes();
        let run = Run::new(machine, input, budget.input_bytes, journal);
        Ok(Self {
            checkpoints: Checkpoints::new(&run, checkpoint_bytes)?,
            breakpoints: vec![false; run.view().module.code().len() + 1],
            watchpoints: Watchpoints::default(),
            baseline: Baseline::of(&run),
            motion: None,
            has_barriers: false,
            needs_input: false,
            furthest_step: 0,
            run,
        })
    }

    /// Returns the run as it is now.
    pub fn run(&self) -> &Run {
        &self.run
    }

    /// Returns what to compare the run with. There is nothing while a move is at work.
    pub fn baseline(&self) -> Option<&Baseline> {
        (self.motion.is_none() || self.needs_input).then_some(&self.baseline)
    }

    /// Returns the most steps that the run has had.
    pub fn furthest_step(&self) -> u64 {
        self.furthest_step
    }

    /// Returns whether the instruction at this offset has a breakpoint.
    pub fn has_breakpoint(&self, offset: usize) -> bool {
        self.breakpoints.get(offset) == Some(&true)
    }

    /// Sets or removes a breakpoint. An offset outside the code has no effect.
    pub fn set_breakpoint(&mut self, offset: usize, is_set: bool) {
        if let Some(breakpoint) = self.breakpoints.get_mut(offset) {
            *breakpoint = is_set;
            self.has_barriers = false;
        }
    }

    /// Returns what is watched, oldest first.
    pub fn watches(&self) -> &[Watch] {
        self.watchpoints.watches()
    }

    /// Sets or removes a watchpoint.
    pub fn set_watchpoint(&mut self, watch: Watch, is_set: bool) {
        self.watchpoints.set(watch, is_set, &self.run);
        self.has_barriers = false;
    }

    /// Returns whether a move is under way, even if it waits for input.
    pub fn is_moving(&self) -> bool {
        self.motion.is_some()
    }

    /// Returns whether a backward move is under way.
    pub fn is_moving_back(&self) -> bool {
        matches!(self.motion, Some(Motion::Seek { is_back: true, .. } | Motion::Search { .. }))
    }

    /// Returns whether the move under way waits for input.
    pub fn needs_input(&self) -> bool {
        self.needs_input
    }

    /// Adds bytes to the input. They are read again each time that the run passes them.
    pub fn give_input(&mut self, bytes: &[u8]) {
        self.run.input().get_mut().push(bytes);
        self.needs_input = false;
    }

    /// Says that nothing comes after the input so far.
    pub fn end_input(&mut self) {
        self.run.input().get_mut().end();
        self.needs_input = false;
    }

    /// Forgets the input after its first `length` bytes. The run waited for more at `step`, and must be
    /// no later than that.
    pub fn forget_input(&mut self, length: usize, step: u64) {
        InputMark::forget_after(self.run.input(), length);
        self.furthest_step = step;
    }

    /// Ends the run at the `read` that waits, because the input could not be read.
    pub fn fail_input(&mut self, error: io::Error) {
        self.run.fail_input(error);
        self.interrupt();
    }

    /// Goes to the start at once, with another input. Breakpoints and watchpoints stay.
    pub fn restart_with(&mut self, input: Input<Feed>) {
        self.interrupt();
        self.rewind(0);
        self.run.replace_input(input);
        self.baseline = Baseline::of(&self.run);
        self.furthest_step = 0;
    }

    /// Starts a move, in place of any that is under way. [`proceed`](Self::proceed) does the rest.
    ///
    /// # Errors
    ///
    /// The run cannot go that way from here.
    pub fn start(&mut self, wanted: Move) -> Result<(), Refusal> {
        self.interrupt();
        let steps = self.run.steps();
        let has_ended = self.run.ending().is_some();
        let calls = self.run.view().return_offsets.len();
        match wanted {
            Move::StepBack | Move::RunBack if steps == 0 && !has_ended => {
                return Err(Refusal::AtStart);
            }
            Move::StepBack => self.seek(steps.saturating_sub(1), Stop::Done),
            Move::RunBack if self.can_stop() => self.search_before(steps),
            Move::RunBack => self.seek(0, Stop::Done),
            Move::ToStep(target) if target <= steps => self.seek(target, Stop::Done),
            _ if has_ended => return Err(Refusal::Ended),
            Move::Step => self.go_forward(Some(usize::MAX)),
            Move::StepOver => self.go_forward(Some(calls)),
            Move::Finish => self.go_forward(Some(calls.checked_sub(1).ok_or(Refusal::NoCall)?)),
            Move::Continue => self.go_forward(None),
            Move::ToStep(target) => self.seek(target, Stop::Done),
        }
        Ok(())
    }

    /// Stops the move wherever it is.
    pub fn interrupt(&mut self) {
        if self.is_moving_back() {
            self.baseline = Baseline::of(&self.run);
        }
        self.motion = None;
        self.needs_input = false;
    }

    /// Works on the move that is under way. `should_pause` is asked after each slice of work, which
    /// takes a few milliseconds.
    pub fn proceed(&mut self, mut should_pause: impl FnMut() -> bool) -> Progress {
        loop {
            let progress = self.do_slice();
            if progress != Progress::Paused || should_pause() {
                return progress;
            }
        }
    }

    fn do_slice(&mut self) -> Progress {
        if !std::mem::replace(&mut self.has_barriers, true) {
            self.run.set_barriers(self.barriers());
        }
        let outcome = match self.motion {
            None => Ok(Stop::Done),
            Some(Motion::Forward { start, calls, .. }) => self.proceed_forward(start, calls),
            Some(Motion::Seek { target, stop, .. }) => self.proceed_to(target).map(|()| stop),
            Some(Motion::Search { start, end, found }) => {
                self.proceed_search(start, end, found);
                Err(Pause::SliceIsOver)
            }
        };
        self.furthest_step = self.furthest_step.max(self.run.steps());
        self.needs_input = outcome == Err(Pause::NeedsInput);
        // Where a backward move stops, the next one would forget the checkpoint at once.
        if outcome.is_err() || !self.is_moving_back() {
            self.checkpoints.offer(&self.run);
        }
        match outcome {
            Ok(stop) => {
                self.motion = None;
                Progress::Stopped(stop)
            }
            Err(Pause::NeedsInput) => Progress::NeedsInput,
            Err(Pause::SliceIsOver) => Progress::Paused,
        }
    }

    /// Returns the offsets of the instructions before or after which the motion may stop.
    fn barriers(&self) -> Vec<usize> {
        let return_offset = match self.motion {
            Some(Motion::Forward { return_offset, .. }) => return_offset,
            Some(Motion::Search { .. }) => None,
            _ => return Vec::new(),
        };
        if !self.can_stop() {
            return Vec::from_iter(return_offset);
        }
        let module = self.run.view().module;
        let barriers = code::instructions(module.code()).filter(|&(offset, instruction)| {
            self.breakpoints[offset]
                || return_offset == Some(offset)
                || self.watches().iter().any(|watch| watch.may_change_at(instruction, module))
        });
        barriers.map(|(offset, _)| offset).collect()
    }

    fn begin(&mut self, motion: Motion) {
        self.motion = Some(motion);
        self.has_barriers = false;
    }

    fn can_stop(&self) -> bool {
        !self.watches().is_empty() || self.breakpoints.contains(&true)
    }

    fn go_forward(&mut self, calls: Option<usize>) {
        self.watchpoints.start_from(&self.run);
        // The call that must return is waiting already, or is the next instruction.
        let return_offset =
            calls.and_then(|calls| match self.run.view().return_offsets.get(calls) {
                Some(&offset) => Some(offset as usize),
                None => Some(self.run.next_instruction()?.next),
            });
        self.begin(Motion::Forward { start: self.run.steps(), calls, return_offset });
    }

    fn proceed_forward(&mut self, start: u64, calls: Option<usize>) -> Result<Stop, Pause> {
        let baseline = (self.run.steps() == start).then(|| Baseline::of(&self.run));
        let mut stop = Stop::Done;
        let outcome = self.run.advance(start + 1..u64::MAX, |run| {
            if run.steps() == start {
                return false;
            }
            let view = run.view();
            stop = match self.watchpoints.look(run) {
                Some(change) => Stop::AfterChange(change),
                None if Some(view.return_offsets.len()) <= calls => Stop::Done,
                None if self.breakpoints[view.offset] => Stop::Breakpoint,
                None => return false,
            };
            true
        });
        // If the first instruction traps or waits, the step that led to it stays marked.
        if let Some(baseline) = baseline.filter(|_| self.run.steps() > start) {
            self.baseline = baseline;
        }
        outcome.map(|()| stop)
    }

    fn seek(&mut self, target: u64, stop: Stop) {
        let is_back = target <= self.run.steps();
        if is_back {
            self.rewind(target.saturating_sub(1));
        }
        self.begin(Motion::Seek { target, stop, is_back });
    }

    /// Takes the baseline one step before `target`.
    fn proceed_to(&mut self, target: u64) -> Result<(), Pause> {
        self.run.advance(0..target.saturating_sub(1), |run| run.steps() + 1 >= target)?;
        self.baseline = Baseline::of(&self.run);
        self.run.advance(0..0, |run| run.steps() >= target)
    }

    fn search_before(&mut self, end: u64) {
        if end == 0 {
            self.seek(0, Stop::Done);
            return;
        }
        self.rewind((end - 1).min(self.run.journal_start()));
        self.watchpoints.start_from(&self.run);
        self.begin(Motion::Search { start: self.run.steps(), end, found: None });
    }

    fn proceed_search(&mut self, start: u64, end: u64, mut found: Option<(u64, Stop)>) {
        let outcome = self.run.advance(0..end, |run| {
            if let Some(change) = self.watchpoints.look(run) {
                found = Some((run.steps() - 1, Stop::BeforeChange(change)));
            }
            if run.steps() < end && self.breakpoints[run.view().offset] {
                found = Some((run.steps(), Stop::Breakpoint));
            }
            run.steps() >= end
        });
        match found {
            _ if outcome.is_err() => self.motion = Some(Motion::Search { start, end, found }),
            Some((steps, stop)) => self.seek(steps, stop),
            None => self.search_before(start),
        }
    }

    /// Puts the run at this step, or as shortly before it as the history allows.
    fn rewind(&mut self, steps: u64) {
        self.checkpoints.forget_after(steps);
        if self.run.journal_start() <= steps {
            self.run.undo_to(steps);
        } else {
            self.run.restore(self.checkpoints.latest());
        }
    }
}

/// A move that is under way.
#[derive(Clone, Copy)]
enum Motion {
    /// From the step `start`, until at most `calls` calls are waiting. Without that, to the end.
    /// If that takes more than a step, the run is then at `return_offset`.
    Forward { start: u64, calls: Option<usize>, return_offset: Option<usize> },
    /// From an earlier step to `target`. It `is_back` if the run had to be rewound for that.
    Seek { target: u64, stop: Stop, is_back: bool },
    /// Through the steps from `start` to before `end`, to find the last one to stop at.
    Search { start: u64, end: u64, found: Option<(u64, Stop)> },
}
