//! Which neighbours are fused into one operation.
//!
//! Over half of the instructions in a typical loop only move a value: `push` and `load` bring an
//! operand, and `store` takes a result away. So an operation is one instruction together with the
//! moves around it, which makes it much like an instruction of a register machine:
//!
//! ```text
//! load i          pushes: 2
//! push int32(1)
//! add             opcode: Add
//! store i         ending: StoreAndJump
//! jmp again
//! ```

use shared::internal::{Effect, Opcode};

/// The most `push` and `load` instructions before the opcode.
pub const MAX_PUSHES: usize = 2;

/// The instructions after the opcode.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Ending {
    Nothing,
    Store,
    DupAndStore,
    StoreAndJump,
}

/// The instructions of an operation, without their arguments. Each form has its own handler.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Form {
    pub pushes: usize,
    /// [`Opcode::Push`] here means that there are only the pushes.
    pub opcode: Opcode,
    pub ending: Ending,
}

/// The instructions that the loop executes. The rest take long enough that their dispatch does not
/// matter. Those in the first list are also fused with an ending.
const WITH_ENDINGS: &[Opcode] = {
    use Opcode::*;
    &[Add, Sub, Mul, Div, Mod, And, Or, Xor, Shl, Shr, Get, Store]
};
const WITHOUT_ENDINGS: &[Opcode] = {
    use Opcode::*;
    &[
        Push, Pop, Assert, Swap, Dup, Over, Rot, Jmp, Jeq, Jne, Jlt, Jle, Jgt, Jge, Call, Ret,
        Cast, Neg, Abs, Sqrt, Min, Max, Not, Put, Len, Floor, Ceil, Round, Sin, Cos, Tan, Exp, Log,
        Atan2,
    ]
};

const ENDINGS: [Ending; 4] =
    [Ending::Nothing, Ending::Store, Ending::DupAndStore, Ending::StoreAndJump];

/// The number of a form that no handler has, for an instruction that needs the first tier.
pub const NO_FORM: u8 = u8::MAX;

impl Form {
    /// Returns the form with this number, if there is one.
    pub const fn from_number(number: u8) -> Option<Self> {
        let pushes = number as usize % (MAX_PUSHES + 1);
        let index = number as usize / (MAX_PUSHES + 1);
        match index.checked_sub(WITHOUT_ENDINGS.len()) {
            None => Some(Self { pushes, opcode: WITHOUT_ENDINGS[index], ending: Ending::Nothing }),
            Some(index) if index < WITH_ENDINGS.len() * ENDINGS.len() => {
                let opcode = WITH_ENDINGS[index / ENDINGS.len()];
                Some(Self { pushes, opcode, ending: ENDINGS[index % ENDINGS.len()] })
            }
            Some(_) => None,
        }
    }

    /// Returns how many values it needs on the stack, and how many more it holds there at most.
    #[inline(always)]
    pub const fn stack_needs(self) -> (usize, usize) {
        let (inputs, outputs) = match (self.opcode, self.opcode.info().effect) {
            (Opcode::Push, _) | (_, Effect::Whole) => (0, 0),
            (_, Effect::Top(inputs, outputs)) => (inputs, outputs),
        };
        let is_stored = !matches!(self.ending, Ending::Nothing);
        let is_copied = matches!(self.ending, Ending::DupAndStore);
        let needs = inputs + (is_stored && outputs == 0) as usize;
        let grows = self.pushes + (outputs + is_copied as usize).saturating_sub(inputs);
        (needs.saturating_sub(self.pushes), grows)
    }

    /// Returns its number, if it has a handler.
    pub fn number(self) -> Option<u8> {
        let position = |list: &[Opcode]| list.iter().position(|&opcode| opcode == self.opcode);
        let index = match position(WITH_ENDINGS) {
            Some(index) => WITHOUT_ENDINGS.len() + index * ENDINGS.len() + self.ending as usize,
            None => position(WITHOUT_ENDINGS).filter(|_| self.ending == Ending::Nothing)?,
        };
        Some((index * (MAX_PUSHES + 1) + self.pushes) as u8)
    }
}

const _: () = assert!(Form::from_number(NO_FORM).is_none(), "a form's number must fit in a byte");
