//! Two slots as one, which saves a dispatch and a trip through memory.
//!
//! The main rule is that an operation which uses the result of the one before it becomes that one's
//! tail. If the pair bails out, it goes back to the state before the first. The other rules
//! pair up the moves around a call, which compute nothing and so are mostly dispatch.

use avm_ir::{Cell, ZERO};
use shared::Type;

use super::form::{Fields, Form, Head, Tail};

/// The one slot that does `first` and then `second`, if there is one. `is_live` says whether a
/// cell is read after `second`.
pub fn fuse(
    (form, first): (Form, Fields),
    (next, second): (Form, Fields),
    is_live: impl Fn(Cell) -> bool,
) -> Option<(Form, Fields)> {
    let with_stack_tail = |tail, fields| (form == next).then_some((Form { tail, ..form }, fields));
    match form.tail {
        Tail::Store => {}
        Tail::Spill => return with_stack_tail(Tail::SpillTwo, Fields { c: second.a, ..first }),
        Tail::Pull => {
            return with_stack_tail(
                Tail::PullTwo,
                Fields { c: second.to, b: second.target, ..first },
            );
        }
        _ => return None,
    }
    let value = first.to;
    // A slot stores only one result, so nothing else may need the first.
    let is_dead = !is_live(value) || (next.tail == Tail::Store && second.to == value);
    let is_sum = (form.ty, form.head) == (Type::Int32, Head::Add);
    let with_tail = |(tail, c), to| {
        let Fields { target, tail_array, fuel, .. } = second;
        (Form { tail, ..form }, Fields { to, c, target, tail_array, fuel, ..first })
    };
    let fused = match (next.head, next.tail) {
        (Head::Read, Tail::Jump | Tail::Call) => with_tail((next.tail, second.c), value),
        (Head::Read, Tail::Store) => {
            (Form { tail: Tail::Copy, ..form }, Fields { c: second.a, target: second.to, ..first })
        }
        (Head::Read, Tail::Return) if form.head == Head::Read => {
            (next, Fields { to: first.to, a: first.a, ..second })
        }
        _ if form.head == Head::Read => return None,
        (Head::Read, tail) if tail.is_conditional() => {
            with_tail(as_tail(value, second.a, tail, second.c)?, value)
        }
        _ if !is_dead => return None,
        // A sum that overflows is out of bounds too, so an index needs no check of its own.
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
        (head, Tail::Store) => {
            with_tail(as_tail(value, second.a, tail_for(head)?, second.b)?, second.to)
        }
        _ => return None,
    };
    fused.0.has_handler().then_some(fused)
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

fn tail_for(head: Head) -> Option<Tail> {
    Some(match head {
        Head::Add => Tail::Add,
        Head::Sub => Tail::Sub,
        Head::Mul => Tail::Mul,
        Head::Div => Tail::Div,
        Head::Mod => Tail::Mod,
        Head::And => Tail::And,
        Head::Or => Tail::Or,
        Head::Xor => Tail::Xor,
        _ => return None,
    })
}
