//! A block under construction: its operations, and the window on the stack.

use std::ops::ControlFlow::{self, Break, Continue};

use avm_ir::{Cell, EdgeId, Op, State, Value, WINDOW, from_tag};
use shared::Type;
use shared::internal::{Condition, Module};

use crate::hot::cache::{Cache, Variable};
use crate::state::Core;

/// The values that stay in cells across a jump. A loop that keeps pushing would otherwise need a
/// version for each depth.
pub const KEPT_ACROSS_JUMPS: usize = 4;

/// `Break` means that the block is complete.
pub type Lowered<T = ()> = ControlFlow<(), T>;

pub struct Builder<'a> {
    pub cache: &'a mut Cache,
    pub module: &'a Module,
    /// The run, as it is at the start of the block. Guards test for what they find here.
    pub core: &'a Core,
    pub state: State,
    /// The index of the block's first operation.
    first_op: usize,
    /// How many values the block has pulled from the real stack, unless it has also spilled one.
    pulled: Option<usize>,
}

impl<'a> Builder<'a> {
    pub fn new(cache: &'a mut Cache, module: &'a Module, core: &'a Core, state: State) -> Self {
        let first_op = cache.graph.ops.len();
        Self { cache, module, core, state, first_op, pulled: Some(0) }
    }

    pub fn offset(&self) -> usize {
        self.state.offset as usize
    }

    /// Whether the last operation was the start of an inlined call.
    pub fn starts_inlined_call(&self) -> bool {
        matches!(self.cache.graph.ops[self.first_op..], [.., Op::InlineCall { .. }])
    }

    /// Adds an operation that leads from the present state to `after`.
    pub fn emit(&mut self, op: Op, after: State) {
        self.cache.add_op(op, self.state);
        self.cache.widest_window = self.cache.widest_window.max(after.window.len());
        self.state = after;
    }

    /// Adds an operation that replaces the top `count` values with a result of type `ty`.
    pub fn emit_result(&mut self, count: usize, ty: Type, op: impl FnOnce(Cell) -> Op) {
        let mut after = self.state.without(count);
        let to = after.free_temporary();
        after.window.push(Value::new(to, ty));
        self.emit(op(to), after);
    }

    /// Adds the block's last operation.
    pub fn finish<T>(&mut self, op: Op) -> Lowered<T> {
        self.emit(op, self.state);
        Break(())
    }

    pub fn edge_to(&mut self, state: State, uses_fuel: bool) -> EdgeId {
        self.cache.add_edge(state, uses_fuel)
    }

    pub fn finish_with_jump<T>(&mut self, target: usize, is_backward: bool) -> Lowered<T> {
        if is_backward {
            self.spill_down_to(KEPT_ACROSS_JUMPS);
        }
        let edge = self.edge_to(self.state.at(target), is_backward);
        self.finish(Op::Jump { edge })
    }

    /// Leaves one instruction to the first tier, which leads to `after`.
    pub fn finish_with_step(&mut self, after: State) -> Lowered {
        let edge = self.edge_to(after, false);
        self.finish(Op::Step { edge })
    }

    /// Returns the type of a register or an array. If it is empty, the block bails out to the trap.
    pub fn type_of(&mut self, variable: Variable) -> Lowered<Type> {
        self.contents_of(variable)?.map_or_else(|| self.finish(Op::BailOut), Continue)
    }

    /// Returns the type of a variable, unless it is empty. If that is not known, a guard tests for
    /// the tag that it has now.
    pub fn contents_of(&mut self, variable: Variable) -> Lowered<Option<Type>> {
        if let Some(contents) = self.cache.types(&self.state).get(variable) {
            return Continue(contents);
        }
        // The next failure would lead back to this same block.
        if self.state.failed_guards == u8::MAX {
            return self.finish(Op::BailOut);
        }
        let a = variable.tag();
        let tag = self.cache.cells[usize::from(a)];
        let b = self.cache.constant(tag);
        let edge = self.edge_to(self.state.after_failed_guard(), false);
        let after = self.cache.with_contents(self.state, [variable], from_tag(tag));
        self.emit(
            Op::Branch { ty: Type::Int32, condition: Condition::NotEqual, a, b, edge },
            after,
        );
        Continue(from_tag(tag))
    }

    /// Ends the block with a jump to a version that knows less, and so needs more tags.
    pub fn finish_with_tags_for(&mut self, general: State) -> Lowered {
        for (to, tag) in
            self.cache.types(&self.state).tags_forgotten_in(*self.cache.types(&general))
        {
            let a = self.cache.constant(tag.into());
            self.emit(Op::Copy { ty: Type::Int32, to, a }, self.state);
        }
        let edge = self.edge_to(general, false);
        self.finish(Op::Jump { edge })
    }

    pub fn push(&mut self, value: Value) {
        self.spill_down_to(WINDOW - 1);
        self.state.window.push(value);
        self.cache.widest_window = self.cache.widest_window.max(self.state.window.len());
    }

    /// The top `N` values, pulled from the real stack if the window has too few.
    pub fn operands<const N: usize>(&mut self) -> Lowered<[Value; N]> {
        loop {
            if let Some(&operands) = self.state.window.last_chunk() {
                return Continue(operands);
            }
            let found =
                self.pulled.and_then(|count| self.core.stack.values().iter().rev().nth(count));
            let ty = match found {
                Some(value) => value.ty(),
                // The stack is empty, so the operation is going to bail out whatever its type.
                None if self.cache.graph.ops.len() == self.first_op => Type::Int32,
                // The type will be known when the run gets here.
                None => return self.finish_with_jump(self.offset(), false),
            };
            let to = self.state.free_temporary();
            let otherwise = self.edge_to(self.state.after_failed_guard(), false);
            let mut after = self.state.at(self.offset());
            after.window.insert(0, Value::new(to, ty));
            self.emit(Op::Pull { ty, to, otherwise }, after);
            self.pulled = self.pulled.map(|count| count + 1);
        }
    }

    pub fn spill_down_to(&mut self, kept: usize) {
        while self.state.window.len() > kept {
            let mut after = self.state;
            let oldest = after.window.remove(0);
            self.emit(Op::Spill { ty: oldest.ty(), a: oldest.cell }, after);
            self.pulled = None;
        }
    }

    pub fn clear(&mut self) {
        self.emit(Op::Clear, self.state.without(self.state.window.len()));
        self.pulled = None;
    }

    /// Moves the stack's values in the cell of `value` to the cell `to`, which the stack must not use.
    pub fn relocate(&mut self, value: Value, to: Cell) {
        let mut after = self.state;
        after.rename(value.cell, to);
        let last = self.cache.graph.ops[self.first_op..].last_mut().and_then(Op::result_mut);
        match last {
            // A result that was just computed can go straight to its new place.
            Some(result) if *result == value.cell && !avm_ir::is_register(value.cell) => {
                *result = to;
                self.state = after;
            }
            _ => self.emit(Op::Copy { ty: value.ty(), to, a: value.cell }, after),
        }
    }
}
