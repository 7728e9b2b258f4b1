//! The slot for one operation.

use avm_ir::{Cell, Condition, EdgeId, Graph, Op, SCRATCH, ZERO};
use shared::Type;
use shared::internal::{Operation, UnaryOperation};

use super::form::{Fields, Form, Head, Tail};

/// A target from here up is not a slot, but an edge that is not linked yet.
pub const FIRST_EDGE_TARGET: u16 = 1 << 15;

/// The form and the fields that do exactly `op`.
pub fn select(op: Op, graph: &Graph) -> (Form, Fields) {
    let none = Fields { to: SCRATCH, a: ZERO, b: ZERO, c: ZERO, ..Fields::default() };
    let head = |ty, head, to: Cell, a: Cell, b: Cell| {
        (Form { ty, head, tail: Tail::Store }, Fields { to, a, b, ..none })
    };
    let tail = |ty, tail, fields| (Form { ty, head: Head::Read, tail }, fields);
    let jump = |edge: EdgeId| Fields {
        target: FIRST_EDGE_TARGET + edge,
        fuel: graph.edge(edge).uses_fuel.into(),
        ..none
    };
    let with_array = |(form, fields), head_array| (form, Fields { head_array, ..fields });
    match op {
        Op::Copy { to, a, .. } => head(Type::Int32, Head::Read, to, a, ZERO),
        Op::Cast { ty, to, a, from } if from.is_integer() => {
            head(ty, Head::FromInteger, to, a, ZERO)
        }
        Op::Cast { ty, to, a, .. } => head(ty, Head::FromReal, to, a, ZERO),
        Op::Unary { ty, to, operation, a } => head(ty, unary_head(operation), to, a, ZERO),
        Op::Binary { ty, to, operation, a, b } => head(ty, binary_head(operation), to, a, b),
        Op::Get { ty, to, array, index } => with_array(head(ty, Head::Get, to, index, ZERO), array),
        Op::Len { ty, to, array } => with_array(head(ty, Head::Len, to, ZERO, ZERO), array),
        Op::Put { ty, array, index, a } => {
            tail(ty, Tail::Put, Fields { a, c: index, tail_array: array, ..none })
        }
        Op::Input { to, request, .. } => {
            tail(Type::Int32, Tail::Transfer, Fields { to, c: request, ..none })
        }
        // Its result is `a` again, so it may go back to the same cell.
        Op::Output { a, request, .. } => {
            tail(Type::Int32, Tail::Transfer, Fields { to: a, a, c: request, ..none })
        }
        Op::Spill { ty, a } => tail(ty, Tail::Spill, Fields { a, ..none }),
        Op::Pull { ty, to, otherwise } => tail(ty, Tail::Pull, Fields { to, ..jump(otherwise) }),
        Op::Branch { ty, condition, a, b, edge } => {
            tail(ty, conditional_tail(condition), Fields { a, c: b, ..jump(edge) })
        }
        Op::InlineCall { depth } => with_array(tail(Type::Int32, Tail::InlineCall, none), depth),
        Op::PushReturn { return_offset } => {
            tail(Type::Int32, Tail::PushReturn, Fields { c: return_offset, ..none })
        }
        Op::Jump { edge } => tail(Type::Int32, Tail::Jump, jump(edge)),
        Op::Call { return_offset, edge } => {
            tail(Type::Int32, Tail::Call, Fields { c: return_offset, ..jump(edge) })
        }
        Op::Return { otherwise } => {
            tail(Type::Int32, Tail::Return, Fields { c: otherwise, ..jump(otherwise) })
        }
        Op::Step { .. } | Op::BailOut => tail(Type::Int32, Tail::BailOut, none),
    }
}

fn binary_head(operation: Operation) -> Head {
    match operation {
        Operation::Add => Head::Add,
        Operation::Sub => Head::Sub,
        Operation::Mul => Head::Mul,
        Operation::Div => Head::Div,
        Operation::Mod => Head::Mod,
        Operation::Min => Head::Min,
        Operation::Max => Head::Max,
        Operation::Pow => Head::Pow,
        Operation::Atan2 => Head::Atan2,
        Operation::And => Head::And,
        Operation::Or => Head::Or,
        Operation::Xor => Head::Xor,
        Operation::Shl => Head::Shl,
        Operation::Shr => Head::Shr,
    }
}

fn unary_head(operation: UnaryOperation) -> Head {
    match operation {
        UnaryOperation::Neg => Head::Neg,
        UnaryOperation::Abs => Head::Abs,
        UnaryOperation::Sqrt => Head::Sqrt,
        UnaryOperation::Not => Head::Not,
        UnaryOperation::Floor => Head::Floor,
        UnaryOperation::Ceil => Head::Ceil,
        UnaryOperation::Round => Head::Round,
        UnaryOperation::Sin => Head::Sin,
        UnaryOperation::Cos => Head::Cos,
        UnaryOperation::Tan => Head::Tan,
        UnaryOperation::Exp => Head::Exp,
        UnaryOperation::Log => Head::Log,
    }
}

fn conditional_tail(condition: Condition) -> Tail {
    match condition {
        Condition::Equal => Tail::IfEqual,
        Condition::NotEqual => Tail::IfNotEqual,
        Condition::Less => Tail::IfLess,
        Condition::LessOrEqual => Tail::IfLessOrEqual,
        Condition::Greater => Tail::IfGreater,
        Condition::GreaterOrEqual => Tail::IfGreaterOrEqual,
    }
}
