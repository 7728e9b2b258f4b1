//! Cells: where typed operations keep their values.
//!
//! A cell is 64 bits with no type tag: an `i64` for the integer types, and an `f64` for `float` and
//! `double`.
//!
//! ```text
//! | 256 registers | 512 tags | 12 temporaries | scratch | constants, starting with 0 ...
//! ```
//!
//! A *tag* holds the type of a register or an array. Most code knows those types, and never looks.

use std::ops::Range;

use shared::internal::{MAX_ARRAYS, REGISTERS, exact_operand};
use shared::{Operand, Type};

/// The index of a cell. There is one for every `u16`, so reading it needs no bounds check.
pub type Cell = u16;

/// Every cell.
pub type Cells = [u64; 1 << Cell::BITS];

/// The most values of the stack that cells can stand in for.
pub const WINDOW: usize = 12;

/// The tag of each register, and then of each array.
pub const TAGS: Range<Cell> = REGISTERS as Cell..(2 * REGISTERS + MAX_ARRAYS) as Cell;

/// The cells for results that are still on the stack.
pub const TEMPORARIES: Range<Cell> = TAGS.end..TAGS.end + WINDOW as Cell;

/// Holds a converted operand until the next operation uses it.
pub const SCRATCH: Cell = TEMPORARIES.end;

/// From here on, cells hold constants and are never written.
pub const FIRST_CONSTANT: Cell = SCRATCH + 1;

/// The constant 0.
pub const ZERO: Cell = FIRST_CONSTANT;

/// Whether the cell is one of the program's registers.
pub const fn is_register(cell: Cell) -> bool {
    cell < TAGS.start
}

/// Whether the cell is a temporary or the scratch cell.
pub const fn is_temporary(cell: Cell) -> bool {
    TEMPORARIES.start <= cell && cell <= SCRATCH
}

/// Returns the tag for a type: one more than its precision. 0 stands for no type.
pub fn to_tag(ty: Option<Type>) -> u8 {
    ty.map_or(0, |ty| ty.precision() + 1)
}

/// Returns the type for a tag.
pub fn from_tag(tag: u64) -> Option<Type> {
    Type::ALL.get(tag.checked_sub(1)? as usize).copied()
}

/// An operand as a cell holds it.
#[inline(always)]
pub fn to_bits(operand: Operand) -> u64 {
    operand.to_i32().map_or(operand.to_f64().to_bits(), |integer| integer as u64)
}

/// The operand that a cell holds, if its bits are a value of type `ty`.
#[inline(always)]
pub fn from_bits(ty: Type, bits: u64) -> Option<Operand> {
    match ty {
        Type::Int8 => Some((bits as i8).into()),
        Type::Int16 => Some((bits as i16).into()),
        Type::Int32 => Some((bits as i32).into()),
        _ => exact_operand(ty, f64::from_bits(bits)),
    }
}

/// Where a value is, and its type.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Value {
    /// The cell that holds it.
    pub cell: Cell,
    /// A `Type` takes four bytes, and there are many values.
    precision: u8,
}

impl Value {
    /// The value of type `ty` in `cell`.
    pub const fn new(cell: Cell, ty: Type) -> Self {
        Self { cell, precision: ty.precision() }
    }

    /// Its type.
    pub const fn ty(self) -> Type {
        Type::ALL[self.precision as usize]
    }
}
