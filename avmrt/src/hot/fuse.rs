//! Two operations as one, which saves a dispatch and a trip through memory.
//!
//! There is one rule and no list of patterns: an operation that uses the result of the one before
//! it becomes that one's tail. If the pair gives up, it goes back to the state before the first.

use super::op::{Op, Stage};
use super::state::Cell;

/// The one operation that does `first` and then `second`, if there is one. `is_live` says whether
/// a cell is read after `second`.
pub fn fuse(first: Op, second: Op, is_live: impl Fn(Cell) -> bool) -> Option<Op> {
    let (form, next) = (first.form(), second.form());
    if !form.only_computes() || form.tail != Stage::Keep {
        return None;
    }
    if next.tail.is_jump() {
        let (tail, c) = match next.tail {
            Stage::Jump => (Stage::Jump, second.c),
            test => using(first.to, second.a, test, second.c)?,
        };
        return Some(first.with_tail(tail, c));
    }
    // Only one result is stored, so nothing else may want the first.
    let is_spent = first.to == second.to || !is_live(first.to);
    if next.only_computes() && next.head != Stage::FromInteger && next.ty == form.ty && is_spent {
        let (tail, c) = using(first.to, second.a, next.head, second.b)?;
        let mut fused = first.with_tail(tail, c);
        fused.to = second.to;
        return Some(fused);
    }
    None
}

/// `left stage right` as a stage that is done to `value`, with the other cell; if `value` is on
/// exactly one side.
fn using(value: Cell, left: Cell, stage: Stage, right: Cell) -> Option<(Stage, Cell)> {
    match (left == value, right == value) {
        (true, false) => Some((stage, right)),
        (false, true) => Some((stage.mirrored()?, left)),
        _ => None,
    }
}
