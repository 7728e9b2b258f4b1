//! What stops a run: the facts (`record.rs`), the message, and the help that the commands add.

#[cfg(feature = "cli")]
mod help;
mod message;
mod record;

pub use self::record::{Caller, Trap};
