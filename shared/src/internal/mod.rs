//! What the crates of the toolchain share, but do not promise.
//!
//! **Everything in this module may change in any release.** It is documented for people who study
//! or extend the toolchain. Start with the table in [`instruction`].

pub mod array;
pub mod bytecode;
pub mod instruction;
pub mod limits;
pub mod lookalike;
pub mod memory;
pub mod suggest;
pub mod text;

/// The operations on operands that the assembler and the runtime need.
pub mod operand {
    pub use crate::operand::arithmetic::Operation;
    pub use crate::operand::display::{OperandText, describe_range};
    pub use crate::operand::quick::{Formula, divide_integers};
    pub use crate::operand::short::{parse_short_integer, parse_short_real};
    pub use crate::operand::unary::{UnaryOperation, cast};
    pub use crate::operand::value::{PackedOperand, RawOperand, TYPE_OFFSET, VALUE_OFFSET};
}
