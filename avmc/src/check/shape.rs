//! What is certain about the stack and the registers at one place, and how instructions change it.

use std::fmt;
use std::rc::Rc;

use shared::bytecode::code::Instruction;
use shared::instruction::{Effect, Opcode};
use shared::{Operand, Type};

/// The values near the top that are followed. Deeper ones may be anything.
const FOLLOWED_VALUES: usize = 32;

/// What one value may be.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Maybe {
    /// A bit for each type, by precision.
    types: u8,
    is_surely_zero: bool,
}

/// Bounds on the stack and the registers.
#[derive(Clone, PartialEq, Eq)]
pub struct Shape {
    /// `usize::MAX` if there is no bound.
    pub most_values: usize,
    /// The top values if they exist, oldest first.
    top: Vec<Maybe>,
    /// Shared between shapes until a `store` changes it.
    registers: Rc<[Maybe]>,
}

/// Why an instruction cannot succeed.
#[derive(Clone, Copy)]
pub enum Doom {
    /// The stack holds at most this many values.
    Shortage(usize),
    NotInt8(Maybe),
    WrongType(Maybe, Type),
    ZeroDivisor,
}

impl Maybe {
    const ANYTHING: Self = Self { types: (1 << Type::ALL.len()) - 1, is_surely_zero: false };

    fn exactly(value: Operand) -> Self {
        Self { types: 1 << value.precision(), is_surely_zero: value.to_f64() == 0.0 }
    }

    fn may_be(self, ty: Type) -> bool {
        self.types & (1 << ty.precision()) != 0
    }

    fn or(self, other: Self) -> Self {
        let is_surely_zero = self.is_surely_zero && other.is_surely_zero;
        Self { types: self.types | other.types, is_surely_zero }
    }

    /// A result has the type of one of its operands, and is as precise as both.
    fn promoted_with(self, other: Self) -> Self {
        let least = self.types.trailing_zeros().max(other.types.trailing_zeros());
        Self { types: (self.types | other.types) >> least << least, is_surely_zero: false }
    }
}

impl fmt::Display for Maybe {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let names = Type::ALL.iter().filter(|&&ty| self.may_be(ty)).map(|ty| ty.name());
        out.write_str(&names.collect::<Vec<_>>().join(" or "))
    }
}

impl Shape {
    /// The stack is empty. `--set` can put anything in a register.
    pub fn at_start(registers: usize) -> Self {
        Self { most_values: 0, top: Vec::new(), registers: vec![Maybe::ANYTHING; registers].into() }
    }

    /// Gives up every bound.
    pub fn forget(&mut self) {
        *self = Self { most_values: usize::MAX, ..Self::at_start(self.registers.len()) };
    }

    /// The bounds that hold for both.
    pub fn join(&self, other: &Self) -> Self {
        let followed = self.top.len().min(other.top.len());
        let [ours, theirs] = [self, other].map(|shape| &shape.top[shape.top.len() - followed..]);
        let either = |(a, b): (&Maybe, &Maybe)| a.or(*b);
        Self {
            most_values: self.most_values.max(other.most_values),
            top: ours.iter().zip(theirs).map(either).collect(),
            registers: if Rc::ptr_eq(&self.registers, &other.registers) {
                Rc::clone(&self.registers)
            } else {
                self.registers.iter().zip(other.registers.iter()).map(either).collect()
            },
        }
    }

    /// Moves past an instruction, and says if it is bound to fail. If so, it goes on as if the
    /// values had been there, so that one slip gives one warning.
    pub fn apply(&mut self, instruction: Instruction, constants: &[Operand]) -> Option<Doom> {
        let Instruction { opcode, argument, .. } = instruction;
        let shortage =
            (self.most_values < opcode.needs()).then_some(Doom::Shortage(self.most_values));
        let top = self.top.last().copied().unwrap_or(Maybe::ANYTHING);
        let doom = match opcode {
            Opcode::Print if !top.may_be(Type::Int8) => Some(Doom::NotInt8(top)),
            Opcode::Assert if !top.may_be(constants[argument].ty()) => {
                Some(Doom::WrongType(top, constants[argument].ty()))
            }
            Opcode::Div | Opcode::Mod if top.is_surely_zero => Some(Doom::ZeroDivisor),
            _ => None,
        };

        match opcode {
            Opcode::Push => self.push(Maybe::exactly(constants[argument])),
            Opcode::Load => self.push(self.registers[argument]),
            Opcode::Store => {
                let value = self.pop();
                if self.registers[argument] != value {
                    Rc::make_mut(&mut self.registers)[argument] = value;
                }
            }
            Opcode::Assert | Opcode::Print => {
                self.pop();
                self.push(top);
            }
            Opcode::Dup => {
                self.pop();
                self.push(top);
                self.push(top);
            }
            Opcode::Swap => [self.pop(), self.pop()].into_iter().for_each(|value| self.push(value)),
            Opcode::Clear => (self.most_values, self.top) = (0, Vec::new()),
            Opcode::Sort => match self.top.iter().copied().reduce(Maybe::or) {
                Some(any) if self.top.len() == self.most_values => self.top.fill(any),
                _ => self.top.clear(),
            },
            _ if opcode.operation().is_some() => {
                let result = self.pop().promoted_with(self.pop());
                self.push(result);
            }
            // The table's word is enough for the rest, and for any new instruction.
            _ => match opcode.row().effect {
                Effect::Top(needs, leaves) => {
                    (0..needs).for_each(|_| _ = self.pop());
                    (0..leaves).for_each(|_| self.push(Maybe::ANYTHING));
                }
                Effect::Whole => self.forget(),
            },
        }
        shortage.or(doom)
    }

    fn push(&mut self, value: Maybe) {
        if self.top.len() == FOLLOWED_VALUES {
            self.top.remove(0);
        }
        self.top.push(value);
        self.most_values = self.most_values.saturating_add(1);
    }

    fn pop(&mut self) -> Maybe {
        if self.most_values != usize::MAX {
            self.most_values = self.most_values.saturating_sub(1);
        }
        self.top.pop().unwrap_or(Maybe::ANYTHING)
    }
}
