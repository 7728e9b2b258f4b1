//! What only a debugger needs: two ways to go back to an earlier state of a machine.

mod snapshot;
mod undo;

pub use self::snapshot::Snapshot;
pub use self::undo::Undo;
