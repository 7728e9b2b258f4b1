//! The first tier: the meaning of every instruction, executed one at a time.
//!
//! A VM with several engines has a problem: each of them must agree with the others in every
//! corner, down to which error comes first. The obvious way is to write every rule in every engine,
//! and then they drift apart. Here only [`Core::step`] knows which trap an instruction raises. A
//! faster tier restates the cases that succeed, and hands the rest to this file.
//!
//! That works because of one rule: **an instruction that fails changes nothing.** Each arm below
//! first looks at its operands, then does all that can fail, and only then changes the state. Take
//! `add` with `int8(100)` twice on the stack:
//!
//! 1. `decode` reads the word `0x0300`: the opcode `add`, with no argument.
//! 2. The instruction table says that `add` has two inputs, and the stack has two values.
//! 3. The values are copied, not popped. 200 is not an `int8`, so the result is an `overflow`.
//! 4. The stack and the offset are still as they were. So the error message can show both values,
//!    and a run that stopped for fuel can go on by trying the same instruction again.
//!
//! The code is verified, so its constants, registers and targets exist. Nothing here checks them.
//!
//! This tier is slow on purpose. It decodes an instruction each time it runs, and keeps all its
//! state in memory. `dispatch/` shows what it takes to do better.

use shared::Type;
use shared::internal::code::{self, Instruction};
use shared::internal::{
    Effect, Module, Opcode, Readable, TrapKind, arithmetic_trap, cast, has_type, to_bits,
};

use crate::halt::Halt;
use crate::outside::Outside;
use crate::outside::values::write_number;
use crate::state::Core;

/// Where an instruction leaves the run.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Flow {
    Forward,
    /// It was a backward jump, a call or a return, so the code that follows may be hot.
    Repeat,
    Exit,
}

impl Core {
    /// Runs to the end in this tier alone, and adds the instructions to `count`.
    #[inline(never)]
    pub fn run_stepwise(
        &mut self,
        module: &Module,
        outside: &mut Outside<'_>,
        count: &mut u64,
    ) -> Result<Flow, Halt> {
        loop {
            let flow = self.step(module, outside)?;
            *count += 1;
            if flow == Flow::Exit {
                return Ok(flow);
            }
        }
    }

