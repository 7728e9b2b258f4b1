//! The rules for names and blanks, and how to show text that came from outside.

use std::fmt::{self, Display, Write};

/// What [`is_name`] checks, for a message.
pub const NAME_RULE: &str =
    "a name is ASCII letters, digits and `_`, and does not start with a digit";

/// Whether `text` can name a label, a register or an array.
pub fn is_name(text: &str) -> bool {
    let mut bytes = text.bytes();
    bytes.next().is_some_and(|first| first.is_ascii_alphabetic() || first == b'_')
        && bytes.all(|byte| byte.is_ascii_alphanumeric() || byte == b'_')
}

/// Whether `character` separates tokens. Zero-width spaces and direction marks count, since nobody
/// can see them.
#[inline]
pub fn is_blank(character: char) -> bool {
    character.is_whitespace()
        || matches!(character, '\u{200b}'..='\u{200f}' | '\u{202a}'..='\u{202e}' | '\u{2060}' | '\u{2066}'..='\u{2069}' | '\u{feff}')
}

/// The characters that read as a minus: the ASCII one, the minus sign of a PDF, and the en dash of
/// a word processor.
pub const MINUS_SIGNS: [char; 3] = ['-', '\u{2212}', '\u{2013}'];

/// Displays bytes as the operand of `text`: in double quotes, with escapes.
pub fn text_literal(bytes: &[u8]) -> impl Display {
    fmt::from_fn(move |out| {
        let write_hex = |out: &mut fmt::Formatter<'_>, bytes: &[u8]| {
            bytes.iter().try_for_each(|byte| write!(out, "\\x{byte:02X}"))
        };
        out.write_char('"')?;
        for chunk in bytes.utf8_chunks() {
            for character in chunk.valid().chars() {
                match character {
                    '\n' => out.write_str("\\n")?,
                    '\t' => out.write_str("\\t")?,
                    '\\' | '"' => write!(out, "\\{character}")?,
                    _ if printable(character) == character => out.write_char(character)?,
                    _ => write_hex(out, character.encode_utf8(&mut [0; 4]).as_bytes())?,
                }
            }
            write_hex(out, chunk.invalid())?;
        }
        out.write_char('"')
    })
}

/// A count with its noun: `1 value`, `2 values`.
pub fn counted<N: Display + PartialEq + From<u8>>(count: N, noun: &str) -> String {
    let ending = if count == N::from(1) { "" } else { "s" };
    format!("{count} {noun}{ending}")
}

/// A visible stand-in for a character that a terminal would obey; any other is unchanged.
pub fn printable(character: char) -> char {
    const CONTROL_PICTURES: u32 = 0x2400;
    match character {
        '\0'..='\x1f' => char::from_u32(CONTROL_PICTURES + u32::from(character)).unwrap_or('?'),
        '\x7f'..='\u{9f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' => '\u{fffd}',
        _ => character,
    }
}

/// Displays text with every character made [`printable`].
#[derive(Clone, Copy, Debug)]
pub struct Printable<'a>(pub &'a str);

impl Display for Printable<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.chars().try_for_each(|character| out.write_char(printable(character)))
    }
}

/// Displays text for a message: in backticks, [`Printable`], and cut short if it is long.
#[derive(Clone, Copy, Debug)]
pub struct Quoted<'a>(pub &'a str);

impl Display for Quoted<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        const MAX_CHARACTERS: usize = 48;
        match self.0.char_indices().nth(MAX_CHARACTERS) {
            Some((end, _)) => write!(out, "`{}...`", Printable(&self.0[..end])),
            None => write!(out, "`{}`", Printable(self.0)),
        }
    }
}
