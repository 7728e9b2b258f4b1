//! Two slots as one, which saves a dispatch and a trip through memory.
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
//! - **No jump lands between the two.** Jumps go only to the start of a block, and `code.rs` offers
//!   only neighbours within one block.
//! - **The form has a handler.** Only common pairs do. The others stay two slots.
//!
//! Results do not change: the head is still rounded and checked before the tail sees it. If the
//! pair bails out, it goes back to the state before the first.

use avm_ir::{Cell, ZERO};
use shared::Type;

use super::form::{Fields, Form, Head, Tail};

/// Returns the one slot that does `first` and then `second`, if there is one. `is_live` says
/// whether a cell is read after `second`.
pub fn fuse(
    (form, first): (Form, Fields),
    (next, second): (Form, Fields),
    is_live: impl Fn(Cell) -> bool,
) -> Option<(Form, Fields)> {
    let with_stack_tail = |tail, fields| (form == next).then_some((Form { tail, ..form }, fields));
    // A slot has room for one tail. But two spills or two pulls of one type can share it.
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
        // These need not use the first result. They only save a dispatch.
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
        // The rules from here on do not store the first result.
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

/// Returns the tail that computes the same as `head`, if there is one.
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