    /// Executes the next instruction.
    #[inline(always)]
    pub fn step(&mut self, module: &Module, outside: &mut Outside<'_>) -> Result<Flow, Halt> {
        let instruction @ Instruction { opcode, argument, low_byte, next } =
            code::decode(module.code(), self.offset).ok_or(TrapKind::NoExit)?;
        if self.stack.depth() < opcode.inputs() {
            return Err(opcode.shortage_trap().into());
        }
        // On a shallow stack these are filler, which the check above keeps an arm from using.
        let [second, top] = self.stack.top_two();
        let out = &mut *outside.out;

        match opcode {
            Opcode::Push => self.stack.push(module.constant(argument))?,
            Opcode::Pop => self.stack.replace(1, []),
            Opcode::Dump => self.dump(out).map_err(Halt::Output)?,
            Opcode::Assert if top == module.constant(argument) => {}
            Opcode::Assert => return Err(TrapKind::AssertFailed.into()),
            Opcode::Print if has_type(top, Type::Int8) => {
                out.write_all(&[to_bits(top) as u8]).map_err(Halt::Output)?;
            }
            Opcode::Print => return Err(TrapKind::NotInt8.into()),
            Opcode::Exit => return Ok(Flow::Exit),
            Opcode::Fail => return Err(TrapKind::Failed.into()),

            Opcode::Swap => self.stack.replace(2, [top, second]),
            Opcode::Sort => self.stack.sort()?,
            Opcode::Dup => self.stack.push(top)?,
            Opcode::Clear => self.stack.clear(),
            Opcode::Over => self.stack.push(second)?,
            Opcode::Rot => {
                let third = self.stack.values()[self.stack.depth() - 3];
                self.stack.replace(3, [second, top, third]);
            }

            Opcode::Store => {
                self.registers[argument] = Some(top);
                self.stack.replace(1, []);
            }
            Opcode::Load => {
                self.stack.push(self.registers[argument].ok_or(TrapKind::EmptyRegister)?)?;
            }

            Opcode::Jmp => return self.jump(argument, 0),

            Opcode::Call => {
                // Three limits can fail, so the fuel is stored only after the last.
                let fuel = self.fuel.checked_sub(1).ok_or(TrapKind::OutOfFuel)?;
                self.calls.push(next as u32)?;
                let locals = module.locals_at(argument);
                if !self.saved.reserve(locals.len()) {
                    self.calls.pop();
                    return Err(TrapKind::StackLimit.into());
                }
                self.saved.set_aside(locals, &mut self.registers);
                self.fuel = fuel;
                self.offset = argument;
                return Ok(Flow::Repeat);
            }
            Opcode::Ret => {
                let offset = self.calls.pop().ok_or(TrapKind::NoCaller)?;
                self.saved.restore(module.locals_of_call(offset), &mut self.registers);
                self.offset = offset as usize;
                return Ok(Flow::Repeat);
            }
            // The call has done the work.
            Opcode::Local => {}

            Opcode::Cast => {
                let result = cast(top, instruction.named_type()).map_err(arithmetic_trap)?;
                self.stack.replace(1, [result]);
            }

            Opcode::Alloc => {
                self.heap.alloc(argument, second, top)?;
                self.stack.replace(2, []);
            }
            Opcode::Get => self.stack.replace(1, [self.heap.get(argument, top)?]),
            Opcode::Put => {
                self.heap.put(argument, second, top)?;
                self.stack.replace(2, []);
            }
            Opcode::Len => self.stack.push(self.heap.length(argument)?.into())?,

            Opcode::Write => write_number(top, None, out).map_err(Halt::Output)?,
            Opcode::Text => out.write_all(module.text(argument)).map_err(Halt::Output)?,
            Opcode::Fixed => write_number(top, Some(argument), out).map_err(Halt::Output)?,

            Opcode::Read | Opcode::ReadOr => {
                let readable = Readable::from_number(low_byte);
                let read = outside.input.as_mut().map(|input| self.read(readable, input, out));
                match read.transpose()? {
                    Some(true) => {}
                    _ if opcode == Opcode::ReadOr => return self.jump(argument, 0),
                    _ => return Err(TrapKind::EndOfInput.into()),
                }
            }
            Opcode::Host => {
                outside.host.as_mut().ok_or(TrapKind::NoHost)?.call(argument, &mut self.stack)?;
            }

            // The table says all there is to know about the rest.
            _ => match opcode.info().effect {
                Effect::Calculate(operation) => {
                    let left = if operation.inputs() == 2 { second } else { top };
                    let result = operation.apply(left, top).map_err(arithmetic_trap)?;
                    self.stack.replace(operation.inputs(), [result]);
                }
                Effect::If(condition) if condition.holds(second, top) => {
                    return self.jump(argument, 2);
                }
                Effect::If(_) => self.stack.replace(2, []),
                _ => unreachable!("`{opcode}` needs an arm"),
            },
        }
        self.offset = next;
        Ok(Flow::Forward)
    }

    /// Only a backward jump uses fuel, since only that can make a loop. It pays before it pops, so
    /// that a jump that finds no fuel can be tried again.
    #[inline(always)]
    fn jump(&mut self, target: usize, operands: usize) -> Result<Flow, Halt> {
        let is_backward = target <= self.offset;
        self.fuel = self.fuel.checked_sub(is_backward.into()).ok_or(TrapKind::OutOfFuel)?;
        self.stack.replace(operands, []);
        self.offset = target;
        Ok(if is_backward { Flow::Repeat } else { Flow::Forward })
    }
}
