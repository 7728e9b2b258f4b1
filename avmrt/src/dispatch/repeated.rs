//! The dispatch loop for code that repeats.
//!
//! [`execute`] has an arm for each instruction, and is written as if there were no fusing: it
//! pushes the operands, runs the instruction, and stores the result. Done so at run time, that
//! would be slow. But its [`Form`] is a constant, and its stack is a small local [`Window`]. So the
//! compiler makes one copy for each form, and in that copy a push and the pop after it cancel out.
//! For `load i`, `push int32(1)`, `add`, `store i`, this is all that remains:
//!
//! 1. Check that the stack would have had room for two values.
//! 2. Read two registers, and check that they are not empty.
//! 3. Add, and check the result against the range of the wider type.
//! 4. Write one register.
//!
//! Any of the checks may fail. The operation has then changed nothing, because the window is a
//! copy. The first tier runs its first instruction, and so on until the one that traps.

use seq_macro::seq;
use shared::internal::{Opcode, Operation, UnaryOperation, cast};
use shared::{Operand, Type};

use super::decode::{DecodedCode, Op};
use super::form::{Ending, Form, MAX_PUSHES};
use crate::state::Core;
use crate::state::calls::CallStack;
use crate::state::heap::Heap;
use crate::state::stack::GUARD;

/// Why the loop has returned.
pub enum Stop {
    /// The next instruction is rare, or fails.
    ForFirstTier,
    AtUndecodedCode,
    OverBudget,
}

/// The state of the run while it is in the loop. It is a local value, so that the compiler can keep
/// its fields in the processor's registers.
struct Run<'a> {
    slots: &'a mut [Operand],
    depth: usize,
    /// A copy of the top value. Reading it back from its slot would have to wait for the store.
    top: Operand,
    registers: &'a mut [Option<Operand>],
    calls: &'a mut CallStack,
    heap: &'a mut Heap,
    fuel: &'a mut u64,
}

/// Where an operation sends the run.
enum Next {
    Onward,
    Forward(u32),
    /// A backward jump, a call or a return.
    Repeat(u32),
}

/// Runs from the present offset, and adds the instructions that it executes to `count`.
#[inline(never)]
pub fn run(core: &mut Core, code: &DecodedCode, count: &mut u64, budget: u64) -> Stop {
    let Core { stack, registers, calls, heap, fuel, .. } = core;
    let depth = stack.depth();
    let [_, top] = stack.top_two();
    let mut run = Run { slots: stack.guarded_slots(), depth, top, registers, calls, heap, fuel };
    let ops = &code.ops[..];
    let mut ahead = ops[code.index_at(core.offset)..].iter();
    let allowed = budget.saturating_sub(*count).min(i64::MAX as u64) as i64;
    let mut left = allowed;

    let (stop, offset) = loop {
        let op = ahead.next().expect("decoded code ends in a link");
        let next = seq!(FORM in 0..=255 {
            match op.form {
                #(FORM => execute::<FORM>(op, &mut run),)*
            }
        });
        let Some(next) = next else { break (Stop::ForFirstTier, op.offset) };
        left -= i64::from(op.length);
        let target = match next {
            Next::Onward => continue,
            Next::Repeat(target) if left <= 0 => break (Stop::OverBudget, target),
            Next::Forward(target) | Next::Repeat(target) => target,
        };
        let Some(rest) = ops.get(code.index_at(target as usize)..) else {
            break (Stop::AtUndecodedCode, target);
        };
        ahead = rest.iter();
    };
    let depth = run.depth;
    core.stack.set_depth(depth);
    core.offset = offset as usize;
    *count += allowed.abs_diff(left);
    stop
}

