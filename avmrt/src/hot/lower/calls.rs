//! Lowering `call` and `ret`.
//!
//! A small function is inlined: the state remembers where to return, and its `ret` costs nothing.
//! Any other call uses the real call stack, and passes its arguments in the first temporaries. So
//! all callers share one version of the function, at any depth of the stack. Its `ret` looks up the
//! block for its caller in a table.

use std::ops::ControlFlow::Continue;

use avm_ir::{Cell, MAX_INLINED_CALLS, Op, SCRATCH, SHADOWS, State, TEMPORARIES};
use shared::internal::code::{self, Instruction, LONG_WORDS, Word};
use shared::internal::{ArgumentKind, Opcode};

use super::builder::{Builder, KEPT_ACROSS_JUMPS, Lowered};

/// A longer function is not inlined.
const MAX_INLINED_INSTRUCTIONS: usize = 200;

/// Each caller gets its own copy, and those must not add more instructions than this. A real call
/// takes about as much code as [`SIZE_OF_CALL`] instructions.
const MAX_GROWTH: usize = 600;
const SIZE_OF_CALL: usize = 16;

impl Builder<'_> {
    /// Returns the offset at which the block goes on.
    pub fn call(&mut self, target: usize, return_offset: usize) -> Lowered<usize> {
        if self.is_worth_inlining(target) {
            let mut after = self.state;
            after.inlined_returns.push(return_offset as u32);
            self.emit(Op::InlineCall { depth: self.state.inlined_returns.len() as u8 }, after);
            self.cache.most_shadows = self.cache.most_shadows.max(self.shadows_in_use());
            return Continue(target);
        }
        self.move_to_first_temporaries(count_arguments(self.module.code(), target));
        let inside = self.set_aside(self.module.locals_at(target))?;
        // The calls around this one must be on the call stack before it.
        for around in self.state.inlined_returns {
            let return_offset = self.cache.constant(around.into());
            let after = State { pushed_returns: self.state.pushed_returns + 1, ..self.state };
            self.emit(Op::PushReturn { return_offset }, after);
        }
        let return_offset = self.cache.constant(return_offset as u64);
        let edge = self.edge_to(inside.at(target), true);
        self.finish(Op::Call { return_offset, edge })
    }

    /// Returns the offset at which the block goes on.
    pub fn ret(&mut self) -> Lowered<usize> {
        if let Some(return_offset) = self.state.inlined_returns.pop() {
            self.state = self.without_unused_shadows(self.state);
            return Continue(return_offset as usize);
        }
        self.move_to_first_temporaries(KEPT_ACROSS_JUMPS);
        let otherwise = self.edge_to(self.state, false);
        self.cache.graph.edges[usize::from(otherwise)].is_unknown_return = true;
        self.finish(Op::Return { otherwise })
    }

    /// A recursive function is inlined once. Half of its calls end at once, and so become free. Without
    /// a loop, its calls are most of its work, so it is inlined twice.
    fn is_worth_inlining(&self, entry: usize) -> bool {
        let code = self.module.code();
        let Some((size, has_loop)) = size_of_function(code, entry) else { return false };
        let around = self.state.inlined_returns;
        let calls_it =
            |&&after: &&u32| code::long_argument(code, after as usize - LONG_WORDS) == Some(entry);
        let more_callers = usize::from(self.module.uses_of(entry)).saturating_sub(1);
        around.len() < MAX_INLINED_CALLS
            && self.shadows_in_use() + self.module.locals_at(entry).len() <= SHADOWS.len()
            && around.iter().filter(calls_it).count() < if has_loop { 1 } else { 2 }
            && size.saturating_sub(SIZE_OF_CALL) * more_callers <= MAX_GROWTH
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
                self.relocate(*blocking.unwrap_or(&window[first]), SCRATCH[0]);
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

/// Returns the size of the function at `entry` and whether it has a loop, if it is short and in one piece.
fn size_of_function(code: &[Word], entry: usize) -> Option<(usize, bool)> {
    let mut has_loop = false;
    let mut furthest_target = entry;
    let mut size = 0;
    for Instruction { opcode, argument, next, .. } in instructions_from(code, entry) {
        size += 1;
        if opcode == Opcode::Call {
            size += SIZE_OF_CALL;
            continue;
        }
        if opcode.info().argument == ArgumentKind::Label {
            if argument < entry {
                return None;
            }
            has_loop |= argument < next;
            furthest_target = furthest_target.max(argument);
        }
        if !opcode.falls_through() && next > furthest_target {
            return Some((size, has_loop));
        }
    }
    None
}

/// How many of its caller's values the function at `entry` uses before it leaves the straight path.
/// A wrong count only costs time: the function pulls what it lacks from the real stack.
fn count_arguments(code: &[Word], entry: usize) -> usize {
    let mut own_values = 0_usize;
    let mut arguments = 0;
    for Instruction { opcode, .. } in instructions_from(code, entry) {
        let Some((inputs, outputs)) = opcode.stack_effect() else { break };
        arguments += inputs.saturating_sub(own_values);
        own_values = own_values.saturating_sub(inputs) + outputs;
        if !opcode.falls_through() {
            break;
        }
    }
    arguments
}
