//! What AbstractVM's assembler and runtime have in common.
//!
//! An [`Operand`] is a number of one of the [`Type`]s. Its arithmetic promotes, rounds and checks
//! exactly as the language does:
//!
//! ```
//! use shared::{ArithmeticError, Operand, Type};
//!
//! let product = Operand::from(75).checked_mul(Operand::parse(Type::Float, "44.55")?)?;
//! assert_eq!(product.literal().to_string(), "float(3341.25)");
//!
//! let too_much = Operand::from(127_i8).checked_add(Operand::from(1_i8));
//! assert_eq!(too_much, Err(ArithmeticError::Overflow));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! `avmrt` re-exports the types on this page. The instruction table and the bytecode format serve
//! the other crates of the toolchain. They are listed in [`internal`], and may change in any release.

mod array;
mod bytecode;
mod instruction;
pub mod internal;
mod limits;
mod memory;
mod operand;
mod text;
mod trap_kind;

pub use bytecode::LoadError;
pub use operand::arithmetic::ArithmeticError;
pub use operand::parse::OperandError;
pub use operand::types::Type;
pub use operand::value::Operand;
