//! Text that is safe for a terminal, and fits it.

use shared::Operand;
use shared::internal::{compact, printable};
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

const TAB_WIDTH: usize = 8;

/// A row of text that holds nothing which a terminal would obey.
#[derive(Default)]
pub struct SafeText {
    pub text: String,
    /// The columns that have been used.
    pub width: usize,
}

impl SafeText {
    /// Returns the columns that `character` would take at the end.
    pub fn width_of(&self, character: char) -> usize {
        match character {
            '\t' => TAB_WIDTH - self.width % TAB_WIDTH,
            _ => printable(character).width().unwrap_or(0),
        }
    }

    pub fn push(&mut self, character: char) {
        let width = self.width_of(character);
        match character {
            '\t' => self.text.extend(std::iter::repeat_n(' ', width)),
            _ => self.text.push(printable(character)),
        }
        self.width += width;
    }
}

/// Breaks a message into safe lines of at most `width` columns, between words where it can.
pub fn wrap(message: &str, width: usize) -> Vec<String> {
    let mut lines = Vec::new();
    let mut line = SafeText::default();
    for word in message.split_inclusive(' ') {
        if line.width > 0 && line.width + word.trim_end().width() > width {
            lines.push(std::mem::take(&mut line).text);
        }
        for character in word.chars() {
            if character != ' ' && line.width + line.width_of(character) > width {
                lines.push(std::mem::take(&mut line).text);
            }
            line.push(character);
        }
    }
    lines.push(line.text);
    lines
}

/// Returns as much of the end of `text` as fits in `width` columns, made safe.
pub fn end_of(text: &str, width: usize) -> String {
    let mut used = 0;
    let fits = |character: &char| {
        used += character.width().unwrap_or(0);
        used <= width
    };
    let reversed: Vec<_> = text.chars().rev().map(printable).take_while(fits).collect();
    reversed.into_iter().rev().collect()
}

/// Returns a value without its type.
pub fn number(value: Operand) -> String {
    let literal = compact(value).to_string();
    literal.split(['(', ')']).nth(1).unwrap_or(&literal).into()
}

/// Returns a count with commas, such as `1,000,000`.
pub fn grouped(count: u64) -> String {
    match count {
        ..1000 => count.to_string(),
        _ => format!("{},{:03}", grouped(count / 1000), count % 1000),
    }
}
