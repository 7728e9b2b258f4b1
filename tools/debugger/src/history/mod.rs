//! A run that can go backward.
//!
//! Runs are deterministic. So going back means restoring an earlier checkpoint, and running forward
//! again to the step that is wanted.
//!
//! Checkpoints of a large machine are slow to copy and far apart, or do not fit at all. Such a
//! machine therefore also keeps a journal, from which its latest steps are taken back one by one.

mod baseline;
mod checkpoints;
mod journal;
mod output;
mod run;
mod timeline;

pub use baseline::Baseline;
pub use run::{Ending, Run};
pub use timeline::{Stop, Timeline};
