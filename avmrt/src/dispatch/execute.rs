//! What the dispatch loop does for each instruction of code that repeats.
//!
//! [`execute`] has an arm for each instruction, and is written as if there were no fusing: it
//! pushes the operands, runs the instruction, and stores the result. Done so at run time, that
//! would be slow. But its [`Form`] is a constant in each handler, and its stack is a small local [`Window`]. So the
//! compiler keeps only the path of that form, and there a push and the pop after it cancel out.
//! For `load i`, `push int32(1)`, `add`, `store i`, this is all that remains:
//!
//! 1. Check that the stack would have had room for two values.
//! 2. Read two registers, and check that they are not empty.
//! 3. Add, and check the result against the range of the wider type.
//! 4. Write one register.
//!
//! Any of the checks may fail. The operation has then changed nothing, because the window is a
//! copy. The first tier runs its first instruction, and so on until the one that traps.

use shared::internal::{Opcode, Operation, UnaryOperation, cast};
use shared::{Operand, Type};

use super::decode::Op;
use super::form::{Ending, Form, MAX_PUSHES};
use super::window::Window;
use crate::state::calls::CallStack;
use crate::state::heap::Heap;
use crate::state::stack::GUARD;

/// The parts of the machine that operations work on.
pub struct Run<'a> {
    pub slots: &'a mut [Operand],
    pub registers: &'a mut [Option<Operand>],
    pub calls: &'a mut CallStack,
    pub heap: &'a mut Heap,
    pub fuel: u64,
}

/// What nearly every operation needs. It stays in the processor's registers.
pub struct Top {
    /// Adding to a `u32` cannot overflow a `usize`, which saves a check.
    pub depth: u32,
    /// A copy of the top value. Reading it back from its slot would have to wait for the store.
    pub value: Operand,
}

/// Where an operation sends the run.
pub enum Next {
    Onward,
    Forward(u32),
    /// A backward jump, a call or a return.
    Repeat(u32),
}

/// Executes one operation. `None` leaves it to the first tier.
#[inline(always)]
pub fn execute(
    pushes: usize,
    opcode: Opcode,
    ending: Ending,
    op: &Op,
    run: &mut Run<'_>,
    Top { depth, value }: &mut Top,
) -> Option<Next> {
    let (needs, grows) = Form { pushes, opcode, ending }.stack_needs();
    let base = *depth as usize;
    if base < needs || base + GUARD + grows > run.slots.len() {
        return None;
    }
    let slots = &mut run.slots[base..base + GUARD + grows];
    let mut stack = Window::new(slots, *value);
    for source in 0..MAX_PUSHES {
        if source < pushes {
            stack.push((*run.registers.get(op.sources[source] as usize)?)?);
        }
    }
    let argument = usize::from(op.argument);
    let mut stored = None;
    let mut next = Next::Onward;

    match opcode {
        Opcode::Push => {}
        Opcode::Pop => _ = stack.pop(),
        Opcode::Dup => stack.push(stack.top()),
        Opcode::Over => stack.push(stack.second()),
        Opcode::Swap => {
            let top = stack.pop();
            let second = stack.pop();
            stack.push(top);
            stack.push(second);
        }
        Opcode::Rot => {
            let top = stack.pop();
            let second = stack.pop();
            let third = stack.pop();
            stack.push(second);
            stack.push(top);
            stack.push(third);
        }
        Opcode::Store => stored = Some(stack.pop()),
        Opcode::Assert if Some(stack.top()) == *run.registers.get(op.target as usize)? => {}

        Opcode::Add => stack.binary(Operation::Add)?,
        Opcode::Sub => stack.binary(Operation::Sub)?,
        Opcode::Mul => stack.binary(Operation::Mul)?,
        Opcode::Div => stack.binary(Operation::Div)?,
        Opcode::Mod => stack.binary(Operation::Mod)?,
        Opcode::Min => stack.binary(Operation::Min)?,
        Opcode::Max => stack.binary(Operation::Max)?,
        Opcode::And => stack.binary(Operation::And)?,
        Opcode::Or => stack.binary(Operation::Or)?,
        Opcode::Xor => stack.binary(Operation::Xor)?,
        Opcode::Shl => stack.binary(Operation::Shl)?,
        Opcode::Shr => stack.binary(Operation::Shr)?,
        Opcode::Atan2 => stack.binary(Operation::Atan2)?,
        Opcode::Neg => stack.unary(UnaryOperation::Neg)?,
        Opcode::Abs => stack.unary(UnaryOperation::Abs)?,
        Opcode::Sqrt => stack.unary(UnaryOperation::Sqrt)?,
        Opcode::Not => stack.unary(UnaryOperation::Not)?,
        Opcode::Floor => stack.unary(UnaryOperation::Floor)?,
        Opcode::Ceil => stack.unary(UnaryOperation::Ceil)?,
        Opcode::Round => stack.unary(UnaryOperation::Round)?,
        Opcode::Sin => stack.unary(UnaryOperation::Sin)?,
        Opcode::Cos => stack.unary(UnaryOperation::Cos)?,
        Opcode::Tan => stack.unary(UnaryOperation::Tan)?,
        Opcode::Exp => stack.unary(UnaryOperation::Exp)?,
        Opcode::Log => stack.unary(UnaryOperation::Log)?,
        Opcode::Cast => {
            let ty = *Type::ALL.get(argument)?;
            let value = stack.pop();
            stack.push(cast(value, ty).ok()?);
        }

        Opcode::Get => {
            let index = stack.pop();
            stack.push(run.heap.get(argument, index).ok()?);
        }
        Opcode::Put => {
            let value = stack.pop();
            run.heap.put(argument, stack.pop(), value).ok()?;
        }
        Opcode::Len => stack.push(run.heap.length(argument).ok()?.into()),

        Opcode::Jmp => next = jump(op, &mut run.fuel)?,
        Opcode::Jeq | Opcode::Jne | Opcode::Jlt | Opcode::Jle | Opcode::Jgt | Opcode::Jge => {
            let top = stack.pop();
            if opcode.jumps_for(stack.pop(), top) {
                next = jump(op, &mut run.fuel)?;
            }
        }
        Opcode::Call => {
            let fuel = run.fuel.checked_sub(1)?;
            run.calls.push_if_room(op.next)?;
            run.fuel = fuel;
            next = Next::Repeat(op.target);
        }
        Opcode::Ret => next = Next::Repeat(run.calls.pop()?),
        _ => return None,
    }

    if ending == Ending::StoreAndJump {
        next = jump(op, &mut run.fuel)?;
    }
    // Nothing can fail from here on.
    if stored.is_some() {
        run.registers[argument] = stored;
    }
    if ending == Ending::DupAndStore {
        stack.push(stack.top());
    }
    if ending != Ending::Nothing {
        run.registers[usize::from(op.result)] = Some(stack.pop());
    }
    stack.write_back(slots);
    *value = stack.top();
    *depth = depth.wrapping_add_signed(stack.growth());
    Some(next)
}

#[inline(always)]
fn jump(op: &Op, fuel: &mut u64) -> Option<Next> {
    if op.target >= op.next {
        return Some(Next::Forward(op.target));
    }
    *fuel = fuel.checked_sub(1)?;
    Some(Next::Repeat(op.target))
}
