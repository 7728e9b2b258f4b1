//! Lowering `call` and `ret`.
//!
//! A small function that calls no other is inlined: the state remembers where to return, and its
//! `ret` costs nothing. Any other call uses the real call stack, and passes its arguments in the
//! first temporaries. So all callers share one version of the function, at any depth of the stack.
//! Its `ret` is a chain of guards, one for each caller that it has returned to so far.

use std::num::NonZero;
use std::ops::ControlFlow::Continue;

use avm_ir::{Cell, Op, SCRATCH, State, TEMPORARIES};
use shared::internal::code::{self, Instruction, Word};
use shared::internal::{ArgumentKind, Effect, Opcode};

use super::builder::{Builder, KEPT_ACROSS_JUMPS, Lowered};

/// A longer function is not inlined, since each caller gets its own copy.
const MAX_INLINED_INSTRUCTIONS: usize = 96;

/// With more callers than this, looking up the block is faster than trying one guard after another.
const MAX_RETURN_GUARDS: u8 = 16;

impl Builder<'_> {
    /// Returns the offset at which the block goes on.
    pub fn call(&mut self, target: usize, return_offset: usize) -> Lowered<usize> {
        if self.state.inlined_return.is_some() {
            return self.finish(Op::BailOut);
        }
        if is_small_leaf(self.module.code(), target) {
            let inlined_return = NonZero::new(return_offset as u32);
            self.emit(Op::InlineCall, State { inlined_return, ..self.state });
            return Continue(target);
        }
        self.move_to_first_temporaries(count_arguments(self.module.code(), target));
        let return_offset = self.cache.constant(return_offset as u64);
        let edge = self.edge_to(self.state.at(target), true);
        self.finish(Op::Call { return_offset, edge })
    }

    /// Returns the offset at which the block goes on.
    pub fn ret(&mut self) -> Lowered<usize> {
        if let Some(return_offset) = self.state.inlined_return.take() {
            return Continue(return_offset.get() as usize);
        }
        self.move_to_first_temporaries(KEPT_ACROSS_JUMPS);
        let caller = self.core.calls.return_offsets().last();
        let Some(&caller) = caller.filter(|_| self.state.failed_guards < MAX_RETURN_GUARDS) else {
            return self.finish_with_step(self.state).map_continue(|()| 0);
        };
        let return_offset = self.cache.constant(caller.into());
        let edge = self.edge_to(self.state.at(caller as usize), false);
        let otherwise = self.edge_to(self.state.after_failed_guard(), false);
        self.finish(Op::Return { return_offset, edge, otherwise })
    }

    /// Keeps at most `count` values in the window: the oldest in the first temporary, and so on.
    fn move_to_first_temporaries(&mut self, count: usize) {
        self.spill_down_to(count.min(KEPT_ACROSS_JUMPS));
        let home = |index: usize| TEMPORARIES.start + index as Cell;
        loop {
            let window = self.state.window;
            let mut misplaced =
                (0..window.len()).filter(|&index| window[index].cell != home(index));
            let Some(first) = misplaced.clone().next() else { return };
            let Some(index) = misplaced.find(|&index| !self.state.holds(home(index))) else {
                // The values are in each other's places, so one of them must step aside.
                let blocking = window.iter().find(|value| value.cell == home(first));
                self.relocate(*blocking.unwrap_or(&window[first]), SCRATCH);
                continue;
            };
            let value = window[index];
            if window.iter().filter(|other| other.cell == value.cell).count() == 1 {
                self.relocate(value, home(index));
            } else {
                let mut after = self.state;
                after.window[index].cell = home(index);
                self.emit(Op::Copy { ty: value.ty(), to: home(index), a: value.cell }, after);
            }
        }
    }
}

fn instructions_from(code: &[Word], offset: usize) -> impl Iterator<Item = Instruction> {
    std::iter::successors(code::decode(code, offset), |last| code::decode(code, last.next))
        .take(MAX_INLINED_INSTRUCTIONS)
}

/// Whether the function at `entry` is short, in one piece, and makes no call.
fn is_small_leaf(code: &[Word], entry: usize) -> bool {
    let mut furthest_target = entry;
    for Instruction { opcode, argument, next } in instructions_from(code, entry) {
        if opcode.info().argument == ArgumentKind::Label {
            if opcode == Opcode::Call || argument < entry {
                return false;
            }
            furthest_target = furthest_target.max(argument);
        }
        if !opcode.falls_through() && next > furthest_target {
            return true;
        }
    }
    false
}

/// How many of its caller's values the function at `entry` uses before it leaves the straight path.
/// A wrong count only costs time: the function pulls what it lacks from the real stack.
fn count_arguments(code: &[Word], entry: usize) -> usize {
    let mut own_values = 0_usize;
    let mut arguments = 0;
    for Instruction { opcode, .. } in instructions_from(code, entry) {
        let Effect::Top(inputs, outputs) = opcode.info().effect else { break };
        arguments += inputs.saturating_sub(own_values);
        own_values = own_values.saturating_sub(inputs) + outputs;
        if !opcode.falls_through() {
            break;
        }
    }
    arguments
}
