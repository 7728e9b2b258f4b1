//! The operand of `text`: quotes and escapes.

use super::error::{LineError, LineErrorKind, TextError};
use super::lexer::{Span, Token};

/// Gives each piece of the bytes that a token in double quotes stands for to `take`.
pub fn unescape(token: Token<'_>, mut take: impl FnMut(&[u8])) -> Result<(), LineError> {
    let mut rest = &token.text[1..];
    loop {
        let Some(special) = rest.find(['"', '\\']) else {
            return Err(LineErrorKind::BadText(TextError::NotClosed).at(token.span));
        };
        take(&rest.as_bytes()[..special]);
        rest = &rest[special..];
        let hex = |digit: u8| char::from(digit).to_digit(16);
        let (byte, length) = match *rest.as_bytes() {
            [b'"', ..] => return Ok(()),
            [_] => return Err(LineErrorKind::BadText(TextError::NotClosed).at(token.span)),
            [_, b'n', ..] => (b'\n', 2),
            [_, b't', ..] => (b'\t', 2),
            [_, plain @ (b'\\' | b'"'), ..] => (plain, 2),
            [_, b'x', high, low, ..] if let (Some(high), Some(low)) = (hex(high), hex(low)) => {
                ((high << 4 | low) as u8, 4)
            }
            _ => {
                let start = token.span.end - rest.len();
                let end = start + rest.chars().take(2).map(char::len_utf8).sum::<usize>();
                return Err(
                    LineErrorKind::BadText(TextError::UnknownEscape).at(Span { start, end })
                );
            }
        };
        take(&[byte]);
        rest = &rest[length..];
    }
}
