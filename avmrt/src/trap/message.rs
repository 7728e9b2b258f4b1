//! A trap as a sentence.

use std::fmt::{self, Display};

use shared::internal::code::Instruction;
use shared::internal::{
    MAX_ARRAY_LENGTH, Opcode, Operation, TrapKind, cast, compact, counted, escaped,
};
use shared::{ArithmeticError, Operand, Type};

use super::record::Trap;

fn shown(value: Option<Operand>) -> String {
    value.map_or("nothing".into(), |value| compact(value).to_string())
}

impl Display for Trap {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.instruction() {
            _ if let Some(cause) = &self.cause => out.write_str(&cause.message),
            Some(instruction) => out.write_str(&self.message(instruction)),
            None => out.write_str("the program ends without `exit`"),
        }
    }
}

impl Trap {
    /// The type that the result of the instruction would have had.
    pub(super) fn result_type(&self) -> Option<Type> {
        let instruction = self.instruction()?;
        match instruction.opcode {
            Opcode::Cast => Some(instruction.named_type()),
            Opcode::Put => Some(self.array?.0),
            opcode => opcode.operation()?.result_type(self.left()?.ty().max(self.top?.ty())),
        }
    }

    /// The left operand of the instruction. If it has only one, that is the top value.
    pub(super) fn left(&self) -> Option<Operand> {
        if self.instruction()?.opcode.inputs() == 2 { self.second } else { self.top }
    }

    /// For `alloc`: whether no limit on memory would allow its length.
    pub(super) fn is_too_long(&self) -> bool {
        self.second.and_then(Operand::to_i64) > Some(MAX_ARRAY_LENGTH as i64)
    }

