//! Quotes and escapes, in a text and in a character.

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
