//! A program in the debugger: what each command does to it, and what to tell the user.

use avmrt::Machine;
use shared::internal::OutOfMemory;

use crate::history::{Ending, Run, Stop, Timeline};
use crate::keys::Move;
use crate::listing::Listing;

pub struct Session {
    pub listing: Listing,
    timeline: Timeline,
    /// The answer to the last command, where the screen alone would not give it.
    pub notice: Option<String>,
}

impl Session {
    /// Returns a session before the first instruction, with a breakpoint at each of these offsets.
    pub fn new(
        machine: Machine,
        listing: Listing,
        breakpoints: &[usize],
    ) -> Result<Self, OutOfMemory> {
        let mut timeline = Timeline::new(machine)?;
        for &offset in breakpoints {
            timeline.set_breakpoint(offset, true);
        }
        Ok(Self { notice: listing.remark.clone(), listing, timeline })
    }

    pub fn timeline(&self) -> &Timeline {
        &self.timeline
    }

    pub fn run(&self) -> &Run {
        self.timeline.run()
    }

    /// Returns the row of the next instruction.
    pub fn current_row(&self) -> usize {
        self.listing.row_of(self.run().view().offset)
    }

    /// Starts a move, or says why it is not possible. [`proceed`](Self::proceed) does the rest.
    pub fn start(&mut self, wanted: Move) {
        let run = self.timeline.run();
        let steps = run.steps();
        let calls = run.view().return_offsets.len();
        match (wanted, run.ending()) {
            (Move::StepBack | Move::RunBack, None) if steps == 0 => {
                self.tell("This is the start of the program.");
            }
            (Move::StepBack, _) => self.timeline.go_back_to(steps.saturating_sub(1)),
            (Move::RunBack, _) => self.timeline.go_back_to_breakpoint(),
            (Move::Restart, _) => self.timeline.go_back_to(0),
            (_, Some(Ending::Exit)) => {
                self.tell("The program has ended. u steps back, r restarts.")
            }
            (_, Some(Ending::Trap(_))) => {
                self.tell("A trap ends the run. u steps back, r restarts.")
            }
            (Move::Step, None) => self.timeline.go_forward(Some(usize::MAX)),
            (Move::StepOver, None) => self.timeline.go_forward(Some(calls)),
            (Move::Finish, None) if calls == 0 => self.tell("There is no call to finish."),
            (Move::Finish, None) => self.timeline.go_forward(Some(calls - 1)),
            (Move::Continue, None) => self.timeline.go_forward(None),
        }
    }

    /// Does a slice of the move that is under way.
    pub fn proceed(&mut self) {
        if let Some(stop) = self.timeline.proceed() {
            self.report(stop);
        }
    }

    pub fn interrupt(&mut self) {
        self.timeline.interrupt();
        self.report(Stop::Interrupted);
    }

    /// Sets or removes the breakpoint of the first instruction from `row` on, and returns its row.
    pub fn toggle_breakpoint(&mut self, row: usize) -> usize {
        let Some(offset) = self.listing.offset_from_row(row) else {
            self.tell("There is no instruction from here on.");
            return row;
        };
        let is_set = !self.timeline.has_breakpoint(offset);
        self.timeline.set_breakpoint(offset, is_set);
        let verb = if is_set { "Set a" } else { "Removed the" };
        self.tell(format!("{verb} breakpoint at {}.", self.listing.describe(offset)));
        self.listing.row_of(offset)
    }

    pub fn tell(&mut self, notice: impl Into<String>) {
        self.notice = Some(notice.into());
    }

    fn report(&mut self, stop: Stop) {
        let place = || self.listing.describe(self.run().view().offset);
        self.notice = match stop {
            Stop::Done => None,
            Stop::Breakpoint => Some(format!("Stopped at the breakpoint at {}.", place())),
            Stop::Interrupted => Some(format!("Interrupted at {}.", place())),
        };
    }
}
