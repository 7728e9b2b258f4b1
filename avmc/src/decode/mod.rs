//! The first stage: bytes to lines.
//!
//! It holds one buffer's worth of source at a time, and never waits for input that the current
//! line does not need, so a program typed at a terminal runs as soon as `;;` is entered.

mod encoding;
mod line;
mod lines;

pub use self::encoding::DecodeError;
#[cfg(feature = "cli")]
pub use self::line::is_terminator;
pub use self::line::{Line, code_length, ends_in_exit, text};
pub use self::lines::{Ahead, BATCH_BYTES, Batch, Framing, Lines, for_each_line};
