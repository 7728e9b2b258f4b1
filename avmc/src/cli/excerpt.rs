//! A line of source, shortened and made safe to show on a terminal.

use std::borrow::Cow;

use avm_console::Excerpt;
use shared::internal::{is_blank, printable};

use crate::decode::{self, Line};
use crate::diagnostics::position::Position;

/// The characters kept before a mark, within it and after it. The renderer trims further, but takes
/// time and memory for all that it is given.
const MAX_CHARACTERS: usize = 100;

/// A decoded line.
pub struct Text<'a> {
    code: Cow<'a, str>,
    comment: Cow<'a, str>,
}

impl<'a> Text<'a> {
    pub fn of(line: &Line<'a>) -> Self {
        Self { code: line.code_text(), comment: decode::text(line.comment) }
    }

    /// Returns the line with `position` marked, or all its code if that is empty.
    pub fn marked(&self, position: Position) -> Option<Excerpt> {
        let mut before = position.column as usize - 1;
        let mut width = (position.end_column - position.column) as usize;
        if width == 0 {
            before = self.code.chars().take_while(|&each| is_blank(each)).count();
            width = self.code.trim_matches(is_blank).chars().count();
        }
        let skipped = before.saturating_sub(MAX_CHARACTERS);
        let mut characters = self.code.chars().skip(skipped).chain(self.comment.chars());
        let mut text = String::from(if skipped > 0 { "..." } else { "" });
        let mut take = |count: usize| {
            let shown = |each| if each == '\t' { each } else { printable(each) };
            text.extend(characters.by_ref().take(count).map(shown));
            text.len()
        };
        let mark = take(before - skipped)..take(width.min(MAX_CHARACTERS));
        take(MAX_CHARACTERS);
        if characters.next().is_some() {
            text.push_str("...");
        }
        (!mark.is_empty()).then_some(Excerpt { line: position.line, text, mark })
    }
}
