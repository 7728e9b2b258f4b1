//! What the other crates of the toolchain use, beyond the promised interface. To study it, start
//! with the instruction table, [`Opcode`].
//!
//! **Everything in this module may change in any release.**

pub use crate::operand::arithmetic::Operation;
pub use crate::operand::display::{compact, describe_range, write_operand};
pub use crate::operand::error::arithmetic_trap;
pub use crate::operand::parse::parse_literal;
pub use crate::operand::types::type_bits;
pub use crate::operand::value::{INTEGER_BIAS, TYPE_OFFSET, VALUE_OFFSET, exact_operand};
pub use crate::operand::{branchless::*, packed::*, parse_fast::*, unary::*, widen::*};
pub use crate::text::{display::*, escapes::*, lookalike::*, rules::*, suggest::*};
pub use crate::{
    array::*, bytecode::*, instruction::*, limits::*, mask::*, memory::*, readable::*, trap_kind::*,
};
