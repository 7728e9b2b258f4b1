//! The slot for one operation, and two slots as one, which saves a dispatch and a trip through memory.
//!
//! Take `x = a * b + c`. As two slots, the first stores the product in a cell and dispatches, and
//! the second must wait until it can load the product again. As one slot, the product stays in a
//! register of the processor:
//!
//! ```text
//! t = a * b     Mul Store
//! x = t + c     Add Store     become     x = a * b + c     Mul Add
//! ```
//!
//! So the main rule is that an operation which uses the result of the one before it becomes that
//! one's tail. The other rules pair up the moves around a call, which compute nothing and so are
//! mostly dispatch.
//!
//! It would be wrong to join every such pair. These must hold:
//!
//! - **No result gets lost.** The slot above never writes `t`, so nothing may read `t` later. A
//!   jump has no result of its own, so there the slot still stores the first one.
//! - **No jump lands between the two.** Jumps go only to the start of a block, and `mod.rs` offers
//!   only neighbours within one block.
//! - **The form has a handler.** Only common pairs do. The others stay two slots.
//!
//! Results do not change: the head is still rounded and checked before the tail sees it. If the
//! pair bails out, it goes back to the state before the first.

use avm_ir::{Cell, EdgeId, Graph, Op, SCRATCH, ZERO};
use shared::Type;
use shared::internal::Operation;

use super::form::{Fields, Form, Head, Tail};

/// A target from here up is not a slot, but an edge that is not linked yet.
pub const FIRST_EDGE_TARGET: u16 = 1 << 15;

/// The form and the fields that do exactly `op`.
pub fn select(op: Op, graph: &Graph) -> (Form, Fields) {
    let none = Fields { to: SCRATCH[0], a: ZERO, b: ZERO, c: ZERO, ..Fields::default() };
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
        Op::Calculate { ty, to, operation, a, b } => head(ty, Head::Calculate(operation), to, a, b),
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
        Op::Clear => tail(Type::Int32, Tail::Clear, none),
        Op::Save { a, tag, .. } => tail(Type::Int32, Tail::Save, Fields { a, c: tag, ..none }),
        Op::Restore { to, tag, otherwise, .. } => {
            tail(Type::Int32, Tail::Restore, Fields { to, c: tag, ..jump(otherwise) })
        }
        Op::Branch { ty, condition, a, b, edge } => {
            tail(ty, Tail::If(condition), Fields { a, c: b, ..jump(edge) })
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

/// Returns the one slot that does `first` and then `second`, if there is one. `is_live` says
/// whether a cell is read after `second`.
pub fn fuse(
    (form, first): (Form, Fields),
    (next, second): (Form, Fields),
    is_live: impl Fn(Cell) -> bool,
) -> Option<(Form, Fields)> {
    let with_stack_tail = |tail, fields| (form == next).then_some((Form { tail, ..form }, fields));
    // A slot has room for one tail. But two moves of one type to or from a stack can share it.
    match form.tail {
        Tail::Store => {}
        Tail::Spill => return with_stack_tail(Tail::SpillTwo, Fields { c: second.a, ..first }),
        Tail::Pull => {
            return with_stack_tail(
                Tail::PullTwo,
                Fields { c: second.to, b: second.target, ..first },
            );
        }
        Tail::Save if first.c == second.c => {
            return with_stack_tail(Tail::SaveTwo, Fields { b: second.a, ..first });
        }
        Tail::Restore if first.c == second.c => {
            return with_stack_tail(
                Tail::RestoreTwo,
                Fields { a: second.to, b: second.target, ..first },
            );
        }
        _ => return None,
    }
    let value = first.to;
    // A slot stores only one result, so nothing else may need the first.
    let is_dead = !is_live(value) || (next.tail == Tail::Store && second.to == value);
    let is_sum = matches!(form.ty, Type::Int32 | Type::Int64)
        && form.head == Head::Calculate(Operation::Add);
    let with_tail = |(tail, c), to| {
        let Fields { target, tail_array, fuel, .. } = second;
        (Form { tail, ..form }, Fields { to, c, target, tail_array, fuel, ..first })
    };
    let fused = match (next.head, next.tail) {
        // These need not use the first result. They only save a dispatch.
        (Head::Read, Tail::Jump | Tail::Call) => with_tail((next.tail, second.c), value),
        (Head::Read, Tail::Store) => {
            (Form { tail: Tail::Copy, ..form }, Fields { c: second.a, target: second.to, ..first })
        }
        (Head::Read, Tail::Return) if form.head == Head::Read => {
            (next, Fields { to: first.to, a: first.a, ..second })
        }
        _ if form.head == Head::Read => return None,
        (Head::Read, tail @ Tail::If(_)) => {
            with_tail(as_tail(value, second.a, tail, second.c)?, value)
        }
        // The rules from here on do not store the first result.
        _ if !is_dead => return None,
        // A sum that overflows counts as out of bounds, so an index needs no check of its own.
        (Head::Get, _) if is_sum && second.a == value => {
            (next, Fields { a: first.a, b: first.b, ..second })
        }
        (Head::Read, Tail::Put) if is_sum && second.c == value && second.a != value => {
            debug_assert_eq!(second.b, ZERO);
            (next, Fields { b: first.a, c: first.b, ..second })
        }
        _ if next.ty != form.ty => return None,
        (Head::Read, Tail::Put) if second.a == value && second.c != value => {
            with_tail((Tail::Put, second.c), value)
        }
        (Head::Calculate(operation), Tail::Store) => {
            with_tail(as_tail(value, second.a, Tail::Calculate(operation), second.b)?, second.to)
        }
        _ => return None,
    };
    fused.0.index().map(|_| fused)
}

/// Turns `left tail right` into a tail that is applied to `value`, and returns the other cell.
/// `value` must be on exactly one side.
fn as_tail(value: Cell, left: Cell, tail: Tail, right: Cell) -> Option<(Tail, Cell)> {
    match (left == value, right == value) {
        (true, false) => Some((tail, right)),
        (false, true) => Some((tail.mirrored()?, left)),
        _ => None,
    }
}
