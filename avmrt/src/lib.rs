//! The AbstractVM runtime. It runs the bytecode that `avmc` writes, and does not depend on `avmc`.
//!
//! Load a [`Program`] once, and run it on any number of [`Machine`]s:
//!
//! ```
//! use avmrt::{Machine, Operand, Program};
//!
//! // `load n`, `dup`, `mul`, `dump`, `exit`, as `avmc --strip` writes them.
//! let file = b"AVMB\x01\0\x1d\0\0\0\0\x0a\x10\x21\0\x12\0\x05\0\x08\0\x0b\x01n\0\x08\x9c\xe3\x90";
//! let program = Program::load(file.as_slice())?;
//!
//! let mut machine = Machine::new(&program);
//! machine.set("n", 12)?;
//! machine.set_fuel(1_000);
//! let mut output = Vec::new();
//! machine.run(&mut output)?;
//!
//! assert_eq!(output, b"144\n");
//! assert_eq!(machine.stack(), [Operand::from(144)]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! There are two default features. `cli` builds the `avmrt` command. `jit` makes [`Engine::Native`]
//! work; it brings Cranelift, and the only `unsafe` code. Turn them off for a small library.

#[cfg(feature = "cli")]
mod cli;
mod debug;
mod dispatch;
mod element;
mod engine;
mod halt;
mod hot;
mod inspect;
pub mod internal;
mod machine;
mod outside;
mod program;
mod state;
mod step;
mod trap;

pub use element::{AnyElement, ArrayError, Element};
pub use engine::Engine;
pub use machine::{Machine, RunError, UnknownRegister};
pub use outside::host::{Host, HostFunction};
pub use outside::input::{Comma, Input};
pub use program::{Program, Register};
#[doc(inline)]
pub use shared::internal::TrapKind;
pub use shared::{ArithmeticError, LoadError, Operand, OperandError, Type};
pub use trap::{Caller, Trap};
