//! How each instruction changes an abstract state, and when it is certain to trap.

use shared::Type;
use shared::internal::code::Instruction;
use shared::internal::{Domain, Opcode, PackedOperand, Readable, unpack};

use super::state::AbstractState;
use super::value::AbstractValue;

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
        let takes_integers = opcode.operation().is_some_and(|it| it.domain() == Domain::Integers);
        let trap = match opcode {
            Opcode::Print if !top.may_be(Type::Int8) => Some(CertainTrap::NotInt8(top)),
            Opcode::Assert if !top.may_be(unpack(constants[argument]).ty()) => {
                Some(CertainTrap::WrongType(top, unpack(constants[argument]).ty()))
            }
            Opcode::Div | Opcode::Mod if top.is_zero => Some(CertainTrap::ZeroDivisor),
            _ if (takes_integers || opcode == Opcode::Get) && top.is_real() => {
                Some(CertainTrap::NotInteger(top))
            }
            _ if (takes_integers && opcode.inputs() == 2
                || matches!(opcode, Opcode::Alloc | Opcode::Put))
                && second.is_real() =>
            {
                Some(CertainTrap::NotInteger(second))
            }
            _ => None,
        };

        match opcode {
            Opcode::Push => self.push(AbstractValue::exactly(unpack(constants[argument]))),
            Opcode::Load => self.push(self.register(argument)),
            Opcode::Store => {
                let value = self.pop();
                self.set_register(argument, value);
            }
            Opcode::Assert | Opcode::Print | Opcode::Write | Opcode::Fixed => {
                self.replace(1, &[top])
            }
            Opcode::Dup => self.replace(1, &[top, top]),
            Opcode::Swap => self.replace(2, &[top, second]),
            Opcode::Over => self.replace(2, &[second, top, second]),
            Opcode::Rot => self.replace(3, &[second, top, self.peek(2)]),
            Opcode::Cast => self.replace(1, &[AbstractValue::of_type(instruction.named_type())]),
            Opcode::Len => self.push(AbstractValue::of_type(Type::Int32)),
            Opcode::Read | Opcode::ReadOr => {
                self.push(AbstractValue::of_type(Readable::from_number(low_byte).ty()));
            }
            Opcode::Get => self.replace(1, &[self.array(argument)]),
            Opcode::Alloc => {
                self.replace(2, &[]);
                self.set_array(argument, top.map_type(|ty| ty));
            }
            Opcode::Clear => self.replace_stack(0),
            Opcode::Sort => match self.top().iter().copied().reduce(AbstractValue::or) {
                Some(any) if self.top().len() == self.max_depth => {
                    self.replace(self.max_depth, &vec![any; self.max_depth]);
                }
                _ => self.replace_stack(self.max_depth),
            },
            _ if let Some(operation) = opcode.operation() => {
                let promoted =
                    if operation.inputs() == 2 { top.promoted_with(second) } else { top };
                let result = promoted.map_type(|ty| operation.result_type(ty).unwrap_or(ty));
                self.replace(operation.inputs(), &[result]);
            }
            // It may change any value on the stack, but nothing else.
            Opcode::Host => self.replace_stack(usize::MAX),
            _ => self.apply_effect(opcode),
        }
        shortage.or(trap)
    }

    /// Applies the stack effect from the instruction table, and assumes nothing about the results.
    /// That is correct for a new instruction too.
    pub fn apply_effect(&mut self, opcode: Opcode) {
        match opcode.stack_effect() {
            Some((needs, leaves)) => {
                self.replace(needs, &[]);
                for _ in 0..leaves {
                    self.push(AbstractValue::ANYTHING);
                }
            }
            None => self.forget(),
        }
    }
}
