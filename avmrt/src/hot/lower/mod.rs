//! Instructions to typed operations.
//!
//! Lowering walks the instructions as a run would, but with a `State` in place of values. It converts
//! a literal to the type in which it is used, but computes no result: even the sum of two constants
//! is an operation, executed each time.

mod builder;
mod calls;
mod locals;

use std::ops::ControlFlow::Continue;

use avm_ir::{BlockId, Cell, Op, OpId, Request, SCRATCH, State, TEMPORARIES, Value, WINDOW, ZERO};
use shared::internal::code::{self, Instruction};
use shared::internal::{Condition, Module, Opcode, Operation, Readable, cast, from_bits, to_bits};
use shared::{Operand, Type};

use self::builder::{Builder, KEPT_ACROSS_JUMPS, Lowered};
pub use self::locals::{inlined_locals, returned_to};
use super::cache::{Cache, MAX_BLOCK_INSTRUCTIONS, Variable};
use crate::state::Core;

/// A block also ends where it passes a multiple of this many words. So blocks that start at different
/// places in a long stretch of code soon meet, and share the rest.
const MEETING_INTERVAL: usize = 128;

/// Adds the block for `state`, which `core` is in. Returns it and the instructions that it covers.
pub fn lower_block(
    cache: &mut Cache,
    module: &Module,
    core: &Core,
    state: State,
) -> (BlockId, usize) {
    let first_op = cache.graph.ops.len() as OpId;
    let general = cache.version_for(state);
    let mut builder = Builder::new(cache, module, core, state);
    let mut instructions = 0;
    if general == state {
        builder.cache.count_version(state);
        builder.restore_locals();
        while lower_next(&mut builder, &state, instructions).is_continue() {
            instructions += 1;
        }
    } else {
        _ = builder.finish_with_tags_for(general);
    }
    (cache.add_block(state, first_op), instructions)
}

/// Lowers one instruction, after `done` others in the same block.
fn lower_next(block: &mut Builder<'_>, start: &State, done: usize) -> Lowered {
    let module = block.module;
    let offset = block.offset();
    let stretch = |state: &State| outermost_offset(state) / MEETING_INTERVAL;
    let is_inlined = !block.state.inlined_returns.is_empty();
    let is_at_meeting_point = stretch(&block.state) != stretch(start) && !is_inlined;
    // A label ends the block, so that all paths to it share the code that follows.
    let merges = done > 0 && module.target_index(offset).is_some() && !block.starts_inlined_call();
    if merges || is_at_meeting_point || done == MAX_BLOCK_INSTRUCTIONS {
        return block.finish_with_jump(offset, false);
    }
    let Some(instruction @ Instruction { opcode, argument, low_byte, mut next }) =
        code::decode(module.code(), offset)
    else {
        return block.finish(Op::BailOut);
    };
    match opcode {
        Opcode::Push => {
            let constant = block.constant(module.constant(argument));
            block.push(constant);
        }
        Opcode::Load => {
            let cell = block.cell_of(argument as u8);
            let ty = block.type_of(Variable::Register(cell))?;
            block.push(Value::new(cell, ty));
        }
        Opcode::Store => block.store(block.cell_of(argument as u8))?,

        Opcode::Pop => shuffle(block, |[_]| [])?,
        Opcode::Dup => shuffle(block, |[top]| [top, top])?,
        Opcode::Swap => shuffle(block, |[second, top]| [top, second])?,
        Opcode::Over => shuffle(block, |[second, top]| [second, top, second])?,
        Opcode::Rot => shuffle(block, |[third, second, top]| [second, top, third])?,
        Opcode::Clear => block.clear(),

        _ if let Some(operation) = opcode.operation() => block.calculate(operation)?,
        Opcode::Cast => block.cast(instruction.named_type())?,
        Opcode::Assert => block.assert(module.constant(argument))?,

        Opcode::Jmp if argument <= offset => return block.finish_with_jump(argument, true),
        Opcode::Jmp => next = argument,
        _ if let Some(condition) = opcode.condition() => block.branch(condition, argument)?,
        Opcode::Call => next = block.call(argument, next)?,
        Opcode::Ret => next = block.ret()?,
        Opcode::Local => {}

        Opcode::Get => block.get(argument)?,
        Opcode::Put => block.put(argument)?,
        Opcode::Len => block.len(argument)?,
        Opcode::Alloc => {
            let [_, element] = block.operands()?;
            block.spill_down_to(0);
            let array = [Variable::Array(argument)];
            let after = block.cache.with_contents(block.state.at(next), array, Some(element.ty()));
            return block.finish_with_step(after);
        }

        // At the end of the input this bails out, and the first tier takes the jump of an `else`.
        Opcode::Read | Opcode::ReadOr => block.input(low_byte),
        Opcode::Print | Opcode::Write | Opcode::Fixed => block.output(opcode, low_byte)?,
        Opcode::Text => block.text(argument),

        Opcode::Dump | Opcode::Host | Opcode::Sort => {
            block.spill_down_to(0);
            return block.finish_with_step(block.state.at(next));
        }
        // This is always correct, so a new instruction works before it has an arm here.
        _ => return block.finish(Op::BailOut),
    }
    block.state = block.state.at(next);
    Continue(())
}

