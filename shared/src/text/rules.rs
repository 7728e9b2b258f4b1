//! The rules for names, blanks, minus signs, quotes and escapes.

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

/// What [`escape`] accepts, for a message.
pub const ESCAPE_RULE: &str = concat!(
    r#"the escapes are `\n`, `\t`, `\r`, `\0`, `\e`, `\\`, `\"`, `\'`, "#,
    r"and `\x` with two hexadecimal digits"
);

/// Returns the byte for the escape that `text` starts with, and the length of that escape.
pub fn escape(text: &[u8]) -> Option<(u8, usize)> {
    let hex = |digit: u8| char::from(digit).to_digit(16);
    Some(match *text.strip_prefix(b"\\")? {
        [b'n', ..] => (b'\n', 2),
        [b't', ..] => (b'\t', 2),
        [b'r', ..] => (b'\r', 2),
        [b'0', ..] => (0, 2),
        [b'e', ..] => (0x1b, 2),
        [plain @ (b'\\' | b'"' | b'\''), ..] => (plain, 2),
        [b'x', high, low, ..] => ((hex(high)? << 4 | hex(low)?) as u8, 4),
        _ => return None,
    })
}

/// `text` starts with a quote. Returns its length up to and with the closing quote, if it has one.
pub fn quoted_length(text: &[u8]) -> Option<usize> {
    let (&quote, rest) = text.split_first()?;
    let mut is_escaped = false;
    let closing = rest.iter().position(|&byte| {
        let closes = byte == quote && !is_escaped;
        is_escaped = byte == b'\\' && !is_escaped;
        closes
    });
    Some(closing? + 2)
}

/// Returns the byte for a character with its single quotes, such as `'a'` or `'\n'`.
pub fn character(text: &str) -> Option<u8> {
    match text.strip_prefix('\'')?.strip_suffix('\'')?.as_bytes() {
        &[plain] if !matches!(plain, b'\\' | b'\'') => Some(plain),
        inside => escape(inside).filter(|&(_, length)| length == inside.len()).map(|it| it.0),
    }
}
