//! The first tier: the meaning of every instruction, carried out one at a time.
//!
//! The faster tiers only take shortcuts. Whatever they do not know or find doubtful comes here, and
//! so every trap is raised here. An instruction that fails changes nothing.

use std::io::{self, Write};

use shared::internal::bytecode::Module;
use shared::internal::bytecode::code::{self, Instruction};
use shared::internal::instruction::Opcode;
use shared::internal::limits::{DEFAULT_FUEL, REGISTERS};
use shared::internal::operand::{OperandText, Operation};
use shared::{Operand, Type};

use crate::stack::Stack;
use crate::trap_kind::TrapKind;

/// Everything that a program can change.
pub struct Core {
    pub stack: Stack,
    pub registers: Box<[Option<Operand>; REGISTERS]>,
    /// The offset of the next instruction.
    pub offset: usize,
    /// The backward jumps that may still be taken.
    pub fuel: u64,
    /// Where `dump` gathers its lines, to write many at once.
    text: String,
}

/// Where an instruction leaves the run.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Flow {
    Forward,
    Backward,
    Exit,
}

/// Why an instruction was not carried out.
pub enum Halt {
    Trap(TrapKind),
    Output(io::Error),
}

impl From<TrapKind> for Halt {
    #[cold]
    fn from(kind: TrapKind) -> Self {
        Self::Trap(kind)
    }
}

impl Core {
    pub fn new() -> Self {
        let registers = Box::new([None; REGISTERS]);
        Self { stack: Stack::new(), registers, offset: 0, fuel: DEFAULT_FUEL, text: String::new() }
    }

    /// Carries out the next instruction.
    #[inline(always)]
    pub fn step(&mut self, module: &Module, out: &mut dyn Write) -> Result<Flow, Halt> {
        let Instruction { opcode, argument, next } =
            code::decode(module.code(), self.offset).ok_or(TrapKind::NoExit)?;
        if self.stack.depth() < opcode.inputs() {
            return Err(shortage(opcode).into());
        }
        let [second, top] = self.stack.top_two();

        match opcode {
            Opcode::Push => self.stack.push(module.constants()[argument])?,
            Opcode::Pop => self.stack.replace(1, []),
            Opcode::Add => self.calculate(Operation::Add, second, top)?,
            Opcode::Sub => self.calculate(Operation::Sub, second, top)?,
            Opcode::Mul => self.calculate(Operation::Mul, second, top)?,
            Opcode::Div => self.calculate(Operation::Div, second, top)?,
            Opcode::Mod => self.calculate(Operation::Mod, second, top)?,
            Opcode::Dump => self.dump(out).map_err(Halt::Output)?,
            Opcode::Assert if top == module.constants()[argument] => {}
            Opcode::Assert => return Err(TrapKind::AssertFailed.into()),
            Opcode::Print if top.ty() == Type::Int8 => {
                out.write_all(&(top.to_f64() as i8).to_le_bytes()).map_err(Halt::Output)?;
            }
            Opcode::Print => return Err(TrapKind::NotInt8.into()),
            Opcode::Exit => return Ok(Flow::Exit),

            Opcode::Swap => self.stack.replace(2, [top, second]),
            Opcode::Sort => self.stack.sort()?,
            Opcode::Dup => self.stack.push(top)?,
            Opcode::Clear => self.stack.clear(),

            Opcode::Store => {
                self.registers[argument] = Some(top);
                self.stack.replace(1, []);
            }
            Opcode::Load => {
                self.stack.push(self.registers[argument].ok_or(TrapKind::EmptyRegister)?)?;
            }

            Opcode::Jmp => return self.jump(argument, 0),
            Opcode::Jeq | Opcode::Jne | Opcode::Jlt | Opcode::Jle | Opcode::Jgt | Opcode::Jge => {
                if opcode.jumps_when(second.compare(top)) {
                    return self.jump(argument, 2);
                }
                self.stack.replace(2, []);
            }
        }
        self.offset = next;
        Ok(Flow::Forward)
    }

    #[inline(always)]
    fn calculate(
        &mut self,
        operation: Operation,
        left: Operand,
        right: Operand,
    ) -> Result<(), TrapKind> {
        let result = operation.apply(left, right).map_err(TrapKind::of_arithmetic)?;
        self.stack.replace(2, [result]);
        Ok(())
    }

    /// Pays before it pops, so that a jump that finds no fuel can be tried again.
    #[inline(always)]
    fn jump(&mut self, target: usize, operands: usize) -> Result<Flow, Halt> {
        let is_backward = target <= self.offset;
        self.fuel = self.fuel.checked_sub(is_backward.into()).ok_or(TrapKind::OutOfFuel)?;
        self.stack.replace(operands, []);
        self.offset = target;
        Ok(if is_backward { Flow::Backward } else { Flow::Forward })
    }

    #[inline(never)]
    fn dump(&mut self, out: &mut dyn Write) -> io::Result<()> {
        const VALUES_PER_WRITE: usize = 1024;
        for values in self.stack.values().rchunks(VALUES_PER_WRITE) {
            self.text.clear();
            for value in values.iter().rev() {
                value.write_text(&mut self.text).map_err(io::Error::other)?;
                self.text.push('\n');
            }
            out.write_all(self.text.as_bytes())?;
        }
        Ok(())
    }
}

#[cold]
fn shortage(opcode: Opcode) -> TrapKind {
    if opcode.inputs() == 1 { TrapKind::EmptyStack } else { TrapKind::TooFewValues }
}
