//! The native tier's back end: typed operations to machine code, with Cranelift.
//!
//! A region of blocks becomes one function. Cells become SSA variables and constants become
//! immediates. A call of the program is a jump inside that function, with its return offset on the
//! machine's own call stack, so recursion never uses the host's stack.
//!
//! This is the only crate of the toolchain with `unsafe` code: one block, in `code.rs`.
//!
//! It serves the runtime alone, and may change in any release.

mod code;
mod compiler;
mod context;
mod ranges;
mod translate;

pub use code::MachineCode;
pub use compiler::{Compiler, Error, Input};
