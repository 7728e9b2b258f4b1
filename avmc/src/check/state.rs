//! What is certain about the stack and the registers at one place, and how instructions change it.

use std::fmt;
use std::rc::Rc;

use shared::internal::bytecode::code::Instruction;
use shared::internal::instruction::{Effect, Opcode};
use shared::{Operand, Type};

/// The values near the top that are followed. Deeper ones may be anything.
const FOLLOWED_VALUES: usize = 32;

/// What one value may be.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct AbstractValue {
    /// A bit for each type, by precision.
    types: u8,
    is_zero: bool,
}

/// Bounds on the stack and the registers.
#[derive(Clone, PartialEq, Eq)]
pub struct AbstractState {
    /// `usize::MAX` if there is no bound.
    pub max_depth: usize,
    /// The top values if they exist, oldest first.
    top: Vec<AbstractValue>,
    /// Shared between states until a `store` changes it.
    registers: Rc<[AbstractValue]>,
}

/// Why an instruction cannot succeed.
#[derive(Clone, Copy)]
pub enum CertainTrap {
    /// The stack holds at most this many values.
    TooFewValues(usize),
    NotInt8(AbstractValue),
    WrongType(AbstractValue, Type),
    ZeroDivisor,
}

impl AbstractValue {
    const ANYTHING: Self = Self { types: (1 << Type::ALL.len()) - 1, is_zero: false };

    fn exactly(value: Operand) -> Self {
        Self { types: 1 << value.precision(), is_zero: value.to_f64() == 0.0 }
    }

    fn may_be(self, ty: Type) -> bool {
        self.types & (1 << ty.precision()) != 0
    }

    fn or(self, other: Self) -> Self {
        let is_zero = self.is_zero && other.is_zero;
        Self { types: self.types | other.types, is_zero }
    }

    /// A result has the type of one of its operands, and is as precise as both.
    fn promoted_with(self, other: Self) -> Self {
        let least = self.types.trailing_zeros().max(other.types.trailing_zeros());
        Self { types: (self.types | other.types) >> least << least, is_zero: false }
    }
}

impl fmt::Display for AbstractValue {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let names = Type::ALL.iter().filter(|&&ty| self.may_be(ty)).map(|ty| ty.name());
        out.write_str(&names.collect::<Vec<_>>().join(" or "))
    }
}

impl AbstractState {
    /// The stack is empty. `--set` can put anything in a register.
    pub fn at_start(registers: usize) -> Self {
        Self {
            max_depth: 0,
            top: Vec::new(),
            registers: vec![AbstractValue::ANYTHING; registers].into(),
        }
    }

    /// Gives up every bound.
    pub fn forget(&mut self) {
        *self = Self { max_depth: usize::MAX, ..Self::at_start(self.registers.len()) };
    }

    /// The bounds that hold for both.
    pub fn join(&self, other: &Self) -> Self {
        let followed = self.top.len().min(other.top.len());
        let [ours, theirs] = [self, other].map(|state| &state.top[state.top.len() - followed..]);
        let either = |(a, b): (&AbstractValue, &AbstractValue)| a.or(*b);
        Self {
            max_depth: self.max_depth.max(other.max_depth),
            top: ours.iter().zip(theirs).map(either).collect(),
            registers: if Rc::ptr_eq(&self.registers, &other.registers) {
                Rc::clone(&self.registers)
            } else {
                self.registers.iter().zip(other.registers.iter()).map(either).collect()
            },
        }
    }

    /// Moves past an instruction, and says if it is bound to fail. If so, it goes on as if the
    /// values had been there, so that one mistake gives one warning.
    pub fn apply(
        &mut self,
        instruction: Instruction,
        constants: &[Operand],
    ) -> Option<CertainTrap> {
        let Instruction { opcode, argument, .. } = instruction;
        let shortage =
            (self.max_depth < opcode.inputs()).then_some(CertainTrap::TooFewValues(self.max_depth));
        let top = self.top.last().copied().unwrap_or(AbstractValue::ANYTHING);
        let trap = match opcode {
            Opcode::Print if !top.may_be(Type::Int8) => Some(CertainTrap::NotInt8(top)),
            Opcode::Assert if !top.may_be(constants[argument].ty()) => {
                Some(CertainTrap::WrongType(top, constants[argument].ty()))
            }
            Opcode::Div | Opcode::Mod if top.is_zero => Some(CertainTrap::ZeroDivisor),
            _ => None,
        };

        match opcode {
            Opcode::Push => self.push(AbstractValue::exactly(constants[argument])),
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
            Opcode::Clear => (self.max_depth, self.top) = (0, Vec::new()),
            Opcode::Sort => match self.top.iter().copied().reduce(AbstractValue::or) {
                Some(any) if self.top.len() == self.max_depth => self.top.fill(any),
                _ => self.top.clear(),
            },
            _ if opcode.operation().is_some() => {
                let result = self.pop().promoted_with(self.pop());
                self.push(result);
            }
            // For the other instructions, use the stack effect from the instruction table, and
            // assume nothing about the results. That is correct for a new instruction too.
            _ => match opcode.info().effect {
                Effect::Top(needs, leaves) => {
                    (0..needs).for_each(|_| _ = self.pop());
                    (0..leaves).for_each(|_| self.push(AbstractValue::ANYTHING));
                }
                Effect::Whole => self.forget(),
            },
        }
        shortage.or(trap)
    }

    fn push(&mut self, value: AbstractValue) {
        if self.top.len() == FOLLOWED_VALUES {
            self.top.remove(0);
        }
        self.top.push(value);
        self.max_depth = self.max_depth.saturating_add(1);
    }

    fn pop(&mut self) -> AbstractValue {
        if self.max_depth != usize::MAX {
            self.max_depth = self.max_depth.saturating_sub(1);
        }
        self.top.pop().unwrap_or(AbstractValue::ANYTHING)
    }
}
