//! A run that can go backward: all of a debugger but its screen.
//!
//! Runs are deterministic, once their input is kept. So going back means restoring an earlier
//! checkpoint, and running forward again to the step that is wanted. Checkpoints of a large machine
//! are slow to copy and far apart, or do not fit at all. Such a machine therefore also keeps a
//! journal, from which its latest steps are taken back one by one.
//!
//! Going forward is mostly done in *leaps*: the dispatch loop runs up to the next instruction at which
//! the move could stop, and only that one is a single step.
//!
//! There is no clock, thread or file here, so it also runs in a browser. The caller
//! [starts](Timeline::start) a [`Move`], and calls [`Timeline::proceed`] until that has stopped. In
//! between it can draw, give input or interrupt.
//!
//! | Module | Job |
//! |---|---|
//! | `timeline` | The moves, and doing them a slice at a time. Start here. |
//! | `watch` | Names a register or an element, and notices its change. |
//! | `baseline` | What a move changed, and what the last instruction took and left. |
//! | `checkpoints`, `journal` | The two ways back. |
//! | `run`, `output` | The machine, its input, and the end of its output. |

mod baseline;
mod checkpoints;
mod journal;
mod output;
mod run;
mod timeline;
mod watch;

pub use baseline::{Baseline, Exchange, LastStep, Top};
pub use output::Output;
pub use run::{Ending, Run};
pub use timeline::{Budget, Move, Progress, Refusal, Stop, Timeline};
pub use watch::{Change, Watch, WatchError};
