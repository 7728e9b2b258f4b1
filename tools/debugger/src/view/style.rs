//! How text is shown: in which style, safe for a terminal, and fitted to it.
//!
//! Nothing depends on colour alone: each style goes with a sign, or is bold or reversed.

use ratatui_core::style::{Color, Modifier, Style};
use ratatui_core::text::Span;
use shared::Operand;
use shared::internal::{compact, printable};
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

pub const PLAIN: Style = Style::new();
pub const STRONG: Style = PLAIN.add_modifier(Modifier::BOLD);
pub const FAINT: Style = PLAIN.add_modifier(Modifier::DIM);
pub const CHOSEN: Style = PLAIN.add_modifier(Modifier::REVERSED);
pub const CHANGED: Style = STRONG.fg(Color::Yellow);
pub const CURRENT: Style = STRONG.fg(Color::Green);
pub const ERROR: Style = STRONG.fg(Color::Red);
pub const KEY: Style = STRONG.fg(Color::Cyan);
pub const NAME: Style = PLAIN.fg(Color::Cyan);

const TAB_WIDTH: usize = 8;

/// Returns the start of a row: `*` if the row has changed.
pub fn margin(is_changed: bool) -> Span<'static> {
    Span::styled(if is_changed { "* " } else { "  " }, of_value(is_changed))
}

pub fn of_value(is_changed: bool) -> Style {
    if is_changed { CHANGED } else { PLAIN }
}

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
