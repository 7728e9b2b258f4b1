//! The third and fourth tiers, for code that runs many times.
//!
//! In hot code the branches are predictable. The time goes into moving values over the stack,
//! looking at their types, and dispatching. These tiers remove most of all three. Here is one loop
//! on its way through the stages:
//!
//! ```text
//! source           1. lower                       2. fuse              3. compile
//!
//! again:           block 0:                                            again:
//!   load sum         sum = sum + i     ; double     sum = sum + i        cvtsi2sd, addsd
//!   load i           (`i` is cast first)            (with the cast)      check, store
//!   add
//!   store sum
//!   load i           i = i + 1         ; int32      i = i + 1, and       add, check, store
//!   push int8(1)                                    jump if that < n
//!   add
//!   dup
//!   store i
//!   load n
//!   jlt again        if i < n, go to block 0                             cmp, use fuel, jump
//! ```
//!
//! 0. **Find hot code** (`policy.rs`). Running earns credit, and lowering spends it. A backward jump,
//!    a call or a return enters this module only while there is credit.
//! 1. **Lower** (`lower/`). Instructions become the typed operations of the crate `avm-ir`, which
//!    work on cells without type tags. A block is lowered when the run first reaches it, for the
//!    types that it has at that moment. Other types get another version of the block (`cache.rs`).
//!    So only a guard tests a type: that of a value from the real stack, or of a register whose
//!    type was forgotten. This is known as lazy basic block versioning.
//! 2. **Fuse and execute** (`threaded/`), the typed tier. An operation is joined with the one that
//!    uses its result. Each then gets a handler function that ends by calling the next.
//! 3. **Compile** (`native/`), the native tier. When a region of blocks has run for long enough,
//!    the crate `avm-jit` turns the operations of stage 1 into machine code.
//!    A range analysis there leaves out the checks that cannot fail.
//!
//! Neither tier raises a trap. An operation that cannot finish bails out: `runtime.rs` puts the
//! values back on the stack and in the registers, and the first tier runs the instruction again.
//!
//! `avm --show-code` prints stage 1, and Cranelift's listing for stage 3.

mod cache;
mod lower;
#[cfg(native_tier)]
mod native;
mod policy;
mod runtime;
mod threaded;
mod tier;

pub use self::tier::HotTiers;
