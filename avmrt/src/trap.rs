//! What stops a run, and how it is put into words.

use std::fmt;

use shared::internal::bytecode::code::{self, Instruction};
use shared::internal::operand::{OperandText, Operation};
use shared::internal::text::counted;
use shared::{ArithmeticError, Operand};

use crate::program::Program;
use crate::step::Core;
use crate::trap_kind::TrapKind;

/// An instruction that could not be carried out. It displays as a sentence that names the values
/// involved.
#[derive(Clone, Debug, thiserror::Error)]
pub struct Trap {
    // Only facts are kept, so that a trap allocates nothing until it is displayed.
    kind: TrapKind,
    program: Program,
    offset: usize,
    second: Option<Operand>,
    top: Option<Operand>,
    depth: usize,
    fuel_given: u64,
    /// Whether it was the system, and not the limit, that kept the stack from growing.
    is_below_limit: bool,
}

impl Trap {
    /// A failed instruction changes nothing, so `core` still holds everything that it saw.
    #[cold]
    pub(crate) fn new(kind: TrapKind, program: &Program, core: &Core, fuel_given: u64) -> Self {
        let mut newest_first = core.stack.values().iter().rev().copied();
        let (top, second) = (newest_first.next(), newest_first.next());
        let (offset, depth) = (core.offset, core.stack.depth());
        let is_below_limit = depth < core.stack.limit();
        Self {
            kind,
            program: program.clone(),
            offset,
            second,
            top,
            depth,
            fuel_given,
            is_below_limit,
        }
    }

    /// What went wrong.
    pub fn kind(&self) -> TrapKind {
        self.kind
    }

    /// The source line of the instruction, counted from 1, unless the program is stripped.
    pub fn line(&self) -> Option<u32> {
        self.program.module().line(self.offset)
    }

    /// The offset of the instruction, as the disassembly shows it.
    pub fn offset(&self) -> usize {
        self.offset
    }

    fn instruction(&self) -> Option<Instruction> {
        code::decode(self.program.module().code(), self.offset)
    }

    /// The operation that failed, with its left and right operand.
    fn arithmetic(&self) -> Option<(Operation, Operand, Operand)> {
        Some((self.instruction()?.opcode.operation()?, self.second?, self.top?))
    }

    /// What the user of a command can do about it.
    #[cfg(feature = "cli")]
    pub(crate) fn help(&self) -> Option<String> {
        Some(match self.kind {
            TrapKind::Overflow | TrapKind::Underflow => {
                let (_, left, right) = self.arithmetic()?;
                shared::internal::operand::describe_range(left.ty().max(right.ty()))
            }
            TrapKind::AssertFailed => {
                let expected = self.program.module().constants()[self.instruction()?.argument];
                let same_value = self.top?.compare(expected).is_eq();
                same_value.then(|| "`assert` compares the type as well as the value".into())?
            }
            TrapKind::NotInt8 => "`print` writes one byte; `dump` writes numbers".into(),
            TrapKind::EmptyRegister => {
                let register = self.instruction()?.argument;
                let name = self.program.module().register_text(register);
                if register < shared::internal::limits::NUMBERED_REGISTERS {
                    format!("fill it with `store {name}`; `--set` fills named registers only")
                } else {
                    format!("fill it with `store {name}`, or give it with `--set {name}=VALUE`")
                }
            }
            TrapKind::NoExit => "end the program with `exit`".into(),
            TrapKind::OutOfFuel => {
                "if the loop does end, allow more with `--fuel N` or `--fuel unlimited`".into()
            }
            TrapKind::StackLimit if self.is_below_limit => return None,
            TrapKind::StackLimit => "if the program needs more, raise `--max-stack`".into(),
            TrapKind::EmptyStack | TrapKind::TooFewValues | TrapKind::DivisionByZero => {
                return None;
            }
        })
    }

    fn write_arithmetic(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Some((operation, left, right)) = self.arithmetic() else { return Ok(()) };
        let ty = left.ty().max(right.ty());
        let outcome = match operation.apply(left, right) {
            Err(ArithmeticError::DivisionByZero) if operation == Operation::Mod => {
                return write!(out, "cannot take the remainder of {} by zero", left.compact());
            }
            Err(ArithmeticError::DivisionByZero) => {
                return write!(out, "cannot divide {} by zero", left.compact());
            }
            Err(ArithmeticError::Overflow) => "above the largest",
            Err(ArithmeticError::Underflow) => "below the lowest",
            _ => "too close to zero for a",
        };
        write!(
            out,
            "{} {} {} is {outcome} {ty}",
            left.compact(),
            operation.symbol(),
            right.compact()
        )
    }
}

impl fmt::Display for Trap {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let module = self.program.module();
        let Some(Instruction { opcode, argument, .. }) = self.instruction() else {
            return write!(out, "the program ends without `exit`");
        };
        let top = fmt::from_fn(|out| match self.top {
            Some(top) => write!(out, "{}", top.compact()),
            None => write!(out, "nothing"),
        });
        match self.kind {
            TrapKind::EmptyStack => write!(out, "`{opcode}` needs a value, but the stack is empty"),
            TrapKind::TooFewValues => {
                write!(out, "`{opcode}` needs {} values, but the stack ", opcode.inputs())?;
                match self.depth {
                    0 => write!(out, "is empty"),
                    1 => write!(out, "holds only {top}"),
                    depth => write!(out, "holds only {depth}"),
                }
            }
            TrapKind::Overflow | TrapKind::Underflow | TrapKind::DivisionByZero => {
                self.write_arithmetic(out)
            }
            TrapKind::AssertFailed => {
                write!(out, "expected {}, found {top}", module.constants()[argument].compact())
            }
            TrapKind::NotInt8 => write!(out, "`{opcode}` needs an int8, found {top}"),
            TrapKind::EmptyRegister => {
                write!(out, "register `{}` is empty", module.register_text(argument))
            }
            TrapKind::OutOfFuel => {
                write!(out, "out of fuel after {}", counted(self.fuel_given, "backward jump"))
            }
            TrapKind::StackLimit if self.is_below_limit => {
                write!(out, "out of memory, with {} on the stack", counted(self.depth, "value"))
            }
            TrapKind::StackLimit => {
                write!(out, "the stack is full at {}", counted(self.depth, "value"))
            }
            TrapKind::NoExit => write!(out, "the program ends without `exit`"),
        }
    }
}
