//! What AbstractVM's assembler and runtime have in common.
//!
//! An [`Operand`] is a number of one of five [`Type`]s. Its arithmetic promotes, rounds and checks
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
//! `avmrt` re-exports everything on this page. The modules that this page does not show serve the
//! other crates of the toolchain, and may change in any release.

#[doc(hidden)]
pub mod bytecode;
#[doc(hidden)]
pub mod instruction;
#[doc(hidden)]
pub mod limits;
#[doc(hidden)]
pub mod operand;
#[doc(hidden)]
pub mod text;

pub use bytecode::LoadError;
pub use operand::{ArithmeticError, Operand, OperandError, Type};
