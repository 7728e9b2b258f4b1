//! What can be wrong with one line.
//!
//! A `LineError` allocates nothing. `explain/` writes its message, and only if it will be shown.
//! That keeps a source with a million errors fast.

use shared::internal::Opcode;
use shared::{OperandError, Type};

use super::lexer::Span;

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
    BadArray,
    TooManyArrays,
    BadHost,
    TooManyHosts,
    BadDecimals,
    UnknownReadable,
    BadText(TextError),
    BadLocal(LocalError),
    NotStrict(StrictViolation),
}

#[derive(Clone, Copy, Debug)]
pub enum TextError {
    NotOpened,
    NotClosed,
    UnknownEscape,
}

#[derive(Clone, Copy, Debug)]
pub enum LocalError {
    NoLabel,
    NotAName,
    Repeated,
}

/// Something that the full language allows and `--strict` does not.
#[derive(Clone, Copy, Debug)]
pub enum StrictViolation {
    Label,
    Shebang,
    Extension,
    ExtraType,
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
            Self::MissingType | Self::UnknownType | Self::UnknownReadable => "unknown-type",
            Self::MissingOpen(_) | Self::MissingClose | Self::ExtraParenthesis => "bad-parentheses",
            Self::BadNumber(_, error) => error.code(),
            Self::BadRegister | Self::TooManyRegisters => "bad-register",
            Self::BadArray | Self::TooManyArrays => "bad-array",
            Self::BadHost | Self::TooManyHosts => "bad-host",
            Self::BadDecimals => OperandError::NotANumber.code(),
            Self::BadText(_) => "bad-text",
            Self::BadLocal(_) => "bad-local",
            Self::NotStrict(_) => "not-strict",
        }
    }
}
