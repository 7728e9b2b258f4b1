//! The operand of `text`: quotes and escapes.

use shared::internal::escape;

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
        let (byte, length) = match rest.as_bytes() {
            [b'"', ..] => return Ok(()),
            [_] => return Err(not_closed),
            bytes => escape(bytes).ok_or_else(|| {
                let start = token.span.end - rest.len();
                let end = start + rest.chars().take(2).map(char::len_utf8).sum::<usize>();
                LineErrorKind::BadText(TextError::UnknownEscape).at(Span { start, end })
            })?,
        };
        take(&[byte]);
        rest = &rest[length..];
    }
}