/// Executes one operation. `None` leaves it to the first tier.
#[inline(always)]
fn execute<const FORM: u8>(op: &Op, run: &mut Run<'_>) -> Option<Next> {
    let form = const { Form::from_number(FORM) }?;
    let (needs, grows) = const {
        match Form::from_number(FORM) {
            Some(form) => form.stack_needs(),
            None => (0, 0),
        }
    };
    let mut stack = Window::of(run, needs, grows)?;
    for &source in &op.sources[..form.pushes] {
        stack.push((*run.registers.get(source as usize)?)?);
    }
    let argument = usize::from(op.argument);
    let mut stored = None;
    let mut next = Next::Onward;

    match form.opcode {
        Opcode::Push => {}
        Opcode::Pop => stack.shuffle(|[_]| []),
        Opcode::Dup => stack.shuffle(|[top]| [top, top]),
        Opcode::Swap => stack.shuffle(|[second, top]| [top, second]),
        Opcode::Over => stack.shuffle(|[second, top]| [second, top, second]),
        Opcode::Rot => stack.shuffle(|[third, second, top]| [second, top, third]),
        Opcode::Store => stored = Some(stack.pop()),
        Opcode::Assert => {
            let expected = (*run.registers.get(op.target as usize)?)?;
            stack.replace_top(|top| (top == expected).then_some(top))?;
        }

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
        Opcode::Neg => stack.unary(UnaryOperation::Neg)?,
        Opcode::Abs => stack.unary(UnaryOperation::Abs)?,
        Opcode::Sqrt => stack.unary(UnaryOperation::Sqrt)?,
        Opcode::Not => stack.unary(UnaryOperation::Not)?,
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

        Opcode::Jmp => next = run.jump(op)?,
        Opcode::Jeq | Opcode::Jne | Opcode::Jlt | Opcode::Jle | Opcode::Jgt | Opcode::Jge => {
            let top = stack.pop();
            if form.opcode.jumps_for(stack.pop(), top) {
                next = run.jump(op)?;
            }
        }
        Opcode::Call => {
            let fuel = run.fuel.checked_sub(1)?;
            run.calls.push_if_room(op.next)?;
            *run.fuel = fuel;
            next = Next::Repeat(op.target);
        }
        Opcode::Ret => next = Next::Repeat(run.calls.pop()?),
        _ => return None,
    }

    if form.ending == Ending::StoreAndJump {
        next = run.jump(op)?;
    }
    // Nothing can fail from here on.
    if stored.is_some() {
        run.registers[argument] = stored;
    }
    if form.ending == Ending::DupAndStore {
        stack.shuffle(|[top]| [top, top]);
    }
    if form.ending != Ending::Nothing {
        run.registers[usize::from(op.result)] = Some(stack.pop());
    }
    stack.write_back(run);
    Some(next)
}

impl Run<'_> {
    #[inline(always)]
    fn jump(&mut self, op: &Op) -> Option<Next> {
        if op.target >= op.next {
            return Some(Next::Forward(op.target));
        }
        *self.fuel = self.fuel.checked_sub(1)?;
        Some(Next::Repeat(op.target))
    }
}

/// A copy of the top of the stack, with room above it. Its length is always known at compile time,
/// so it takes no memory, and a value that is not used is never read.
struct Window {
    values: [Operand; GUARD + MAX_PUSHES + 2],
    length: usize,
    /// The values below this index are unchanged.
    lowest: usize,
}

impl Window {
    /// Checks once for the whole operation that the stack has enough values and enough room.
    #[inline(always)]
    fn of(run: &Run<'_>, needs: usize, grows: usize) -> Option<Self> {
        if run.depth < needs {
            return None;
        }
        let slots = run.slots.get(run.depth..run.depth + GUARD + grows)?;
        let mut values = [run.top; _];
        values[..GUARD - 1].copy_from_slice(&slots[..GUARD - 1]);
        Some(Self { values, length: GUARD, lowest: GUARD })
    }

    #[inline(always)]
    fn write_back(self, run: &mut Run<'_>) {
        for index in self.lowest..self.length {
            run.slots[run.depth + index] = self.values[index];
        }
        run.top = self.values[self.length - 1];
        run.depth = run.depth + self.length - GUARD;
    }

    #[inline(always)]
    fn push(&mut self, value: Operand) {
        self.values[self.length] = value;
        self.length += 1;
    }

    #[inline(always)]
    fn pop(&mut self) -> Operand {
        self.length -= 1;
        self.lowest = self.lowest.min(self.length);
        self.values[self.length]
    }

    #[inline(always)]
    fn shuffle<const IN: usize, const OUT: usize>(
        &mut self,
        rearrange: impl Fn([Operand; IN]) -> [Operand; OUT],
    ) {
        let mut inputs = [self.values[0]; IN];
        for index in 0..IN {
            inputs[IN - 1 - index] = self.pop();
        }
        for value in rearrange(inputs) {
            self.push(value);
        }
    }

    #[inline(always)]
    fn replace_top(&mut self, replace: impl Fn(Operand) -> Option<Operand>) -> Option<()> {
        let result = replace(self.pop())?;
        self.push(result);
        Some(())
    }

    #[inline(always)]
    fn unary(&mut self, operation: UnaryOperation) -> Option<()> {
        let result = operation.apply(self.pop()).ok()?;
        self.push(result);
        Some(())
    }

    #[inline(always)]
    fn binary(&mut self, operation: Operation) -> Option<()> {
        let right = self.pop();
        let left = self.pop();
        // The remainder of reals is a library call. With one call in the loop, the compiler would
        // keep less of the state in registers.
        if operation == Operation::Mod && !left.ty().max(right.ty()).is_integer() {
            return None;
        }
        self.push(operation.apply(left, right).ok()?);
        Some(())
    }
}
