//! Finding the next number among the bytes that have arrived.
//!
//! A *field* is what stands between two separators. A *word* is the same, but goes on over commas.

use std::borrow::Cow;

use shared::internal::{
    MAX_NUMBER_BYTES, Readable, is_blank, parse_long_real, parse_short_integer, parse_short_real,
};
use shared::{Operand, Type};

use super::buffer::Buffer;
use super::comma::{Comma, Readings};
use super::explain::{Fault, explain};
use super::table::Table;
use crate::halt::Cause;

/// How far ahead the end of a word is looked for. Two of the longest numbers fit, with their blanks.
const MAX_AHEAD: usize = 4 * MAX_NUMBER_BYTES;

/// The fast path looks at this many bytes.
const MAX_PLAIN_BYTES: usize = 32;

/// What the unread bytes start with.
pub enum Scanned {
    /// A value, and the length of its text.
    Value(Operand, usize),
    End,
    Bad(Box<Cause>),
    /// That depends on bytes that have not arrived.
    Incomplete,
}

#[derive(Clone, Default)]
pub struct Scanner {
    pub buffer: Buffer,
    pub comma: Comma,
    /// The byte before the unread ones.
    pub previous: u8,
}

/// Whether a byte is a separator, whatever a comma means.
#[inline(always)]
fn ends_word(byte: u8) -> bool {
    const CTRL_Z: u8 = 0x1a;
    matches!(byte, b' ' | b'\t'..=b'\r' | b';' | b'"' | CTRL_Z)
}

impl Scanner {
    /// Looks at the next value. It moves past the separators before it, and nothing else.
    #[inline(always)]
    pub fn peek(&mut self, readable: Readable) -> Scanned {
        let Readable::Number(ty) = readable else {
            self.buffer.settle_for_bytes();
            let first = self.buffer.unread().first();
            return first
                .map_or_else(|| self.nothing(), |&byte| Scanned::Value((byte as i8).into(), 1));
        };
        if !self.buffer.settle_for_numbers() {
            return Scanned::Incomplete;
        }
        self.skip_separators();
        self.plain_number(ty).unwrap_or_else(|| self.any_number(ty))
    }

    #[inline(always)]
    pub fn consume(&mut self, length: usize) {
        self.previous = self.buffer.unread()[length - 1];
        self.buffer.position += length;
    }

    fn nothing(&self) -> Scanned {
        if self.buffer.has_ended { Scanned::End } else { Scanned::Incomplete }
    }

    #[inline(always)]
    fn ends_field(&self, byte: u8) -> bool {
        ends_word(byte) || byte == b',' && self.comma != Comma::Decimal
    }

    /// Whether a comma after the next field may be a part of a number. In `1,2,3`, the `2,3` that is
    /// left after one read is not a word of its own.
    #[inline(always)]
    fn doubts_comma(&self) -> bool {
        self.comma == Comma::Checked && self.previous != b','
    }

    #[inline(always)]
    fn skip_separators(&mut self) {
        while self.buffer.unread().first().is_some_and(|&byte| self.ends_field(byte)) {
            self.consume(1);
        }
    }

    /// The fast path, for a number in ASCII that certainly ends after its last digit.
    #[inline(always)]
    fn plain_number(&self, ty: Type) -> Option<Scanned> {
        let bytes: &[u8; MAX_PLAIN_BYTES] = self.buffer.unread().first_chunk()?;
        let short = bytes.first_chunk()?;
        let (value, length) = match ty.is_integer() {
            true => parse_short_integer(ty, short)?,
            false if self.comma == Comma::Decimal => return None,
            false => parse_short_real(ty, short).or_else(|| parse_long_real(ty, bytes))?,
        };
        let after = *bytes.get(length)?;
        let has_ended = ends_word(after) || self.ends_field(after) && !self.doubts_comma();
        has_ended.then_some(Scanned::Value(value, length))
    }

    #[inline(never)]
    fn any_number(&mut self, ty: Type) -> Scanned {
        loop {
            let Some(field) = self.up_to(|byte| self.ends_field(byte)) else {
                return Scanned::Incomplete;
            };
            let length = field.len();
            let text = decode(field);
            let number = text.trim_matches(is_blank);
            if length == 0 {
                return Scanned::End;
            } else if length == MAX_AHEAD || number.len() > MAX_NUMBER_BYTES {
                return self.refuse(Fault::TooLong, number);
            } else if !number.is_empty() {
                return self.judge(ty, number, length);
            }
            // The field has only unusual blanks.
            self.consume(length);
            self.skip_separators();
        }
    }

    /// `number` is the next field without its blanks, and `length` is the length of all of it.
    fn judge(&self, ty: Type, number: &str, length: usize) -> Scanned {
        if self.doubts_comma() && self.buffer.unread().get(length) == Some(&b',') {
            let Some(bytes) = self.up_to(ends_word) else { return Scanned::Incomplete };
            let text = decode(bytes);
            let word = text.trim_matches(is_blank);
            let next = self.buffer.unread().get(bytes.len());
            let is_quoted = self.previous == b'"' && next == Some(&b'"') && word == text;
            if let Some(readings) = Readings::of(word, is_quoted) {
                return self.refuse(Fault::Ambiguous(readings), word);
            }
        }
        let parsed = match self.comma {
            Comma::Decimal if number.contains('.') => return self.refuse(Fault::Point, number),
            Comma::Decimal => Operand::parse(ty, &number.replace(',', ".")),
            _ => Operand::parse(ty, number),
        };
        match parsed {
            Ok(value) => Scanned::Value(value, length),
            Err(error) => self.refuse(Fault::Invalid(ty, error), number),
        }
    }

    /// Returns the unread bytes before the first that `is_end`, unless that may be still to come.
    fn up_to(&self, is_end: impl Fn(u8) -> bool) -> Option<&[u8]> {
        let unread = self.buffer.unread();
        let ahead = &unread[..unread.len().min(MAX_AHEAD)];
        match ahead.iter().position(|&byte| is_end(byte)) {
            Some(length) => Some(&ahead[..length]),
            None => (self.buffer.has_ended || ahead.len() == MAX_AHEAD).then_some(ahead),
        }
    }

    #[cold]
    fn refuse(&self, fault: Fault, text: &str) -> Scanned {
        let table = Table::of(
            &decode(self.buffer.rest_from_line_start(MAX_AHEAD)),
            self.comma == Comma::Decimal,
        );
        Scanned::Bad(Box::new(explain(fault, text, self.buffer.line(), table)))
    }
}

/// Reads bytes as UTF-8 if they are that. Otherwise they are Windows-1252, as far as a number can
/// tell: it agrees with Latin-1 on the no-break space, and has the en dash elsewhere.
fn decode(bytes: &[u8]) -> Cow<'_, str> {
    let character = |&byte: &u8| if byte == 0x96 { '\u{2013}' } else { char::from(byte) };
    str::from_utf8(bytes).map_or_else(|_| bytes.iter().map(character).collect(), Cow::Borrowed)
}
