//! Showing text that came from outside, and that a terminal must not obey.

use std::fmt::{self, Display, Write};

/// Displays bytes as the operand of `text`: in double quotes, with escapes.
pub fn text_literal(bytes: &[u8]) -> impl Display {
    fmt::from_fn(move |out| write!(out, "\"{}\"", escaped(bytes, &['\\', '"'])))
}

/// Displays bytes on one line. What a terminal would obey becomes an escape, and so does each of `also`.
pub fn escaped(bytes: &[u8], also: &[char]) -> impl Display {
    fmt::from_fn(move |out| {
        let write_hex = |out: &mut fmt::Formatter<'_>, bytes: &[u8]| {
            bytes.iter().try_for_each(|byte| write!(out, "\\x{byte:02X}"))
        };
        for chunk in bytes.utf8_chunks() {
            for character in chunk.valid().chars() {
                match character {
                    '\n' => out.write_str("\\n")?,
                    '\t' => out.write_str("\\t")?,
                    _ if also.contains(&character) => write!(out, "\\{character}")?,
                    _ if printable(character) == character => out.write_char(character)?,
                    _ => write_hex(out, character.encode_utf8(&mut [0; 4]).as_bytes())?,
                }
            }
            write_hex(out, chunk.invalid())?;
        }
        Ok(())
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
