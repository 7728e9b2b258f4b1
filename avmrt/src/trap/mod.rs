//! What stops a run: the facts (`record.rs`), the message, and the help that the commands add.

mod backtrace;
#[cfg(feature = "cli")]
mod help;
mod message;
mod record;

pub use self::backtrace::Caller;
pub use self::record::Trap;
