//! Instructions to operations.
//!
//! Lowering walks the instructions as a run would, but with a [`State`] in place of values. It
//! never computes a result: even the sum of two constants is an operation, carried out each time.

use std::ops::ControlFlow::{self, Break, Continue};

use shared::Type;
use shared::internal::bytecode::Module;
use shared::internal::bytecode::code::{self, Instruction};
use shared::internal::instruction::Opcode;
use shared::internal::limits::REGISTERS;

use super::cache::Cache;
use super::fuse::fuse;
use super::op::{Op, Stage};
use super::state::{Cell, SCRATCH, State, Value, WINDOW, untag};

/// A block ends here, so that lowering stays within its credit.
const MAX_INSTRUCTIONS: usize = 128;
/// A shorter block runs on past a label. That copies some code, and saves a jump.
const MERGE_AFTER: usize = 24;
/// The values that stay in cells across a jump. A loop that keeps pushing would otherwise need a
/// version for each depth.
const KEPT_ACROSS_JUMPS: usize = 4;

/// The most operations, links, constants or register types that one block adds to the cache: three
/// for an instruction, and a spill for each value that it starts with.
pub const MAX_PER_BLOCK: usize = 3 * MAX_INSTRUCTIONS + WINDOW + 1;

/// Adds the block for `state` to the cache, and says how many instructions it covers. `top` is the
/// type on top of the real stack at this moment.
pub fn lower_block(cache: &mut Cache, module: &Module, state: State, top: Type) -> usize {
    let start = cache.ops.len();
    let mut block = Block { cache, module, state, start, top, instructions: 0 };
    while block.lower_next().is_continue() {}
    block.instructions
}

struct Block<'a> {
    cache: &'a mut Cache,
    module: &'a Module,
    state: State,
    /// The index of its first operation.
    start: usize,
    top: Type,
    instructions: usize,
}

