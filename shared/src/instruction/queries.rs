//! What follows from the table, and the arithmetic behind each opcode.

use std::fmt;

use super::table::{ArgumentKind, Effect, Opcode};
use crate::operand::arithmetic::Operation;
use crate::operand::unary::UnaryOperation;
use crate::operand::value::Operand;
use crate::trap_kind::{TrapKind, shortage_trap};

impl Opcode {
    /// The first opcode with this mnemonic, in any letter case.
    #[inline]
    pub fn from_mnemonic(text: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|opcode| opcode.info().mnemonic.eq_ignore_ascii_case(text))
    }

    /// Whether it shares its mnemonic with an earlier row, and is told from that by its operand.
    pub const fn is_second_form(self) -> bool {
        matches!(self, Self::Fixed | Self::ReadOr)
    }

    /// Returns one opcode for each mnemonic.
    pub fn first_forms() -> impl Iterator<Item = Self> + Clone {
        Self::ALL.iter().copied().filter(|opcode| !opcode.is_second_form())
    }

    /// How many values must be on the stack.
    #[inline]
    pub const fn inputs(self) -> usize {
        match self.info().effect {
            Effect::Top(inputs, _) => inputs,
            Effect::Whole => 0,
        }
    }

    /// The trap for a stack that holds fewer values than its [`inputs`](Self::inputs).
    pub const fn shortage_trap(self) -> TrapKind {
        shortage_trap(self.inputs())
    }

    /// Whether the next instruction can run directly after this one.
    pub const fn falls_through(self) -> bool {
        !matches!(self, Self::Exit | Self::Jmp | Self::Call | Self::Ret)
    }

    /// The operation with which it makes one number out of two, if any.
    #[inline]
    pub const fn operation(self) -> Option<Operation> {
        match self {
            Self::Add => Some(Operation::Add),
            Self::Sub => Some(Operation::Sub),
            Self::Mul => Some(Operation::Mul),
            Self::Div => Some(Operation::Div),
            Self::Mod => Some(Operation::Mod),
            Self::Min => Some(Operation::Min),
            Self::Max => Some(Operation::Max),
            Self::Pow => Some(Operation::Pow),
            Self::Atan2 => Some(Operation::Atan2),
            Self::And => Some(Operation::And),
            Self::Or => Some(Operation::Or),
            Self::Xor => Some(Operation::Xor),
            Self::Shl => Some(Operation::Shl),
            Self::Shr => Some(Operation::Shr),
            _ => None,
        }
    }

    /// The operation that it applies to the top value, if any.
    #[inline]
    pub const fn unary_operation(self) -> Option<UnaryOperation> {
        match self {
            Self::Neg => Some(UnaryOperation::Neg),
            Self::Abs => Some(UnaryOperation::Abs),
            Self::Sqrt => Some(UnaryOperation::Sqrt),
            Self::Not => Some(UnaryOperation::Not),
            Self::Floor => Some(UnaryOperation::Floor),
            Self::Ceil => Some(UnaryOperation::Ceil),
            Self::Round => Some(UnaryOperation::Round),
            Self::Sin => Some(UnaryOperation::Sin),
            Self::Cos => Some(UnaryOperation::Cos),
            Self::Tan => Some(UnaryOperation::Tan),
            Self::Exp => Some(UnaryOperation::Exp),
            Self::Log => Some(UnaryOperation::Log),
            _ => None,
        }
    }

    /// Whether this is a conditional jump that is taken for these two values.
    #[inline(always)]
    pub fn jumps_for(self, second: Operand, top: Operand) -> bool {
        match self {
            Self::Jeq => second.value == top.value,
            Self::Jne => second.value != top.value,
            Self::Jlt => second.value < top.value,
            Self::Jle => second.value <= top.value,
            Self::Jgt => second.value > top.value,
            Self::Jge => second.value >= top.value,
            _ => false,
        }
    }

    /// The instruction with a made-up argument, for messages: `push int32(42)`.
    pub fn example(self) -> String {
        match self.info().argument {
            ArgumentKind::None => self.to_string(),
            ArgumentKind::Constant => format!("{self} int32(42)"),
            ArgumentKind::Register => format!("{self} total"),
            ArgumentKind::Label if self == Self::Call => format!("{self} square"),
            ArgumentKind::Label if self == Self::ReadOr => format!("{self} int32 else done"),
            ArgumentKind::Label => format!("{self} again"),
            ArgumentKind::Type | ArgumentKind::Readable => format!("{self} int32"),
            ArgumentKind::Array => format!("{self} items"),
            ArgumentKind::Text => format!(r#"{self} "Hi\n""#),
            ArgumentKind::Decimals => format!("{self} 2"),
            ArgumentKind::Host => format!("{self} lookup"),
        }
    }
}

impl fmt::Display for Opcode {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(self.info().mnemonic)
    }
}
