//! Why the tested VM differs. A cause is named only if an experiment shows it.
//!
//! 1. `shrink.rs` makes the failing program simpler for as long as it fails. All that is left of it
//!    then matters, and its nearest neighbour passes.
//! 2. `naming.rs` asks each known cause, the most basic first, for its *control*: the same program
//!    without just that. If the VM passes the control, that is the cause.
//! 3. Otherwise the pair is reported as it is, with no name.
//!
//! So one bug gets one name: a program that fails only because of an earlier cause either shrinks to
//! the program of that cause, or passes its control.

mod arithmetic;
pub mod basics;
pub mod cause;
pub mod lab;
mod layout;
pub mod naming;
mod shrink;
pub mod specimen;
