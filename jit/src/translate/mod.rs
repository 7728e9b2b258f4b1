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
//!   then has little to store, and a register that is not read again needs no machine register.
//! - **Reals are checked late.** An infinity or a NaN survives arithmetic, so of a chain of
//!   operations only the last result is checked.

mod builder;
mod divide;
mod function;
mod integer;
mod memory;
mod real;
mod slow_path;

pub use self::function::translate;
