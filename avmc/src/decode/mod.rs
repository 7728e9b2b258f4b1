//! The first stage: bytes to lines.
//!
//! It holds one buffer's worth of source at a time, and never waits for input that the current
//! line does not need, so a program typed at a terminal runs as soon as `;;` is entered.

mod batch;
mod error;
mod line;
mod lines;
mod sniff;
mod transcode;

pub use self::batch::{Ahead, BATCH_BYTES, Batch};
pub use self::error::{DecodeError, NotText};
#[cfg(feature = "cli")]
pub use self::line::is_terminator;
pub use self::line::{Line, code_length, ends_in_exit, text};
pub use self::lines::{Framing, Lines};
