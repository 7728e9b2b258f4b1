//! Telling the encoding from the first bytes of a source.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};
use shared::bytecode::MAGIC;
use shared::text::is_blank;

use super::is_terminator;

/// What a source is, if it is not text.
#[derive(Clone, Copy, Debug)]
pub enum NotText {
    Bytecode,
    Binary,
}

/// The encoding of the source that starts with `head`, and the length of its byte order mark.
/// `UTF_8` stands for every encoding that extends ASCII.
pub fn sniff(head: &[u8]) -> Result<(&'static Encoding, usize), NotText> {
    if head.strip_prefix(MAGIC).is_some_and(|rest| rest.iter().take(2).any(|&byte| byte == 0)) {
        return Err(NotText::Bytecode);
    }
    let (encoding, mark) = Encoding::for_bom(head).unwrap_or_else(|| (likeliest(head), 0));
    let text = encoding.decode_without_bom_handling(&head[mark..]).0;
    let is_control = |&each: &char| each.is_control() && !is_blank(each) && each != '\x1a';
    let (controls, all) = (code_of(&text).filter(is_control).count(), code_of(&text).count());
    // A stray control character in a text is better reported on its line.
    if controls >= 4 && controls * 64 > all { Err(NotText::Binary) } else { Ok((encoding, mark)) }
}

/// Whether `head` has a whole line that ends the input, so that no more may be asked for.
pub fn has_terminator(head: &[u8]) -> bool {
    let encoding = Encoding::for_bom(head).map_or_else(|| likeliest(head), |found| found.0);
    let text = if encoding == UTF_8 { None } else { Some(encoding.decode(head).0) };
    let bytes = text.as_deref().map_or(head, str::as_bytes);
    let is_line_end = |byte: &u8| b"\r\n".contains(byte);
    bytes.rsplit(is_line_end).skip(1).any(|line| {
        line.iter().position(|&byte| byte == b';').is_some_and(|at| is_terminator(&line[at..]))
    })
}

/// The encoding in which the code looks most like code. Comments may hold anything, so they count
/// for nothing.
fn likeliest(head: &[u8]) -> &'static Encoding {
    if !head.contains(&0) {
        return UTF_8;
    }
    let score = |encoding: &'static Encoding| -> isize {
        let text = encoding.decode_without_bom_handling(head).0;
        code_of(&text)
            .map(|each| if each.is_ascii_graphic() || is_blank(each) { 1 } else { -1 })
            .sum()
    };
    let wide = if score(UTF_16LE) >= score(UTF_16BE) { UTF_16LE } else { UTF_16BE };
    if score(wide) > 0 && score(wide) >= score(UTF_8) { wide } else { UTF_8 }
}

/// Everything but what follows a `;` on its line.
fn code_of(text: &str) -> impl Iterator<Item = char> {
    let mut is_in_comment = false;
    text.chars().filter(move |&each| {
        is_in_comment &= !matches!(each, '\n' | '\r');
        let is_code = !is_in_comment;
        is_in_comment |= each == ';';
        is_code
    })
}