    fn message(&self, Instruction { opcode, argument, .. }: Instruction) -> String {
        let module = self.program.module();
        let top = shown(self.top);
        let second = shown(self.second);
        let array = || module.array_names().get(argument);
        let length_or_index = if opcode == Opcode::Get { self.top } else { self.second };
        match (self.kind, self.limit) {
            (TrapKind::EmptyStack, _) => {
                format!("`{opcode}` needs a value, but the stack is empty")
            }
            (TrapKind::TooFewValues, _) => {
                let found = match self.depth {
                    0 => "is empty".into(),
                    1 => format!("holds only {top}"),
                    depth => format!("holds only {depth}"),
                };
                format!("`{opcode}` needs {} values, but the stack {found}", opcode.inputs())
            }
            (TrapKind::Overflow | TrapKind::Underflow, _) => {
                self.out_of_range(opcode).unwrap_or_default()
            }
            (TrapKind::DivisionByZero, _) => match opcode {
                Opcode::Mod => format!("cannot take the remainder of {second} by zero"),
                Opcode::Pow => format!("cannot raise zero to the negative power {top}"),
                _ => format!("cannot divide {second} by zero"),
            },
            (TrapKind::Domain, _) => match opcode {
                Opcode::Sqrt => format!("cannot take the square root of {top}, which is negative"),
                Opcode::Asin | Opcode::Acos => {
                    format!("`{opcode}` needs a number from -1 to 1, found {top}")
                }
                Opcode::Log | Opcode::Log2 | Opcode::Log10 => {
                    format!("cannot take the logarithm of {top}, which is not positive")
                }
                Opcode::Pow => {
                    format!("cannot raise the negative {second} to the fractional power {top}")
                }
                Opcode::Alloc => {
                    format!("the array `{}` cannot have the negative length {second}", array())
                }
                Opcode::Shl | Opcode::Shr => format!("cannot shift {second} by {top} bits"),
                _ => {
                    let calculation = opcode.operation().map(|it| self.calculation(it));
                    format!("{} is not defined", calculation.unwrap_or_default())
                }
            },
            (TrapKind::NotInteger, _) if opcode.operation().is_some() => {
                let real = self.top.filter(|top| !top.ty().is_integer()).or(self.second);
                format!("`{opcode}` works on integers, found {}", shown(real))
            }
            (TrapKind::NotInteger, _) if length_or_index.is_some_and(|it| it.ty().is_integer()) => {
                format!("the array `{}` holds integers, so it cannot hold {top}", array())
            }
            (TrapKind::NotInteger, _) => {
                let what = if opcode == Opcode::Alloc { "a length" } else { "an index" };
                format!("{what} must be an integer, found {}", shown(length_or_index))
            }
            (TrapKind::AssertFailed, _) => {
                format!("expected {}, found {top}", compact(module.constant(argument)))
            }
            (TrapKind::NotInt8, _) => format!("`{opcode}` needs an int8, found {top}"),
            (TrapKind::EmptyRegister, _) => {
                format!("register `{}` is empty", module.register_text(argument))
            }
            (TrapKind::NoArray, _) => format!("the array `{}` does not exist yet", array()),
            (TrapKind::OutOfBounds, _) => {
                let index = length_or_index.and_then(Operand::to_i64).unwrap_or(0);
                let length = self.array.map_or(0, |it| it.1);
                format!(
                    "index {index} is outside the array `{}`, which has length {length}",
                    array()
                )
            }
            (TrapKind::NoCaller, _) => "`ret` has no call to return from".into(),
            (TrapKind::EndOfInput, _) => {
                "there is nothing more to `read`: the input has ended".into()
            }
            (TrapKind::NoHost, _) => {
                format!("the host function `{}` is not defined", module.host_names().get(argument))
            }
            (TrapKind::NoExit, _) => "the program ends without `exit`".into(),
            (TrapKind::OutOfFuel, fuel) => {
                let jumps = counted(fuel.unwrap_or(0), "backward jump");
                let calls = if module.version() == 1 { "" } else { " and calls" };
                format!("out of fuel after {jumps}{calls}")
            }
            (TrapKind::Failed, _) => escaped(module.text(argument), &[]).to_string(),
            (TrapKind::StackLimit, Some(limit)) if opcode == Opcode::Call => {
                format!(
                    "this call would set aside more than {} for `local`",
                    counted(limit, "register")
                )
            }
            (TrapKind::StackLimit, Some(_)) => {
                format!("the stack is full at {}", counted(self.depth, "value"))
            }
            (TrapKind::StackLimit, None) if opcode != Opcode::Call => {
                format!("out of memory, with {} on the stack", counted(self.depth, "value"))
            }
            (TrapKind::CallLimit, Some(_)) => {
                format!("the call stack is full at {}", counted(self.calls, "call"))
            }
            (TrapKind::CallLimit | TrapKind::StackLimit, None) => {
                format!("out of memory, inside {}", counted(self.calls, "call"))
            }
            (TrapKind::MemoryLimit, _) if self.is_too_long() => {
                format!(
                    "the array `{}` cannot have {second} elements: the most is {MAX_ARRAY_LENGTH}",
                    array()
                )
            }
            (TrapKind::MemoryLimit, limit) => {
                let wanted = format!(
                    "the array `{}` needs {}",
                    array(),
                    counted(self.bytes_wanted(), "byte")
                );
                match limit {
                    Some(limit) => {
                        format!("{wanted}, and the limit for all arrays together is {limit}")
                    }
                    None => format!("out of memory: {wanted}"),
                }
            }
            (kind, _) => format!("`{opcode}` failed with `{}`", kind.code()),
        }
    }

    /// Returns an operation with its operands, such as `int8(100) + int8(100)`.
    fn calculation(&self, operation: Operation) -> String {
        match operation.inputs() {
            1 => format!("`{}` of {}", operation.symbol(), shown(self.top)),
            _ => format!("{} {} {}", shown(self.second), operation.symbol(), shown(self.top)),
        }
    }

    fn out_of_range(&self, opcode: Opcode) -> Option<String> {
        let top = self.top?;
        let ty = self.result_type()?;
        let left = self.left()?;
        let (subject, result) = match opcode.operation() {
            Some(operation) => (self.calculation(operation), operation.apply(left, top)),
            _ => (compact(top).to_string(), cast(top, ty)),
        };
        let verdict = match result {
            Err(ArithmeticError::Overflow) => "above the largest",
            Err(ArithmeticError::Underflow) => "below the lowest",
            _ => "too close to zero for a",
        };
        Some(format!("{subject} is {verdict} {ty}"))
    }
}
