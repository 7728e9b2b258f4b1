//! Typed operations to Cranelift's instructions.
//!
//! Checks are what this code has and a compiler for C has not, so most of the design is about them.
//!
//! - **Ranges.** A check is left out where `ranges/` proves that it cannot fail. Each function here
//!   that takes a `range` gets that of its result, before the checks.
//! - **Checkpoints.** Operations that only compute change nothing in memory until the next
//!   *commit*, which comes before a jump or a store to an array or a stack. So all their checks can
//!   share one exit, to the state after the last commit. The lower tiers repeat the work from there.
//! - **Registers are written through.** A commit stores each changed register in its cell. An exit
//!   then has little to store, and any register can be forgotten and loaded again. So each loop keeps
//!   only the values that it uses most in the processor's registers (`places.rs`).
//! - **Reals are checked late, and together.** An infinity or a NaN survives arithmetic, and a zero
//!   survives multiplying. So one test at the commit covers a whole formula.
//! - **Every other instruction is a call** to the first tier, which comes back.

mod builder;
mod control;
mod divide;
mod function;
mod integer;
mod memory;
mod places;
mod real;
mod slow_path;

pub use self::function::{Interface, translate};
