//! Telling the encoding from the first bytes of a source.
//!
//! Comments may hold any bytes, so no byte proves anything. Instead each encoding is tried, and the
//! one that makes the head look most like a program wins.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};
use shared::bytecode::MAGIC;
use shared::instruction::Opcode;
use shared::text::is_blank;

use super::is_terminator;

/// What a source is, if it is not text.
#[derive(Clone, Copy, Debug)]
pub enum NotText {
    Bytecode,
    Binary,
}

/// What the head of a source looks like in one encoding. Comments are not counted.
#[derive(Clone, Copy)]
pub struct Reading {
    /// `UTF_8` stands for every encoding that extends ASCII.
    pub encoding: &'static Encoding,
    /// The length of the byte order mark.
    pub mark: usize,
    /// Whether a whole line ends the input, so that no more may be asked for.
    pub has_terminator: bool,
    instructions: usize,
    other_lines: usize,
    plain_characters: usize,
    odd_characters: usize,
    controls: usize,
}

impl Reading {
    /// The best reading of `head`.
    pub fn of(head: &[u8], stops_at_terminator: bool) -> Self {
        let read = |encoding, mark| Self::new(head, encoding, mark, stops_at_terminator);
        if let Some((encoding, mark)) = Encoding::for_bom(head) {
            return read(encoding, mark);
        }
        // Every character of the language has a zero byte in UTF-16.
        let wide = [UTF_16BE, UTF_16LE].into_iter().filter(|_| head.contains(&0));
        let plausible =
            wide.map(|encoding| read(encoding, 0)).filter(|each| each.rank() > (0, false, 0));
        plausible
            .fold(read(UTF_8, 0), |best, next| if next.rank() >= best.rank() { next } else { best })
    }

    fn new(
        head: &[u8],
        encoding: &'static Encoding,
        mark: usize,
        stops_at_terminator: bool,
    ) -> Self {
        let mut reading = Self {
            encoding,
            mark,
            has_terminator: false,
            instructions: 0,
            other_lines: 0,
            plain_characters: 0,
            odd_characters: 0,
            controls: 0,
        };
        for line in
            encoding.decode_without_bom_handling(&head[mark..]).0.split_inclusive(['\n', '\r'])
        {
            let (code, comment) = line.split_at(line.find(';').unwrap_or(line.len()));
            reading.count(code);
            if stops_at_terminator
                && comment.ends_with(['\n', '\r'])
                && is_terminator(comment.as_bytes())
            {
                reading.has_terminator = true;
                break;
            }
        }
        reading
    }

    fn count(&mut self, code: &str) {
        match code.split(is_blank).find(|word| !word.is_empty()).map(Opcode::from_mnemonic) {
            Some(Some(_)) => self.instructions += 1,
            Some(None) => self.other_lines += 1,
            None => {}
        }
        for each in code.chars() {
            if each.is_ascii_graphic() || is_blank(each) {
                self.plain_characters += 1;
            } else {
                self.odd_characters += 1;
                // Ctrl-Z and escape sequences turn up in text.
                self.controls += usize::from(each.is_control() && !matches!(each, '\x1a' | '\x1b'));
            }
        }
    }

    /// Higher is more like a program.
    fn rank(&self) -> (usize, bool, isize) {
        let plainness = self.plain_characters as isize - self.odd_characters as isize;
        (self.instructions, self.other_lines == 0, plainness)
    }

    /// Refuses what is not text at all. A few stray bytes are better reported on their lines.
    pub fn check(&self, head: &[u8]) -> Result<(), NotText> {
        let characters = self.plain_characters + self.odd_characters;
        if head.strip_prefix(MAGIC).is_some_and(|rest| rest.iter().take(2).any(|&byte| byte == 0)) {
            Err(NotText::Bytecode)
        } else if self.controls >= 4 + 16 * self.instructions && self.controls * 64 > characters {
            Err(NotText::Binary)
        } else {
            Ok(())
        }
    }
}
