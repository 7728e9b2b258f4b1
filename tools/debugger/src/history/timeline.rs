//! Moving a run forward and backward. A move is done in slices, so the user can interrupt any.

use avmrt::Machine;
use shared::internal::OutOfMemory;

use super::baseline::Baseline;
use super::checkpoints::Checkpoints;
use super::run::Run;

pub struct Timeline {
    run: Run,
    checkpoints: Checkpoints,
    /// One for each offset, and one for the end of the code.
    breakpoints: Vec<bool>,
    /// Where the last forward move started. After a backward move, it is one step before the run.
    baseline: Baseline,
    motion: Option<Motion>,
}

/// Why a move is over.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Stop {
    /// It did what was asked, or the run ended.
    Done,
    Breakpoint,
    Interrupted,
}

/// A move that is under way.
#[derive(Clone, Copy)]
enum Motion {
    /// From the step `start`, until at most `calls` calls are waiting. Without that, to the end.
    Forward { start: u64, calls: Option<usize> },
    /// From an earlier step to `target`.
    Replay { target: u64, stop: Stop },
    /// Through the steps from `start` to before `end`, to find the last one at a breakpoint.
    Search { start: u64, end: u64, found: Option<u64> },
}

impl Timeline {
    pub fn new(machine: Machine) -> Result<Self, OutOfMemory> {
        let run = Run::new(machine);
        let breakpoints = vec![false; run.view().module.code().len() + 1];
        let checkpoints = Checkpoints::new(&run)?;
        let baseline = Baseline::of(&run);
        Ok(Self { run, checkpoints, breakpoints, baseline, motion: None })
    }

    pub fn run(&self) -> &Run {
        &self.run
    }

    /// Returns what to compare the run with. There is nothing during a move.
    pub fn baseline(&self) -> Option<&Baseline> {
        self.motion.is_none().then_some(&self.baseline)
    }

    pub fn has_breakpoint(&self, offset: usize) -> bool {
        self.breakpoints[offset]
    }

    pub fn set_breakpoint(&mut self, offset: usize, is_set: bool) {
        self.breakpoints[offset] = is_set;
    }

    pub fn is_moving(&self) -> bool {
        self.motion.is_some()
    }

    pub fn is_moving_back(&self) -> bool {
        matches!(self.motion, Some(Motion::Replay { .. } | Motion::Search { .. }))
    }

    /// Starts to take one step or more, until at most `calls` calls are waiting.
    pub fn go_forward(&mut self, calls: Option<usize>) {
        self.motion = Some(Motion::Forward { start: self.run.steps(), calls });
    }

    /// Starts to go back to the moment after this many steps.
    pub fn go_back_to(&mut self, steps: u64) {
        self.replay(steps, Stop::Done);
    }

    /// Starts to go back to the latest breakpoint, or else to the start.
    pub fn go_back_to_breakpoint(&mut self) {
        self.search_before(if self.breakpoints.contains(&true) { self.run.steps() } else { 0 });
    }

    /// Stops the move wherever it is.
    pub fn interrupt(&mut self) {
        if self.is_moving_back() {
            self.baseline = Baseline::of(&self.run);
        }
        self.motion = None;
    }

    /// Does a slice of the move, and returns why it is over if it is.
    pub fn proceed(&mut self) -> Option<Stop> {
        let stop = match self.motion? {
            Motion::Forward { start, calls } => self.proceed_forward(start, calls),
            Motion::Replay { target, stop } => self.proceed_to(target).then_some(stop),
            Motion::Search { start, end, found } => {
                self.proceed_search(start, end, found);
                None
            }
        };
        match stop {
            Some(_) => self.motion = None,
            None => self.checkpoints.offer(&self.run),
        }
        stop
    }

    fn proceed_forward(&mut self, start: u64, calls: Option<usize>) -> Option<Stop> {
        let baseline = (self.run.steps() == start).then(|| Baseline::of(&self.run));
        let is_done = |run: &Run| Some(run.view().return_offsets.len()) <= calls;
        let is_over = self.run.advance(|run| {
            run.steps() > start && (self.breakpoints[run.view().offset] || is_done(run))
        });
        // If the first instruction traps, the step that led to it stays marked.
        if let Some(baseline) = baseline.filter(|_| self.run.steps() > start) {
            self.baseline = baseline;
        }
        let is_done = is_done(&self.run) || self.run.ending().is_some();
        is_over.then_some(if is_done { Stop::Done } else { Stop::Breakpoint })
    }

    /// Pauses one step before `target`, to take the baseline there.
    fn proceed_to(&mut self, target: u64) -> bool {
        if !self.run.advance(|run| run.steps() + 1 >= target) {
            return false;
        }
        self.baseline = Baseline::of(&self.run);
        self.run.advance(|run| run.steps() >= target);
        true
    }

    fn proceed_search(&mut self, start: u64, end: u64, mut found: Option<u64>) {
        let is_over = self.run.advance(|run| {
            if run.steps() < end && self.breakpoints[run.view().offset] {
                found = Some(run.steps());
            }
            run.steps() >= end
        });
        match found {
            _ if !is_over => self.motion = Some(Motion::Search { start, end, found }),
            Some(steps) => self.replay(steps, Stop::Breakpoint),
            None => self.search_before(start),
        }
    }

    fn search_before(&mut self, end: u64) {
        if end == 0 {
            self.go_back_to(0);
            return;
        }
        self.rewind((end - 1).min(self.run.journal_start()));
        self.motion = Some(Motion::Search { start: self.run.steps(), end, found: None });
    }

    fn replay(&mut self, target: u64, stop: Stop) {
        self.rewind(target.saturating_sub(1));
        self.motion = Some(Motion::Replay { target, stop });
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
