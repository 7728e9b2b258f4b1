//! One line of a source, and its text.

use std::borrow::Cow;

use shared::internal::text::is_blank;

/// One line, without its line end.
pub struct Line<'a> {
    /// Counted from 1.
    pub number: u32,
    /// What comes before the comment.
    pub code: &'a [u8],
    /// The rest, with its `;`.
    #[cfg_attr(not(feature = "cli"), expect(dead_code, reason = "only the commands show it"))]
    pub comment: &'a [u8],
    /// The line's first bytes, and then whatever follows them.
    pub ahead: &'a [u8],
}

impl<'a> Line<'a> {
    pub fn code_text(&self) -> Cow<'a, str> {
        text(self.code)
    }
}

/// Reads bytes as UTF-8 if they are, and otherwise as Windows-1252. Deciding line by line means
/// that nothing in a comment can change how the code is read.
pub fn text(bytes: &[u8]) -> Cow<'_, str> {
    match str::from_utf8(bytes) {
        Ok(text) => text.into(),
        Err(_) => encoding_rs::WINDOWS_1252.decode_without_bom_handling(bytes).0,
    }
}

/// Whether this comment ends a program on standard input.
pub fn is_terminator(comment: &[u8]) -> bool {
    comment.strip_prefix(b";;").is_some_and(|rest| text(rest).chars().all(is_blank))
}
