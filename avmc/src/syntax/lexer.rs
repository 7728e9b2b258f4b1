//! The code of one line to tokens.
//!
//! The lexer cannot fail. It only splits, at blanks and punctuation, and leaves judging to the
//! parser, which knows what was expected and so can say more.

use shared::internal::{MINUS_SIGNS, is_blank, quoted_length};

/// What a token looks like.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TokenKind {
    /// It starts with a letter or `_`.
    Word,
    /// It starts with a digit, a sign or a point.
    Number,
    /// It starts with a double quote, and goes to the next one or to the end of the line.
    Text,
    /// It starts with a single quote, and goes to the next one.
    Character,
    Open,
    Close,
    Colon,
    Other,
}

/// A range of bytes in a line.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Span {
    pub start: usize,
    pub end: usize,
}

impl Span {
    /// From the start of this one to the end of `last`.
    pub fn through(self, last: Self) -> Self {
        Self { start: self.start, end: last.end }
    }

    pub fn of(self, line: &str) -> &str {
        &line[self.start..self.end]
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Token<'a> {
    pub kind: TokenKind,
    pub text: &'a str,
    pub span: Span,
}

impl<'a> Token<'a> {
    /// Splits it at its commas, and drops the blanks around each part. An empty part marks a comma.
    pub fn items(self) -> impl Iterator<Item = Self> {
        self.text.split(',').scan(self.span.start, move |next, part| {
            let start = *next + part.len() - part.trim_start_matches(is_blank).len();
            *next += part.len() + 1;
            let text = part.trim_matches(is_blank);
            let comma = if *next > self.span.end { self.span.end - 1 } else { start };
            let span = match text.len() {
                0 => Span { start: comma, end: comma + 1 },
                length => Span { start, end: start + length },
            };
            Some(Self { text, span, ..self })
        })
    }
}

/// The tokens of a line without its comment.
#[derive(Clone)]
pub struct Lexer<'a> {
    line: &'a str,
    at: usize,
}

impl<'a> Lexer<'a> {
    pub fn new(line: &'a str) -> Self {
        Self { line, at: 0 }
    }

    /// Returns `first` and all that follows it, as one token.
    pub fn rest_from(line: &'a str, first: Token<'a>) -> Token<'a> {
        let span = Span { end: line.trim_end_matches(is_blank).len(), ..first.span };
        Token { text: span.of(line), span, ..first }
    }

    /// Decodes characters only where the bytes are not ASCII.
    #[inline(always)]
    fn skip_while(&mut self, test: impl Fn(char) -> bool) {
        let rest = &self.line.as_bytes()[self.at..];
        self.at += rest.iter().take_while(|&&byte| byte.is_ascii() && test(byte.into())).count();
        if self.line.as_bytes().get(self.at).is_some_and(|byte| !byte.is_ascii()) {
            self.at = self.line.len() - self.line[self.at..].trim_start_matches(test).len();
        }
    }
}

impl<'a> Iterator for Lexer<'a> {
    type Item = Token<'a>;

    #[inline]
    fn next(&mut self) -> Option<Token<'a>> {
        self.skip_while(is_blank);
        let start = self.at;
        let quoted = || quoted_length(&self.line.as_bytes()[start..]);
        let kind = match self.line[start..].chars().next()? {
            '(' => TokenKind::Open,
            ')' => TokenKind::Close,
            ':' => TokenKind::Colon,
            '0'..='9' | '+' | '.' => TokenKind::Number,
            first if MINUS_SIGNS.contains(&first) => TokenKind::Number,
            '"' => TokenKind::Text,
            '\'' if quoted().is_some() => TokenKind::Character,
            first if first == '_' || first.is_alphabetic() => TokenKind::Word,
            _ => TokenKind::Other,
        };
        match kind {
            TokenKind::Open | TokenKind::Close | TokenKind::Colon => self.at += 1,
            TokenKind::Text | TokenKind::Character => {
                self.at = quoted().map_or(self.line.len(), |length| start + length);
            }
            _ => self.skip_while(|each| !matches!(each, '(' | ')' | ':' | '"') && !is_blank(each)),
        }
        let span = Span { start, end: self.at };
        Some(Token { kind, text: span.of(self.line), span })
    }
}