/// Returns the place in the code that all inlined calls were made from.
fn outermost_offset(state: &State) -> usize {
    *state.inlined_returns.first().unwrap_or(&state.offset) as usize
}

/// Rearranges the top values. That changes only the window, and needs no operation.
fn shuffle<const IN: usize, const OUT: usize>(
    block: &mut Builder<'_>,
    rearrange: fn([Value; IN]) -> [Value; OUT],
) -> Lowered {
    let operands = block.operands()?;
    // A spill must come first, because it needs a state from before the instruction.
    block.spill_down_to(WINDOW - OUT.saturating_sub(IN));
    block.state = block.state.without(IN);
    rearrange(operands).into_iter().for_each(|value| block.push(value));
    Continue(())
}

/// Whether a cell with a value of type `from` also holds that value as a `to`.
fn has_same_bits(from: Type, to: Type) -> bool {
    from <= to && from.is_integer() == to.is_integer()
}

impl Builder<'_> {
    fn constant(&mut self, constant: Operand) -> Value {
        Value::new(self.cache.constant(to_bits(constant)), constant.ty())
    }

    fn store(&mut self, cell: Cell) -> Lowered {
        let [value] = self.operands()?;
        if value.cell != cell {
            // The stack may still need the register's old value.
            if let Some(&old) = self.state.window.iter().find(|old| old.cell == cell) {
                let mut others = self.state;
                others.window.retain(|value| value.cell != cell);
                self.relocate(old, others.free_temporary());
            }
            if TEMPORARIES.contains(&value.cell) {
                self.relocate(value, cell);
            } else {
                self.emit(Op::Copy { ty: value.ty(), to: cell, a: value.cell }, self.state);
            }
        }
        self.state.window.pop();
        self.state =
            self.cache.with_contents(self.state, [Variable::Register(cell)], Some(value.ty()));
        Continue(())
    }

    fn calculate(&mut self, mut operation: Operation) -> Lowered {
        let [left, right] = match operation.inputs() {
            1 => self.operands().map_continue(|[only]| [only; 2])?,
            _ => self.operands()?,
        };
        let Some(ty) = operation.result_type(left.ty().max(right.ty())) else {
            return self.finish(Op::BailOut);
        };
        let [a, mut b] = self.convert_both([left, right], ty);
        if operation == Operation::Pow && self.simple_power(ty, a, b).is_some() {
            return Continue(());
        }
        // The back ends do more with a sum, such as using it directly as an index.
        if let (Operation::Sub, true, Some(bits)) =
            (operation, ty.is_integer(), self.cache.constant_bits(b))
            && bits as i64 > 0
        {
            operation = Operation::Add;
            b = self.cache.constant(bits.wrapping_neg());
        }
        self.emit_result(operation.inputs(), ty, |to| Op::Calculate { ty, to, operation, a, b });
        Continue(())
    }

    /// Lowers a power with a constant exponent to cheaper operations, if those give the same result.
    fn simple_power(&mut self, ty: Type, base: Cell, exponent: Cell) -> Option<()> {
        use Operation::{Add, Div, Mul, Sqrt};
        let so_far = SCRATCH[1];
        let steps = match from_bits(ty, self.cache.constant_bits(exponent)?).to_f64() {
            2.0 => vec![(Mul, base, base)],
            // A product of integers is exact. That of reals would be rounded at each step.
            whole @ 3.0..=7.0 if ty.is_integer() => {
                let further = std::iter::repeat_n((Mul, so_far, base), whole as usize - 2);
                [(Mul, base, base)].into_iter().chain(further).collect()
            }
            -1.0 if !ty.is_integer() => vec![(Div, self.cache.constant(1_f64.to_bits()), base)],
            // The sum turns the root of -0 into 0.
            0.5 => vec![(Sqrt, base, base), (Add, so_far, ZERO)],
            _ => return None,
        };
        let (&(operation, a, b), earlier) = steps.split_last()?;
        for &(operation, a, b) in earlier {
            self.emit(Op::Calculate { ty, to: so_far, operation, a, b }, self.state);
        }
        self.emit_result(2, ty, |to| Op::Calculate { ty, to, operation, a, b });
        Some(())
    }

    fn cast(&mut self, ty: Type) -> Lowered {
        let [value] = self.operands()?;
        if has_same_bits(value.ty(), ty) {
            self.state.window.pop();
            self.push(Value::new(value.cell, ty));
        } else {
            self.emit_result(1, ty, |to| Op::Cast { ty, to, a: value.cell, from: value.ty() });
        }
        Continue(())
    }

    fn get(&mut self, array: usize) -> Lowered {
        let [index] = self.operands()?;
        let ty = self.type_of(Variable::Array(array))?;
        self.require_integer(index.ty())?;
        self.emit_result(1, ty, |to| Op::Get { ty, to, array: array as u8, index: index.cell });
        Continue(())
    }

    fn put(&mut self, array: usize) -> Lowered {
        let [index, value] = self.operands()?;
        let ty = self.type_of(Variable::Array(array))?;
        self.require_integer(index.ty())?;
        if ty.is_integer() {
            self.require_integer(value.ty())?;
        }
        let a = self.convert(value, ty, SCRATCH[0]);
        self.emit(Op::Put { ty, array: array as u8, index: index.cell, a }, self.state.without(2));
        Continue(())
    }

    fn len(&mut self, array: usize) -> Lowered {
        let ty = self.type_of(Variable::Array(array))?;
        self.spill_down_to(WINDOW - 1);
        self.emit_result(0, Type::Int32, |to| Op::Len { ty, to, array: array as u8 });
        Continue(())
    }

    fn branch(&mut self, condition: Condition, target: usize) -> Lowered {
        let [left, right] = self.operands()?;
        self.spill_down_to(KEPT_ACROSS_JUMPS + 2);
        let (ty, [a, b]) = self.comparable([left, right]);
        let after = self.state.without(2);
        let edge = self.edge_to(after.at(target), target <= self.offset());
        self.emit(Op::Branch { ty, condition, a, b, edge }, after);
        Continue(())
    }

    /// Returns a type, and two cells that compare in it as these values do.
    fn comparable(&mut self, values @ [left, right]: [Value; 2]) -> (Type, [Cell; 2]) {
        let fits = |ty: Type| {
            let holds = |value: Value| match self.cache.constant_bits(value.cell) {
                Some(bits) => {
                    let constant = from_bits(value.ty(), bits);
                    cast(constant, ty).is_ok_and(|it| it.compare(constant).is_eq())
                }
                None => value.ty() <= ty && (value.ty(), ty) != (Type::Int64, Type::Double),
            };
            values.into_iter().all(holds)
        };
        let choices = match left.ty().max(right.ty()) {
            Type::Float | Type::Double => [Type::Double, Type::Int64],
            integer => [integer.max(Type::Int32); 2],
        };
        match choices.into_iter().find(|&ty| fits(ty)) {
            Some(ty) => (ty, self.convert_both(values, ty)),
            None if left.ty().is_integer() => {
                (Type::Double, self.split_comparison(left.cell, right.cell))
            }
            None => {
                let [b, a] = self.split_comparison(right.cell, left.cell);
                (Type::Double, [a, b])
            }
        }
    }

    /// No type holds both an `int64` and a real. But the `int64` is a multiple of 2048 plus a remainder,
    /// and a `double` holds each of those. So this compares the remainder with `real - multiple`. That
    /// difference is exact wherever the two are close.
    fn split_comparison(&mut self, integer: Cell, real: Cell) -> [Cell; 2] {
        let [remainder, rest] = SCRATCH;
        let unit = self.cache.constant(2048);
        let wide = |to, operation, a| Op::Calculate { ty: Type::Int64, to, operation, a, b: unit };
        let to_double = |to| Op::Cast { ty: Type::Double, to, a: to, from: Type::Int64 };
        for op in [
            wide(rest, Operation::Div, integer),
            wide(rest, Operation::Mul, rest),
            to_double(rest),
            Op::Calculate {
                ty: Type::Double,
                to: rest,
                operation: Operation::Sub,
                a: real,
                b: rest,
            },
            wide(remainder, Operation::Mod, integer),
            to_double(remainder),
        ] {
            self.emit(op, self.state);
        }
        [remainder, rest]
    }

    /// `assert` is a guard. If it fails, the block behind its edge bails out.
    fn assert(&mut self, expected: Operand) -> Lowered {
        let [found] = self.operands()?;
        if found.ty() != expected.ty() || self.state.failed_guards > 0 {
            return self.finish(Op::BailOut);
        }
        let ty = found.ty();
        let a = found.cell;
        let b = self.constant(expected).cell;
        let edge = self.edge_to(self.state.after_failed_guard(), false);
        self.emit(Op::Branch { ty, condition: Condition::NotEqual, a, b, edge }, self.state);
        Continue(())
    }

    fn require_integer(&mut self, ty: Type) -> Lowered {
        if ty.is_integer() { Continue(()) } else { self.finish(Op::BailOut) }
    }

    fn convert_both(&mut self, [left, right]: [Value; 2], ty: Type) -> [Cell; 2] {
        let a = self.convert(left, ty, SCRATCH[0]);
        [a, if right == left { a } else { self.convert(right, ty, SCRATCH[1]) }]
    }

    /// Returns a cell that holds `value` as a `ty`: its own, a constant, or `scratch`.
    fn convert(&mut self, value: Value, ty: Type, scratch: Cell) -> Cell {
        let from = value.ty();
        if has_same_bits(from, ty) {
            return value.cell;
        }
        let constant = self.cache.constant_bits(value.cell).map(|bits| from_bits(from, bits));
        if let Some(Ok(converted)) = constant.map(|constant| cast(constant, ty)) {
            return self.constant(converted).cell;
        }
        self.emit(Op::Cast { ty, to: scratch, a: value.cell, from }, self.state);
        scratch
    }

    fn input(&mut self, readable: u8) {
        let ty = Readable::from_number(readable).ty();
        let request = self.request(Opcode::Read, readable, ty);
        self.spill_down_to(WINDOW - 1);
        self.emit_result(0, ty, |to| Op::Input { ty, to, request });
    }

    fn output(&mut self, opcode: Opcode, decimals: u8) -> Lowered {
        let [value] = self.operands()?;
        let ty = value.ty();
        if opcode == Opcode::Print && ty != Type::Int8 {
            return self.finish(Op::BailOut);
        }
        let request = self.request(opcode, decimals, ty);
        self.emit(Op::Output { ty, a: value.cell, request }, self.state);
        Continue(())
    }

    fn text(&mut self, number: usize) {
        let a = self.cache.constant(number as u64);
        let request = self.request(Opcode::Text, 0, Type::Int32);
        self.emit(Op::Output { ty: Type::Int32, a, request }, self.state);
    }

    fn request(&mut self, opcode: Opcode, low_byte: u8, ty: Type) -> Cell {
        self.cache.constant(Request::new(opcode, low_byte, ty).0)
    }
}
