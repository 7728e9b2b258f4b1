//! The operations of lowered code.
//!
//! Each is atomic. If a result is out of range or the fuel is gone, it writes nothing and gives up;
//! the dispatch loop then repeats the instructions that it stood for, and finds the trap.

use shared::Type;

use super::state::{Cell, Value};

/// One operation. "Real" means `float` or `double`: both are held as an `f64`.
#[derive(Clone, Copy)]
pub enum Op {
    AddInt(Binary, Range),
    SubInt(Binary, Range),
    MulInt(Binary, Range),
    DivInt(Binary, Range),
    ModInt(Binary),
    /// Division by a constant above 1, as a multiplication by the [`reciprocal`] in the cell.
    DivByConstant(Binary, Cell),
    ModByConstant(Binary, Cell),
    /// A product, plus the value in the cell.
    MulAddInt(Binary, Cell, Range),

    AddFloat(Binary),
    SubFloat(Binary),
    MulFloat(Binary),
    DivFloat(Binary),
    AddDouble(Binary),
    SubDouble(Binary),
    MulDouble(Binary),
    DivDouble(Binary),
    /// A remainder is exact, so it needs no rounding to `float`.
    ModReal(Binary),
    MulAddDouble(Binary, Cell),

    Copy(Unary),
    IntToFloat(Unary),
    IntToDouble(Unary),

    /// Pops the real stack into a cell if the top has this type, and jumps if it has another.
    Pull(Value, Edge),
    /// Pushes a cell on to the real stack.
    Spill(Value),
    /// Has the first tier carry out an instruction that only touches the real stack.
    Step,
    /// Goes back to the dispatch loop.
    Leave,

    Jump(Edge),
    // Greater is less with the cells exchanged.
    IfLessInt(Cell, Cell, Edge),
    IfAtMostInt(Cell, Cell, Edge),
    IfEqualInt(Cell, Cell, Edge),
    IfUnequalInt(Cell, Cell, Edge),
    IfLessReal(Cell, Cell, Edge),
    IfAtMostReal(Cell, Cell, Edge),
    IfEqualReal(Cell, Cell, Edge),
    IfUnequalReal(Cell, Cell, Edge),

    // The end of a counted loop: an `AddInt`, and a jump that compares the sum with the cell.
    CountAndJump(Binary, Range, Edge),
    CountIfLess(Binary, Range, Cell, Edge),
    CountIfAtMost(Binary, Range, Cell, Edge),
    CountIfGreater(Binary, Range, Cell, Edge),
    CountIfAtLeast(Binary, Range, Cell, Edge),
    CountIfUnequal(Binary, Range, Cell, Edge),
}

const _: () = assert!(size_of::<Op>() == 16);

/// The cells of `to = left op right`.
#[derive(Clone, Copy)]
pub struct Binary {
    pub to: Cell,
    pub left: Cell,
    pub right: Cell,
}

/// The cells of `to = op from`.
#[derive(Clone, Copy)]
pub struct Unary {
    pub to: Cell,
    pub from: Cell,
}

/// A way to another block.
#[derive(Clone, Copy)]
#[repr(Rust, packed)]
pub struct Edge {
    /// The index of an operation; or, past the last possible one, of a link that is not yet made.
    pub target: u16,
    /// Whether taking it uses fuel.
    pub is_backward: bool,
}

/// The range of an integer type, as the magnitude of its lowest value.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Range(u32);

impl Range {
    pub fn of(ty: Type) -> Self {
        Self(-ty.lowest().to_f64() as u32)
    }

    #[inline(always)]
    pub fn holds(self, value: i64) -> bool {
        let half = u64::from(self.0);
        (value as u64).wrapping_add(half) < 2 * half
    }
}

const RECIPROCAL_BITS: u32 = 62;

/// Just over `1 / divisor`, as a fixed-point number.
pub fn reciprocal(divisor: i64) -> i64 {
    (1 << RECIPROCAL_BITS) / divisor + 1
}

/// An `int32` divided by the number with this [`reciprocal`], truncated.
///
/// The product is further from zero than the true quotient by at most 2^-31, which is never enough
/// to pass an integer. The shift rounds down, so a negative quotient needs 1 added.
#[inline(always)]
pub fn quotient(dividend: i64, reciprocal: i64) -> i64 {
    let scaled = dividend << (i64::BITS - RECIPROCAL_BITS);
    ((i128::from(scaled) * i128::from(reciprocal)) >> i64::BITS) as i64 + i64::from(dividend < 0)
}

impl Op {
    /// The cell that it computes, if that is all it does.
    pub fn result_mut(&mut self) -> Option<&mut Cell> {
        match self {
            Self::AddInt(cells, _)
            | Self::SubInt(cells, _)
            | Self::MulInt(cells, _)
            | Self::DivInt(cells, _)
            | Self::ModInt(cells)
            | Self::DivByConstant(cells, _)
            | Self::ModByConstant(cells, _)
            | Self::MulAddInt(cells, ..)
            | Self::AddFloat(cells)
            | Self::SubFloat(cells)
            | Self::MulFloat(cells)
            | Self::DivFloat(cells)
            | Self::AddDouble(cells)
            | Self::SubDouble(cells)
            | Self::MulDouble(cells)
            | Self::DivDouble(cells)
            | Self::ModReal(cells)
            | Self::MulAddDouble(cells, _) => Some(&mut cells.to),
            _ => None,
        }
    }

    /// The edge that it may take.
    pub fn edge_mut(&mut self) -> Option<&mut Edge> {
        match self {
            Self::Pull(_, edge)
            | Self::Jump(edge)
            | Self::IfLessInt(.., edge)
            | Self::IfAtMostInt(.., edge)
            | Self::IfEqualInt(.., edge)
            | Self::IfUnequalInt(.., edge)
            | Self::IfLessReal(.., edge)
            | Self::IfAtMostReal(.., edge)
            | Self::IfEqualReal(.., edge)
            | Self::IfUnequalReal(.., edge)
            | Self::CountAndJump(.., edge)
            | Self::CountIfLess(.., edge)
            | Self::CountIfAtMost(.., edge)
            | Self::CountIfGreater(.., edge)
            | Self::CountIfAtLeast(.., edge)
            | Self::CountIfUnequal(.., edge) => Some(edge),
            _ => None,
        }
    }
}
