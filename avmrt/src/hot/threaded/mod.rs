//! The typed tier's back end: direct-threaded code, in safe Rust.
//!
//! Lowering has already removed the stack and the type tags. What is left of an operation such as
//! `i = i + 1` is tiny: two loads, an addition, a check and a store. Finding out what to do next,
//! which is called *dispatch*, now costs more than doing it. So this module makes each dispatch
//! cheap (`handlers.rs`), and needs fewer of them (`fuse.rs`).
//!
//! The code is an array of *slots*. A slot holds a pointer to the function that executes it, its
//! *handler*, and the numbers of the cells that it uses. It works in one type, and does up to two
//! operations, a *head* and a *tail*:
//!
//! ```text
//! value = a HEAD b        a * b          i + 1               items[i + 1]
//! value TAIL c            value + c      jump if value < n   other[j] = value
//! to = value
//! ```
//!
//! The type, the head and the tail together are the slot's *form*. Each form has its own handler.
//!
//! A slot is atomic. If either part cannot finish, it writes nothing and *bails out*: the lower
//! tiers run the same instructions again, and raise the trap if there is one. So no handler needs
//! to know what went wrong, or how to report it.
//!
//! A good order for reading:
//!
//! 1. `form.rs` lists the heads and the tails.
//! 2. `select.rs` turns one operation into a slot, and `fuse.rs` turns two slots into one.
//! 3. `handlers.rs` executes slots, with the arithmetic of `calculate.rs`. It has a worked example.
//! 4. `code.rs` keeps the slots of all blocks, and links their jumps.

mod calculate;
mod code;
mod form;
mod fuse;
mod handlers;
mod returns;
mod select;

#[cfg(native_tier)]
pub use self::code::SlotId;
pub use self::code::{Pause, ThreadedCode};
