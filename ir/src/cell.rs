//! Cells: where typed operations keep their values.
//!
//! A cell holds the bits of an operand, without its type: an `i64` for the integer types, and an `f64` for `float` and
//! `double`.
//!
//! ```text
//! | 256 registers | 32 shadows | 544 tags | 12 temporaries | 2 scratch | constants, starting with 0 ...
//! ```
//!
//! A *shadow* stands in for a local of an inlined call, so that the register need not be set aside.
//!
//! A *tag* holds the type of a register, a shadow or an array. Most code knows those types, and
//! neither reads nor writes it. A tag is valid only where the type is not known.

use std::ops::Range;

use shared::Type;
use shared::internal::{MAX_ARRAYS, REGISTERS, numbered_type, type_number, type_rank};

/// The index of a cell. There is one for every `u16`, so reading it needs no bounds check.
pub type Cell = u16;

/// Every cell.
pub type Cells = [u64; 1 << Cell::BITS];

/// The most values of the stack that cells can stand in for.
pub const WINDOW: usize = 12;

/// The locals of the inlined calls, oldest first.
pub const SHADOWS: Range<Cell> = REGISTERS as Cell..REGISTERS as Cell + 32;

/// The tag of each register and shadow, and then of each array.
pub const TAGS: Range<Cell> = SHADOWS.end..2 * SHADOWS.end + MAX_ARRAYS as Cell;

/// The cells for results that are still on the stack.
pub const TEMPORARIES: Range<Cell> = TAGS.end..TAGS.end + WINDOW as Cell;

/// Each holds a converted operand until an operation uses it: the left one, and the right one.
pub const SCRATCH: [Cell; 2] = [TEMPORARIES.end, TEMPORARIES.end + 1];

/// From here on, cells hold constants and are never written.
pub const FIRST_CONSTANT: Cell = SCRATCH[1] + 1;

/// The constant 0.
pub const ZERO: Cell = FIRST_CONSTANT;

/// Whether the cell is one of the program's registers, or a shadow.
pub const fn is_register(cell: Cell) -> bool {
    cell < TAGS.start
}

/// Returns the tag of an array.
pub const fn array_tag(array: u8) -> Cell {
    TAGS.start + SHADOWS.end + array as Cell
}

/// Whether the cell is a temporary or a scratch cell.
pub const fn is_temporary(cell: Cell) -> bool {
    TEMPORARIES.start <= cell && cell < FIRST_CONSTANT
}

/// Returns the tag for a type: one more than its number. 0 stands for an empty register or a missing array.
pub fn to_tag(ty: Option<Type>) -> u8 {
    ty.map_or(0, |ty| type_number(ty) + 1)
}

/// Returns the type for a tag.
pub fn from_tag(tag: u64) -> Option<Type> {
    numbered_type(tag.checked_sub(1)? as usize)
}

/// Where a value is, and its type.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Value {
    /// The cell that holds it.
    pub cell: Cell,
    /// A `Type` takes four bytes, and there are many values.
    rank: u8,
}

impl Value {
    /// The value of type `ty` in `cell`.
    pub const fn new(cell: Cell, ty: Type) -> Self {
        Self { cell, rank: type_rank(ty) as u8 }
    }

    /// Its type.
    pub const fn ty(self) -> Type {
        Type::ALL[self.rank as usize]
    }
}
