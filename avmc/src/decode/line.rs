//! One line of a source, and its text.

use std::borrow::Cow;

use memchr::{memchr, memchr3};
use shared::internal::{is_blank, quoted_length};

/// One line, without its line end.
pub struct Line<'a> {
    /// Counted from 1.
    pub number: u32,
    /// What comes before the comment.
    pub code: &'a [u8],
    /// The rest, with its `;` or `#!`.
    pub comment: &'a [u8],
}

impl<'a> Line<'a> {
    pub fn code_text(&self) -> Cow<'a, str> {
        text(self.code)
    }
}

/// Reads bytes as UTF-8 if they are, and otherwise as Windows-1252. The code and the comment of
/// each line are decoded apart, so nothing in a comment can change how the code is read.
pub fn text(bytes: &[u8]) -> Cow<'_, str> {
    match str::from_utf8(bytes) {
        Ok(text) => text.into(),
        Err(_) => encoding_rs::WINDOWS_1252.decode_without_bom_handling(bytes).0,
    }
}

/// Returns where the comment of a line starts: at the first `;` that is not between quotes.
pub fn code_length(line: &[u8]) -> usize {
    let mut at = 0;
    while let Some(found) = memchr3(b';', b'"', b'\'', &line[at..]) {
        at += found;
        if line[at] == b';' {
            return at;
        }
        match quoted_length(&line[at..]) {
            Some(length) => at += length,
            None if line[at] == b'"' => break,
            // A lone single quote is an apostrophe. Trying each later one would take quadratic time.
            None => return memchr(b';', &line[at..]).map_or(line.len(), |found| at + found),
        }
    }
    line.len()
}

/// Returns whether this comment ends a program on standard input.
pub fn is_terminator(comment: &[u8]) -> bool {
    comment.strip_prefix(b";;").is_some_and(|rest| text(rest).chars().all(is_blank))
}

/// Returns whether the last word ends in `exit`, as in the comment of `dump; exit`.
#[inline(always)]
pub fn ends_in_exit(mut bytes: &[u8]) -> bool {
    while let [rest @ .., b' ' | b'\t' | b';' | b'\n' | b'\r'] = bytes {
        bytes = rest;
    }
    bytes.last_chunk().is_some_and(|word: &[u8; 4]| word.map(|byte| byte | b' ') == *b"exit")
}
