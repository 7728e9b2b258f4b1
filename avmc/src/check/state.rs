//! What is certain about the stack and the registers at one place, and how instructions change it.

use std::rc::Rc;

use shared::Type;
use shared::internal::code::Instruction;
use shared::internal::{Effect, Opcode, PackedOperand, Readable};

use super::value::AbstractValue;

/// The values near the top that are followed. Deeper ones may be anything.
const FOLLOWED_VALUES: usize = 32;

/// Bounds on the stack and the registers.
#[derive(Clone, PartialEq, Eq)]
pub struct AbstractState {
    /// `usize::MAX` if there is no bound.
    pub max_depth: usize,
    /// The top values if they exist, oldest first.
    top: Vec<AbstractValue>,
    /// Shared between states until a `store` changes it.
    registers: Rc<[AbstractValue]>,
    /// The type of the elements of each array.
    arrays: Rc<[AbstractValue]>,
}

/// Why an instruction cannot succeed.
#[derive(Clone, Copy)]
pub enum CertainTrap {
    /// The stack holds at most this many values.
    TooFewValues(usize),
    NotInt8(AbstractValue),
    WrongType(AbstractValue, Type),
    NotInteger(AbstractValue),
    ZeroDivisor,
    NoCaller,
}

impl AbstractState {
    /// The stack is empty. A host can put anything in a register or an array.
    pub fn at_start(registers: usize, arrays: usize) -> Self {
        let registers = vec![AbstractValue::ANYTHING; registers].into();
        let arrays = vec![AbstractValue::ANYTHING; arrays].into();
        Self { max_depth: 0, top: Vec::new(), registers, arrays }
    }

    /// Returns the top values, oldest first.
    pub fn top(&self) -> &[AbstractValue] {
        &self.top
    }

    /// Gives up every bound.
    pub fn forget(&mut self) {
        self.max_depth = usize::MAX;
        self.top = Vec::new();
        self.forget_registers_and_arrays();
    }

    pub fn forget_registers_and_arrays(&mut self) {
        for values in [&mut self.registers, &mut self.arrays] {
            if values.iter().any(|&value| value != AbstractValue::ANYTHING) {
                Rc::make_mut(values).fill(AbstractValue::ANYTHING);
            }
        }
    }

    /// Returns the bounds that hold for both.
    pub fn join(&self, other: &Self) -> Self {
        let followed = self.top.len().min(other.top.len());
        let ours = &self.top[self.top.len() - followed..];
        let theirs = &other.top[other.top.len() - followed..];
        let either = |(a, b): (&AbstractValue, &AbstractValue)| a.or(*b);
        let join_all = |ours: &Rc<[_]>, theirs: &Rc<[_]>| match Rc::ptr_eq(ours, theirs) {
            true => Rc::clone(ours),
            false => ours.iter().zip(theirs.iter()).map(either).collect(),
        };
        Self {
            max_depth: self.max_depth.max(other.max_depth),
            top: ours.iter().zip(theirs).map(either).collect(),
            registers: join_all(&self.registers, &other.registers),
            arrays: join_all(&self.arrays, &other.arrays),
        }
    }

    /// Moves past an instruction, and returns the trap that is certain, if any. It goes on as if
    /// the values had been there, so that one mistake gives one warning.
    pub fn apply(
        &mut self,
        instruction: Instruction,
        constants: &[PackedOperand],
    ) -> Option<CertainTrap> {
        let Instruction { opcode, argument, low_byte, .. } = instruction;
        let shortage =
            (self.max_depth < opcode.inputs()).then_some(CertainTrap::TooFewValues(self.max_depth));
        let top = self.peek(0);
        let second = self.peek(1);
        let is_bitwise = opcode.operation().is_some_and(|operation| operation.is_bitwise());
        let trap = match opcode {
            Opcode::Print if !top.may_be(Type::Int8) => Some(CertainTrap::NotInt8(top)),
            Opcode::Assert if !top.may_be(constants[argument].unpack().ty()) => {
                Some(CertainTrap::WrongType(top, constants[argument].unpack().ty()))
            }
            Opcode::Div | Opcode::Mod if top.is_zero => Some(CertainTrap::ZeroDivisor),
            _ if (is_bitwise || matches!(opcode, Opcode::Not | Opcode::Get)) && top.is_real() => {
                Some(CertainTrap::NotInteger(top))
            }
            _ if (is_bitwise || matches!(opcode, Opcode::Alloc | Opcode::Put))
                && second.is_real() =>
            {
                Some(CertainTrap::NotInteger(second))
            }
            _ => None,
        };

        match opcode {
            Opcode::Push => self.push(AbstractValue::exactly(constants[argument].unpack())),
            Opcode::Load => self.push(self.registers[argument]),
            Opcode::Store => {
                let value = self.pop();
                if self.registers[argument] != value {
                    Rc::make_mut(&mut self.registers)[argument] = value;
                }
            }
            Opcode::Assert | Opcode::Print | Opcode::Write | Opcode::Fixed => {
                self.replace(1, &[top])
            }
            Opcode::Dup => self.replace(1, &[top, top]),
            Opcode::Swap => self.replace(2, &[top, second]),
            Opcode::Over => self.replace(2, &[second, top, second]),
            Opcode::Rot => self.replace(3, &[second, top, self.peek(2)]),
            Opcode::Cast => self.replace(1, &[AbstractValue::of_type(Type::ALL[argument])]),
            Opcode::Len => self.push(AbstractValue::of_type(Type::Int32)),
            Opcode::Read | Opcode::ReadOr => {
                self.push(AbstractValue::of_type(Readable::from_number(low_byte).ty()));
            }
            Opcode::Get => self.replace(1, &[self.arrays[argument]]),
            Opcode::Alloc => {
                self.replace(2, &[]);
                Rc::make_mut(&mut self.arrays)[argument] = top.map_type(|ty| ty);
            }
            _ if let Some(operation) = opcode.unary_operation() => {
                self.replace(1, &[top.map_type(|ty| operation.result_type(ty))]);
            }
            Opcode::Clear => {
                self.max_depth = 0;
                self.top = Vec::new();
            }
            Opcode::Sort => match self.top.iter().copied().reduce(AbstractValue::or) {
                Some(any) if self.top.len() == self.max_depth => self.top.fill(any),
                _ => self.top.clear(),
            },
            _ if let Some(operation) = opcode.operation() => {
                let result = top.promoted_with(second).map_type(|ty| operation.result_type(ty));
                self.replace(2, &[result]);
            }
            // It may change any value on the stack, but nothing else.
            Opcode::Host => {
                self.max_depth = usize::MAX;
                self.top = Vec::new();
            }
            _ => self.apply_effect(opcode),
        }
        shortage.or(trap)
    }

    /// Applies the stack effect from the instruction table, and assumes nothing about the results.
    /// That is correct for a new instruction too.
    pub fn apply_effect(&mut self, opcode: Opcode) {
        match opcode.info().effect {
            Effect::Top(needs, leaves) => {
                self.replace(needs, &[]);
                for _ in 0..leaves {
                    self.push(AbstractValue::ANYTHING);
                }
            }
            Effect::Whole => self.forget(),
        }
    }

    fn replace(&mut self, count: usize, values: &[AbstractValue]) {
        for _ in 0..count {
            self.pop();
        }
        for &value in values {
            self.push(value);
        }
    }

    /// Returns the value that has `depth` others above it.
    fn peek(&self, depth: usize) -> AbstractValue {
        self.top.iter().rev().nth(depth).copied().unwrap_or(AbstractValue::ANYTHING)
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
