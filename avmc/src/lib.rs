//! The AbstractVM assembler: source text in, the bytes of a `.avmb` file out.
//!
//! ```
//! use avmrt::{Machine, Operand, Program};
//!
//! let bytecode = avmc::assemble("load price\npush double(1.25)\nmul\nstore total\nexit")?;
//! let program = Program::load(bytecode)?;
//!
//! let mut machine = Machine::new(&program);
//! machine.set("price", 80)?;
//! machine.run(&mut std::io::stdout())?;
//! assert_eq!(machine.register("total"), Some(Operand::try_from(100.0)?));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! A faulty source reports every [`Diagnostic`] at once:
//!
//! ```
//! let Err(avmc::Error::Source(diagnostics)) = avmc::assemble("psuh int8(1)\nexit") else {
//!     panic!("`psuh` is not an instruction");
//! };
//! let first = &diagnostics.as_slice()[0];
//! assert_eq!((first.code(), first.line()), ("unknown-instruction", 1));
//! assert_eq!(first.help(), Some("did you mean `push`?"));
//! ```
//!
//! [`Assembler`] has the options. The default feature `cli` only builds the `avmc` command. Turn it
//! off to embed the library.

mod analysis;
mod assembler;
mod check;
#[cfg(feature = "cli")]
mod cli;
mod decode;
mod diagnostic;
mod emit;
mod error;
mod explain;
mod fast_path;
pub mod internal;
mod interner;
mod pass;
mod syntax;

pub use assembler::{Assembler, assemble};
pub use diagnostic::{Diagnostic, Diagnostics, Severity};
pub use error::Error;
pub use pass::Assembly;
