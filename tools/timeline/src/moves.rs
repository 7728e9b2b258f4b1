//! What can be asked of a timeline, and its answers.

use crate::watchpoints::Change;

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
