//! The operand of `text`: quotes and escapes.

use super::error::{LineError, LineErrorKind, TextError};
use super::lexer::{Span, Token};

/// Decodes a token in double quotes, and passes its bytes to `take` piece by piece.
pub fn unescape(token: Token<'_>, mut take: impl FnMut(&[u8])) -> Result<(), LineError> {
    let not_closed = LineErrorKind::BadText(TextError::NotClosed).at(token.span);
    let mut rest = &token.text[1..];
    loop {
        let special = rest.find(['"', '\\']).ok_or(not_closed)?;
        take(&rest.as_bytes()[..special]);
        rest = &rest[special..];
        let hex = |digit: u8| char::from(digit).to_digit(16);
        let (byte, length) = match *rest.as_bytes() {
            [b'"', ..] => return Ok(()),
            [_] => return Err(not_closed),
            [_, b'n', ..] => (b'\n', 2),
            [_, b't', ..] => (b'\t', 2),
            [_, plain @ (b'\\' | b'"'), ..] => (plain, 2),
            [_, b'x', high, low, ..] if let (Some(high), Some(low)) = (hex(high), hex(low)) => {
                ((high << 4 | low) as u8, 4)
            }
            _ => {
                let start = token.span.end - rest.len();
                let end = start + rest.chars().take(2).map(char::len_utf8).sum::<usize>();
                let escape = Span { start, end };
                return Err(LineErrorKind::BadText(TextError::UnknownEscape).at(escape));
            }
        };
        take(&[byte]);
        rest = &rest[length..];
    }
}
