//! The tokens of one line to a statement.
//!
//! ```text
//! statement   = [ name ":" ] [ instruction ]
//! instruction = mnemonic [ literal | name | type | text | digits | readable [ "else" name ] | names ]
//! literal     = type "(" ( number | character ) ")"
//! readable    = type | "byte"
//! names       = name { "," name }
//! ```

use std::iter::Peekable;

use shared::internal::{
    ArgumentKind, MAX_DECIMALS, NUMBERED_REGISTERS, Opcode, Readable, is_name, parse_literal,
};
use shared::{Operand, Type};

use super::error::{LineError, LineErrorKind, LocalError, TextError};
use super::escapes::unescape;
use super::lexer::{Lexer, Span, Token, TokenKind};
use super::parts::form_for;

/// One line. Its label stands even if the rest is faulty, so that jumps to it raise no more errors.
pub struct Statement<'a> {
    pub label: Option<Token<'a>>,
    pub instruction: Result<Option<Instruction<'a>>, LineError>,
}

#[derive(Clone, Copy)]
pub struct Instruction<'a> {
    pub opcode: Opcode,
    pub mnemonic: Span,
    pub argument: Argument<'a>,
    /// The mnemonic and the argument together.
    pub span: Span,
}

#[derive(Clone, Copy)]
#[cfg_attr(not(feature = "cli"), expect(dead_code, reason = "only `--emit` shows some spans"))]
pub enum Argument<'a> {
    None,
    Constant(Literal),
    NumberedRegister(u8, Span),
    NamedRegister(Token<'a>),
    Label(Token<'a>),
    Type(Type, Span),
    Array(Token<'a>),
    /// With its quotes and escapes, which are valid.
    Text(Token<'a>),
    Decimals(u8, Span),
    /// With the label after `else`, if there is one.
    Readable(Readable, Span, Option<Token<'a>>),
    Host(Token<'a>),
    /// The whole list. Each of its [`items`](Token::items) is a name.
    Locals(Token<'a>),
}

impl<'a> Argument<'a> {
    /// Returns the label that it goes to.
    pub fn label(self) -> Option<Token<'a>> {
        match self {
            Self::Label(name) => Some(name),
            Self::Readable(_, _, name) => name,
            _ => None,
        }
    }
}

#[derive(Clone, Copy)]
pub struct Literal {
    pub value: Operand,
    pub number: Span,
    pub span: Span,
}

/// Parses a line without its comment.
#[inline]
pub fn parse(line: &str) -> Statement<'_> {
    let mut parser = Parser { line, tokens: Lexer::new(line).peekable(), end: 0 };
    let mut label = None;
    let mut first = parser.next();
    if let Some(name) = first
        && parser.next_if(TokenKind::Colon).is_some()
    {
        if !is_name(name.text) {
            let error = LineErrorKind::BadLabelName.at(name.span);
            return Statement { label: None, instruction: Err(error) };
        }
        label = first;
        first = parser.next();
    }
    Statement { label, instruction: first.map(|mnemonic| parser.instruction(mnemonic)).transpose() }
}

fn label(name: Token<'_>) -> Result<Token<'_>, LineError> {
    if is_name(name.text) { Ok(name) } else { Err(LineErrorKind::BadLabelName.at(name.span)) }
}

fn decimals(digits: Token<'_>) -> Result<Argument<'_>, LineError> {
    match digits.text.parse::<u8>() {
        Ok(count) if usize::from(count) <= MAX_DECIMALS && !digits.text.starts_with('+') => {
            Ok(Argument::Decimals(count, digits.span))
        }
        _ => Err(LineErrorKind::BadDecimals.at(digits.span)),
    }
}

struct Parser<'a> {
    line: &'a str,
    tokens: Peekable<Lexer<'a>>,
    /// Where the last token that was taken ends.
    end: usize,
}

impl<'a> Parser<'a> {
    fn instruction(&mut self, mnemonic: Token<'a>) -> Result<Instruction<'a>, LineError> {
        if mnemonic.kind != TokenKind::Word {
            return Err(LineErrorKind::NotAnInstruction.at(mnemonic.span));
        }
        if self.next_if(TokenKind::Colon).is_some() {
            return Err(LineErrorKind::SecondLabel.at(self.since(mnemonic)));
        }
        let opcode = Opcode::from_mnemonic(mnemonic.text)
            .ok_or(LineErrorKind::UnknownInstruction.at(mnemonic.span))?;
        let opcode = form_for(opcode, self.tokens.clone());
        let argument = self.argument(opcode, mnemonic)?;
        let span = self.since(mnemonic);
        match self.next() {
            None => Ok(Instruction { opcode, mnemonic: mnemonic.span, argument, span }),
            Some(extra) if extra.kind == TokenKind::Close && span != mnemonic.span => {
                Err(LineErrorKind::ExtraParenthesis.at(extra.span))
            }
            Some(extra) => Err(LineErrorKind::UnexpectedOperand(opcode).at(self.rest_from(extra))),
        }
    }

    fn argument(&mut self, opcode: Opcode, mnemonic: Token<'a>) -> Result<Argument<'a>, LineError> {
        let mut first =
            || self.next().ok_or(LineErrorKind::MissingOperand(opcode).at(mnemonic.span));
        match opcode.info().argument {
            ArgumentKind::None => Ok(Argument::None),
            ArgumentKind::Constant => {
                first().and_then(|ty| self.literal(ty)).map(Argument::Constant)
            }
            ArgumentKind::Register => first().and_then(|first| self.register(first)),
            ArgumentKind::Label if opcode == Opcode::ReadOr => {
                first().and_then(|name| self.readable(name))
            }
            ArgumentKind::Label => first().and_then(label).map(Argument::Label),
            ArgumentKind::Type => {
                let name = first()?;
                let ty =
                    Type::from_name(name.text).ok_or(LineErrorKind::UnknownType.at(name.span))?;
                Ok(Argument::Type(ty, name.span))
            }
            ArgumentKind::Array => {
                first().and_then(|it| self.name(it, LineErrorKind::BadArray)).map(Argument::Array)
            }
            ArgumentKind::Host => {
                first().and_then(|it| self.name(it, LineErrorKind::BadHost)).map(Argument::Host)
            }
            ArgumentKind::Locals => first().and_then(|first| self.locals(first)),
            ArgumentKind::Decimals => first().and_then(decimals),
            ArgumentKind::Readable => first().and_then(|name| self.readable(name)),
            ArgumentKind::Text => match first()? {
                text if text.kind == TokenKind::Text => {
                    unescape(text, |_| {}).map(|()| Argument::Text(text))
                }
                other => {
                    Err(LineErrorKind::BadText(TextError::NotOpened).at(self.rest_from(other)))
                }
            },
        }
    }

    fn name(&mut self, name: Token<'a>, error: LineErrorKind) -> Result<Token<'a>, LineError> {
        if self.is_at_open() {
            return Err(error.at(self.rest_from(name)));
        }
        if is_name(name.text) { Ok(name) } else { Err(error.at(name.span)) }
    }

    fn locals(&mut self, first: Token<'a>) -> Result<Argument<'a>, LineError> {
        while self.next().is_some() {}
        let list = Lexer::rest_from(self.line, first);
        match list.items().find(|item| !is_name(item.text)) {
            Some(item) => Err(LineErrorKind::BadLocal(LocalError::NotAName).at(item.span)),
            None => Ok(Argument::Locals(list)),
        }
    }

    fn readable(&mut self, name: Token<'a>) -> Result<Argument<'a>, LineError> {
        let readable =
            Readable::from_name(name.text).ok_or(LineErrorKind::UnknownReadable.at(name.span))?;
        let Some(word) = self.tokens.next_if(|word| word.text.eq_ignore_ascii_case("else")) else {
            return Ok(Argument::Readable(readable, name.span, None));
        };
        let target = self.next().ok_or(LineErrorKind::MissingOperand(Opcode::ReadOr).at(word.span));
        Ok(Argument::Readable(readable, name.span, Some(label(target?)?)))
    }

    fn register(&mut self, first: Token<'a>) -> Result<Argument<'a>, LineError> {
        if !self.is_at_open() {
            let name = is_name(first.text).then_some(Argument::NamedRegister(first));
            return name.ok_or(LineErrorKind::BadRegister.at(first.span));
        }
        let number = match self.literal(first) {
            Ok(literal) => literal.value.to_i32().and_then(|number| u8::try_from(number).ok()),
            Err(LineError { kind: LineErrorKind::BadNumber(..), .. }) => None,
            Err(error) => return Err(error),
        };
        let number = number.filter(|&number| usize::from(number) < NUMBERED_REGISTERS);
        let span = self.since(first);
        number
            .map(|number| Argument::NumberedRegister(number, span))
            .ok_or(LineErrorKind::BadRegister.at(span))
    }

    fn literal(&mut self, name: Token<'a>) -> Result<Literal, LineError> {
        let Some(ty) = Type::from_name(name.text) else { return Err(self.not_a_type(name)) };
        let Some(open) = self.next_if(TokenKind::Open) else {
            return Err(LineErrorKind::MissingOpen(ty).at(self.rest_from(name)));
        };
        // All that is between the parentheses is the number, so `int8(4 2)` is a bad number.
        let mut inside: Option<Span> = None;
        let close = loop {
            match self.next() {
                None => return Err(LineErrorKind::MissingClose.at(self.since(name))),
                Some(token) if token.kind == TokenKind::Close => break token,
                Some(token) if token.kind == TokenKind::Open => {
                    return Err(LineErrorKind::ExtraParenthesis.at(token.span));
                }
                Some(token) => inside = Some(inside.unwrap_or(token.span).through(token.span)),
            }
        };
        let number = inside.unwrap_or(open.span.through(close.span));
        match parse_literal(ty, number.of(self.line)) {
            Ok(value) => Ok(Literal { value, number, span: self.since(name) }),
            Err(error) => Err(LineErrorKind::BadNumber(ty, error).at(number)),
        }
    }

    #[cold]
    fn not_a_type(&mut self, name: Token<'a>) -> LineError {
        let before_bracket = name.text.split(['[', '{', '<']).next().and_then(Type::from_name);
        match (name.kind, before_bracket) {
            (TokenKind::Word, Some(ty)) => LineErrorKind::MissingOpen(ty).at(self.rest_from(name)),
            (TokenKind::Word, None) => LineErrorKind::UnknownType.at(name.span),
            _ => LineErrorKind::MissingType.at(self.rest_from(name)),
        }
    }

    #[inline]
    fn next(&mut self) -> Option<Token<'a>> {
        self.tokens.next().inspect(|token| self.end = token.span.end)
    }

    #[inline]
    fn next_if(&mut self, kind: TokenKind) -> Option<Token<'a>> {
        self.tokens.next_if(|token| token.kind == kind).inspect(|token| self.end = token.span.end)
    }

    fn is_at_open(&mut self) -> bool {
        self.tokens.peek().is_some_and(|next| next.kind == TokenKind::Open)
    }

    /// From `first` to the last token that was taken.
    fn since(&self, first: Token<'a>) -> Span {
        Span { start: first.span.start, end: self.end }
    }

    /// From `first` to the last token of the line.
    fn rest_from(&self, first: Token<'a>) -> Span {
        Lexer::rest_from(self.line, first).span
    }
}
