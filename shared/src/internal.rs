//! What the other crates of the toolchain use, beyond the promised interface. To study it, start
//! with the instruction table, [`Opcode`].
//!
//! **Everything in this module may change in any release.**

pub use crate::operand::arithmetic::{EXACT_WHOLE_LIMIT, arithmetic_trap, cast, convert};
pub use crate::operand::display::{compact, describe_range, write_operand};
pub use crate::operand::parse::{holds, parse_literal, wider_type_for, wider_types};
pub use crate::operand::types::{
    Readable, numbered_type, type_bits, type_number, type_rank, type_version, types_of_version,
};
pub use crate::operand::value::{
    BITS_OFFSET, RawRegister, TAG_OFFSET, exact_operand, from_bits, from_raw, has_type, tag_bits,
    to_bits, to_raw,
};
pub use crate::operand::{branchless::*, parse_fast::*};
pub use crate::text::{display::*, lookalike::*, rules::*, suggest::*};
pub use crate::{array::*, bytecode::*, instruction::*, limits::*, memory::*, trap_kind::*};
