//! The native tier's back end: typed operations to machine code, with Cranelift.
//!
//! A region of blocks becomes one function, on a thread of its own:
//!
//! 1. `input.rs` copies the region, so that the run can go on.
//! 2. `shape.rs` finds its loops, and the cells that each block needs.
//! 3. `ranges/` finds the checks that cannot fail.
//! 4. `counted.rs` finds the loops whose turns can be counted ahead.
//! 5. `translate/` writes Cranelift's instructions, and `job.rs` has them compiled.
//! 6. `code.rs` puts the result where the processor can run it, and calls it.
//!
//! A call of the program is a jump inside that function, with its return offset on the machine's own
//! call stack, so recursion never uses the host's stack.
//!
//! This is the only crate of the toolchain with `unsafe` code: three blocks in `code.rs`.
//!
//! It serves the runtime alone, and may change in any release.

// For any other target the crate is empty, and Cranelift is not built.
#![cfg(all(
    target_pointer_width = "64",
    target_endian = "little",
    any(
        target_arch = "x86_64",
        all(target_arch = "aarch64", any(target_os = "linux", target_os = "macos"))
    )
))]

mod code;
mod context;
mod counted;
mod input;
mod job;
mod ranges;
mod session;
mod shape;
mod translate;

pub use code::{MachineCode, Refusal};
pub use input::{Guesses, Input};
pub use job::{Compilation, Error, Job, estimated_nanoseconds};
