//! The operations.

use shared::Type;
use shared::internal::{Condition, Operation};

use crate::cell::Cell;

/// The index of an operation in its [`Graph`](crate::Graph).
pub type OpId = u16;
/// The index of an edge.
pub type EdgeId = u16;
/// The index of a block.
pub type BlockId = u16;

/// A typed three-address operation: `to` is the cell for the result, and `a` and `b` hold the
/// operands, which already have the type `ty`.
///
/// An operation never traps. If a result is out of range, or a limit is reached, it changes nothing
/// and *bails out*: the lower tiers go on from the state before it, and find the trap.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[expect(missing_docs, reason = "the fields are the same throughout, and are described above")]
pub enum Op {
    /// `to = a`.
    Copy { ty: Type, to: Cell, a: Cell },
    /// `to = a`, converted from the type `from` as `cast` does.
    Cast { ty: Type, to: Cell, a: Cell, from: Type },
    /// `to = a operation b`. For an operation on one number, `b` is `a`.
    Calculate { ty: Type, to: Cell, operation: Operation, a: Cell, b: Cell },
    /// `to = array[index]`.
    Get { ty: Type, to: Cell, array: u8, index: Cell },
    /// `array[index] = a`.
    Put { ty: Type, array: u8, index: Cell, a: Cell },
    /// `to` is the length of an array whose elements have the type `ty`.
    Len { ty: Type, to: Cell, array: u8 },
    /// `to` is the next value of the input. `request` holds a constant [`Request`](crate::Request).
    Input { ty: Type, to: Cell, request: Cell },
    /// Prints `a`, as `request` says. For `text`, `a` is the number of the text.
    Output { ty: Type, a: Cell, request: Cell },
    /// Pushes `a` on to the real stack.
    Spill { ty: Type, a: Cell },
    /// A guard: pops the real stack if its top has the type `ty`, and else takes the edge.
    Pull { ty: Type, to: Cell, otherwise: EdgeId },
    /// Empties the real stack.
    Clear,
    /// Pushes `a`, with the constant in `tag`, on to the registers that are set aside.
    Save { ty: Type, a: Cell, tag: Cell },
    /// A guard: pops the registers that are set aside if the top one has this tag, and else takes the edge.
    Restore { ty: Type, to: Cell, tag: Cell, otherwise: EdgeId },
    /// Takes the edge if `a condition b`.
    Branch { ty: Type, condition: Condition, a: Cell, b: Cell, edge: EdgeId },
    /// The start of an inlined call: uses a unit of fuel, and checks that the call is allowed inside
    /// `depth` other inlined ones.
    InlineCall { depth: u8 },
    /// Makes an inlined call a real one: pushes the constant in `return_offset` on to the call stack.
    PushReturn { return_offset: Cell },

    // Each of the rest ends a block.
    /// Takes the edge.
    Jump { edge: EdgeId },
    /// Pushes the constant in `return_offset` on to the call stack, and takes the edge.
    Call { return_offset: Cell, edge: EdgeId },
    /// Pops the call stack, and takes the edge for that offset. Those edges are a list that starts
    /// after `otherwise`. If there is none, it pops nothing and takes `otherwise`.
    Return { otherwise: EdgeId },
    /// Has the first tier execute one instruction, such as `dump`, and then takes the edge.
    Step { edge: EdgeId },
    /// Always bails out.
    BailOut,
}

impl Op {
    /// Whether the run never goes on with the next operation.
    pub fn ends_block(self) -> bool {
        use Op::*;
        matches!(self, Jump { .. } | Call { .. } | Return { .. } | Step { .. } | BailOut)
    }

    /// The cell that it writes.
    pub fn destination(mut self) -> Option<Cell> {
        match self {
            Self::Copy { to, .. } => Some(to),
            _ => self.result_mut().copied(),
        }
    }

    /// The cell for its result, if it makes a new value.
    pub fn result_mut(&mut self) -> Option<&mut Cell> {
        match self {
            Self::Cast { to, .. }
            | Self::Calculate { to, .. }
            | Self::Get { to, .. }
            | Self::Len { to, .. }
            | Self::Input { to, .. }
            | Self::Restore { to, .. }
            | Self::Pull { to, .. } => Some(to),
            _ => None,
        }
    }

    /// Returns its edge. A `Return` has more: see [`Graph::edges_of`](crate::Graph::edges_of).
    pub fn edge(self) -> Option<EdgeId> {
        match self {
            Self::Pull { otherwise: edge, .. }
            | Self::Restore { otherwise: edge, .. }
            | Self::Return { otherwise: edge }
            | Self::Branch { edge, .. }
            | Self::Jump { edge }
            | Self::Call { edge, .. }
            | Self::Step { edge } => Some(edge),
            _ => None,
        }
    }

    /// The cells that it reads, each with a type that says whether it holds an integer or a real.
    pub fn operands(self) -> impl Iterator<Item = (Cell, Type)> {
        let operands = match self {
            Self::Cast { a, from: ty, .. } | Self::Copy { ty, a, .. } | Self::Spill { ty, a } => {
                [Some((a, ty)), None]
            }
            Self::Call { return_offset, .. } | Self::PushReturn { return_offset } => {
                [Some((return_offset, Type::Int32)), None]
            }
            Self::Calculate { ty, operation, a, .. } if operation.inputs() == 1 => {
                [Some((a, ty)), None]
            }
            Self::Calculate { ty, a, b, .. } | Self::Branch { ty, a, b, .. } => {
                [Some((a, ty)), Some((b, ty))]
            }
            Self::Save { ty, a, tag } => [Some((a, ty)), Some((tag, Type::Int64))],
            Self::Restore { tag, .. } => [Some((tag, Type::Int64)), None],
            Self::Input { request, .. } => [Some((request, Type::Int32)), None],
            Self::Output { ty, a, request } => [Some((a, ty)), Some((request, Type::Int32))],
            Self::Get { index, .. } => [Some((index, Type::Int32)), None],
            Self::Put { ty, index, a, .. } => [Some((index, Type::Int32)), Some((a, ty))],
            _ => [None, None],
        };
        operands.into_iter().flatten()
    }
}