impl Block<'_> {
    /// Lowers one instruction. `Break` means that the block is complete.
    fn lower_next(&mut self) -> ControlFlow<()> {
        let offset = self.state.offset as usize;
        let merges = self.instructions >= MERGE_AFTER && self.module.target_index(offset).is_some();
        if merges || self.instructions == MAX_INSTRUCTIONS {
            return self.end_with_jump(offset, false);
        }
        let Some(Instruction { opcode, argument, mut next }) =
            code::decode(self.module.code(), offset)
        else {
            return self.leave();
        };
        match opcode {
            Opcode::Push => {
                let constant = self.module.constants()[argument];
                let cell = self.cache.constant(untag(constant));
                self.push(Value { cell, ty: constant.ty() });
            }
            Opcode::Load => match self.cache.register_types(&self.state).get(argument) {
                Some(ty) => self.push(Value { cell: argument as Cell, ty }),
                None => return self.leave(),
            },
            Opcode::Dup => {
                let [top] = self.operands()?;
                self.push(top);
            }
            Opcode::Pop => {
                let [_] = self.operands()?;
                self.state.window.pop();
            }
            Opcode::Swap => {
                let [second, top] = self.operands()?;
                self.state = self.without(2);
                self.state.window.extend([top, second]);
            }
            Opcode::Store => self.store(argument)?,
            Opcode::Add => self.arithmetic(Stage::Add)?,
            Opcode::Sub => self.arithmetic(Stage::Sub)?,
            Opcode::Mul => self.arithmetic(Stage::Mul)?,
            Opcode::Div => self.arithmetic(Stage::Div)?,
            Opcode::Mod => self.arithmetic(Stage::Mod)?,
            Opcode::Jmp if argument <= offset => return self.end_with_jump(argument, true),
            Opcode::Jmp => next = argument,
            Opcode::Jeq => self.branch(Stage::IfEqual, argument)?,
            Opcode::Jne => self.branch(Stage::IfUnequal, argument)?,
            Opcode::Jlt => self.branch(Stage::IfLess, argument)?,
            Opcode::Jle => self.branch(Stage::IfAtMost, argument)?,
            Opcode::Jgt => self.branch(Stage::IfGreater, argument)?,
            Opcode::Jge => self.branch(Stage::IfAtLeast, argument)?,
            Opcode::Dump | Opcode::Assert | Opcode::Print | Opcode::Sort | Opcode::Clear => {
                self.spill_down_to(0);
                self.emit(Op::bare(Stage::Step), self.state);
            }
            // Always right, so a new instruction works before it is taught here.
            _ => return self.leave(),
        }
        self.state.offset = next as u32;
        self.instructions += 1;
        Continue(())
    }

    fn push(&mut self, value: Value) {
        self.spill_down_to(WINDOW - 1);
        self.state.window.push(value);
        self.cache.widest_window = self.cache.widest_window.max(self.state.window.len());
    }

    /// The top `N` values, pulled from the real stack if need be.
    fn operands<const N: usize>(&mut self) -> ControlFlow<(), [Value; N]> {
        loop {
            if let Some(&operands) = self.state.window.last_chunk() {
                return Continue(operands);
            }
            // The type of the real top is only known once the run has come this far.
            if self.cache.ops.len() > self.start {
                self.end_with_jump(self.state.offset as usize, false)?;
            }
            let value = Value { cell: self.state.free_temporary(), ty: self.top };
            let (other_type, mut after) = (self.state, self.state);
            after.window.insert(0, value);
            self.emit(Op::act(value.ty, value.cell, Stage::Pull, SCRATCH), after);
            self.cache.link(other_type, false);
        }
    }

    fn spill_down_to(&mut self, kept: usize) {
        while self.state.window.len() > kept {
            let mut after = self.state;
            let oldest = after.window.remove(0);
            self.emit(Op::act(oldest.ty, oldest.cell, Stage::Spill, SCRATCH), after);
        }
    }

    fn store(&mut self, register: usize) -> ControlFlow<()> {
        let [value] = self.operands()?;
        let cell = register as Cell;
        self.state.window.pop();
        if value.cell == cell {
            return Continue(());
        }
        // The stack may still want the old value. A copy cannot fail, so its origin is never used.
        if self.state.holds(cell) {
            let mut in_use = self.state;
            in_use.window.push(value);
            in_use.window.retain(|value| value.cell != cell);
            let saved = in_use.free_temporary();
            self.emit(Op::copy(saved, cell), self.state);
            self.state.rename(cell, saved);
        }
        match self.cache.ops[self.start..].last_mut() {
            // A fresh result can go straight into the register.
            Some(last)
                if last.to == value.cell && value.is_temporary() && last.form().only_computes() =>
            {
                last.to = cell;
                self.state.rename(value.cell, cell);
            }
            _ => self.emit(Op::copy(cell, value.cell), self.state),
        }
        let types = self.cache.register_types(&self.state);
        if types.get(register) != Some(value.ty) {
            let mut types = *types;
            types.set(register, value.ty);
            self.state.registers = self.cache.intern(types);
        }
        Continue(())
    }

    fn arithmetic(&mut self, stage: Stage) -> ControlFlow<()> {
        let [left, right] = self.operands()?;
        let ty = left.ty.max(right.ty);
        let mut after = self.without(2);
        let to = after.free_temporary();
        after.window.push(Value { cell: to, ty });

        let (left, right) = (self.convert(left, ty), self.convert(right, ty));
        self.emit(Op::compute(ty, to, left, stage, right), after);
        Continue(())
    }

    /// A cell that holds `value` as a `ty`. Only an integer that becomes real changes its bits.
    fn convert(&mut self, value: Value, ty: Type) -> Cell {
        if ty.is_integer() || !value.ty.is_integer() {
            return value.cell;
        }
        if let Some(integer) = self.cache.integer_constant(value.cell) {
            let real = if ty == Type::Float { (integer as f32).into() } else { integer as f64 };
            return self.cache.constant(real.to_bits());
        }
        self.emit(Op::compute(ty, SCRATCH, value.cell, Stage::FromInteger, SCRATCH), self.state);
        SCRATCH
    }

    fn branch(&mut self, test: Stage, target: usize) -> ControlFlow<()> {
        let [left, right] = self.operands()?;
        self.spill_down_to(KEPT_ACROSS_JUMPS + 2);
        // A double holds any integer exactly; a float does not.
        let ty = if left.ty.max(right.ty).is_integer() { Type::Int32 } else { Type::Double };
        let (left, right) = (self.convert(left, ty), self.convert(right, ty));
        self.emit(Op::act(ty, left, test, right), self.without(2));
        let is_backward = target <= self.state.offset as usize;
        self.cache.link(State { offset: target as u32, ..self.state }, is_backward);
        Continue(())
    }

    fn end_with_jump(&mut self, target: usize, is_backward: bool) -> ControlFlow<()> {
        if is_backward {
            self.spill_down_to(KEPT_ACROSS_JUMPS);
        }
        self.emit(Op::bare(Stage::Jump), self.state);
        self.cache.link(State { offset: target as u32, ..self.state }, is_backward);
        Break(())
    }

    fn leave(&mut self) -> ControlFlow<()> {
        self.emit(Op::bare(Stage::Leave), self.state);
        Break(())
    }

    /// The state with the top `count` values popped.
    fn without(&self, count: usize) -> State {
        let mut state = self.state;
        state.window.truncate(state.window.len() - count);
        state
    }

    /// Adds an operation that leads from the present state to `after`.
    fn emit(&mut self, op: Op, after: State) {
        let is_live = |cell| usize::from(cell) < REGISTERS || after.holds(cell);
        if self.cache.fuses
            && let Some(last) = self.cache.ops[self.start..].last_mut()
            && let Some(fused) = fuse(*last, op, is_live)
        {
            *last = fused;
        } else {
            self.cache.push(op, self.state);
        }
        self.cache.widest_window = self.cache.widest_window.max(after.window.len());
        self.state = after;
    }
}
