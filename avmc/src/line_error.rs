//! What can be wrong with one line.
//!
//! A fault is a few bytes, and `explain.rs` puts it into words only if it is going to be shown. A
//! million faulty lines so cost no more than a million sound ones.

use shared::internal::instruction::Opcode;
use shared::{OperandError, Type};

use crate::lexer::Span;

#[derive(Clone, Copy, Debug)]
pub struct LineError {
    pub kind: LineErrorKind,
    /// The part of the line to mark.
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub enum LineErrorKind {
    NotAnInstruction,
    UnknownInstruction,
    BadLabelName,
    SecondLabel,
    MissingOperand(Opcode),
    /// The instruction takes no operand, or already has one.
    UnexpectedOperand(Opcode),
    MissingType,
    UnknownType,
    MissingOpen(Type),
    MissingClose,
    ExtraParenthesis,
    BadNumber(Type, OperandError),
    BadRegister,
    TooManyRegisters,
    NotStrict(StrictViolation),
}

/// Something that the full language allows and `--strict` does not.
#[derive(Clone, Copy, Debug)]
pub enum StrictViolation {
    Label,
    Extension,
    UpperCase,
    OddBlank,
    BlankInLiteral,
    NumberForm(Type),
}

impl LineErrorKind {
    pub fn at(self, span: Span) -> LineError {
        LineError { kind: self, span }
    }

    pub fn code(self) -> &'static str {
        match self {
            Self::NotAnInstruction | Self::BadLabelName | Self::SecondLabel => "syntax",
            Self::UnknownInstruction => "unknown-instruction",
            Self::MissingOperand(_) => "missing-operand",
            Self::UnexpectedOperand(_) => "unexpected-operand",
            Self::MissingType | Self::UnknownType => "unknown-type",
            Self::MissingOpen(_) | Self::MissingClose | Self::ExtraParenthesis => "bad-parentheses",
            Self::BadNumber(_, error) => error.code(),
            Self::BadRegister | Self::TooManyRegisters => "bad-register",
            Self::NotStrict(_) => "not-strict",
        }
    }
}
