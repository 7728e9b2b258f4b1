//! The rules for names, blanks and minus signs.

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
