//! The typed tier's back end: direct-threaded code, in safe Rust.
//!
//! A slot of threaded code works in one type, and does up to two operations, a head and a tail:
//!
//! ```text
//! value = a HEAD b        a * b          i + 1               items[i + 1]
//! value TAIL c            value + c      jump if value < n   other[j] = value
//! to = value
//! ```
//!
//! A slot is atomic. If either part cannot finish, it writes nothing and bails out.

mod calculate;
mod code;
mod form;
mod fuse;
mod handlers;
mod select;

#[cfg(feature = "jit")]
pub use self::code::SlotId;
pub use self::code::{Pause, ThreadedCode};
