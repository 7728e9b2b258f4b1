//! One block: what each instruction is lowered to, and where the block ends.

use std::ops::ControlFlow::Continue;

use avm_ir::{BlockId, Cell, Condition, Op, OpId, State, Value};
use shared::Type;
use shared::internal::code::{self, Instruction};
use shared::internal::{Module, Opcode};

use super::builder::{Builder, Lowered};
use crate::hot::cache::{Cache, MAX_BLOCK_INSTRUCTIONS};
use crate::hot::types::Variable;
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
    let mut builder = Builder::new(cache, module, core, state);
    let mut instructions = 0;
    while lower_next(&mut builder, &state, instructions).is_continue() {
        instructions += 1;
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
    let Some(Instruction { opcode, argument, low_byte, mut next }) =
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
            let ty = block.type_of(Variable::Register(argument))?;
            block.push(Value::new(argument as Cell, ty));
        }
        Opcode::Store => block.store(argument, next)?,

        Opcode::Pop => shuffle(block, |[_]| [])?,
        Opcode::Dup => shuffle(block, |[top]| [top, top])?,
        Opcode::Swap => shuffle(block, |[second, top]| [top, second])?,
        Opcode::Over => shuffle(block, |[second, top]| [second, top, second])?,
        Opcode::Rot => shuffle(block, |[third, second, top]| [second, top, third])?,

        _ if let Some(operation) = opcode.operation() => block.binary(operation)?,
        _ if let Some(operation) = opcode.unary_operation() => block.unary(operation)?,
        Opcode::Cast => block.cast(Type::ALL[argument])?,
        Opcode::Assert => block.assert(module.constant(argument))?,

        Opcode::Jmp if argument <= offset => return block.finish_with_jump(argument, true),
        Opcode::Jmp => next = argument,
        Opcode::Jeq => block.branch(Condition::Equal, argument)?,
        Opcode::Jne => block.branch(Condition::NotEqual, argument)?,
        Opcode::Jlt => block.branch(Condition::Less, argument)?,
        Opcode::Jle => block.branch(Condition::LessOrEqual, argument)?,
        Opcode::Jgt => block.branch(Condition::Greater, argument)?,
        Opcode::Jge => block.branch(Condition::GreaterOrEqual, argument)?,
        Opcode::Call => next = block.call(argument, next)?,
        Opcode::Ret => next = block.ret()?,

        Opcode::Get => block.get(argument)?,
        Opcode::Put => block.put(argument)?,
        Opcode::Len => block.len(argument)?,
        Opcode::Alloc => {
            let [_, element] = block.operands()?;
            block.spill_down_to(0);
            // If `alloc` fails, the run leaves lowered code, which sets the tags again on entry.
            if let Some(retag) = block.retag(Variable::Array(argument), element.ty()) {
                block.emit(retag, block.state);
            }
            let types = block.types_with(Variable::Array(argument), element.ty());
            return block.finish_with_step(State { types, ..block.state.at(next) });
        }

        // At the end of the input this bails out, and the first tier takes the jump of an `else`.
        Opcode::Read | Opcode::ReadOr => block.input(low_byte),
        Opcode::Print | Opcode::Write | Opcode::Fixed => block.output(opcode, low_byte)?,
        Opcode::Text => block.text(argument),

        Opcode::Dump | Opcode::Host | Opcode::Sort | Opcode::Clear => {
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
    block.spill_down_to(avm_ir::WINDOW - OUT.saturating_sub(IN));
    block.state = block.state.without(IN);
    rearrange(operands).into_iter().for_each(|value| block.push(value));
    Continue(())
}
