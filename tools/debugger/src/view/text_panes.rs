//! The panes that show text: the program, and its output.

use avm_console::grouped;
use ratatui_core::text::{Line, Span};

use super::pane::Content;
use super::style::{self, SafeText};
use crate::listing::Row;
use crate::session::Session;

/// More characters than any window is wide. A line may have millions.
const MAX_CHARACTERS: usize = 2000;

/// Shows the source or the disassembly. `left` columns of the text are out of sight.
pub fn source(session: &Session, cursor: usize, left: usize) -> Content<'_> {
    let listing = &session.listing;
    let current = session.current_row();
    let digits = listing.last_number().to_string().len();
    let view = session.run().view();
    let has_next = view.offset < view.module.code().len();
    let row = move |index: usize| {
        let row = &listing.rows[index];
        let offset = listing.offset_on_row(index);
        let has_breakpoint = offset.is_some_and(|offset| session.timeline.has_breakpoint(offset));
        let (arrow, code_style) = match session.run().trap() {
            Some(_) if index == current => ("!", style::ERROR),
            None if index == current && has_next => (">", style::CURRENT),
            _ => (" ", if offset.is_some() { style::PLAIN } else { style::NAME }),
        };
        let number = row.number.map(|number| number.to_string()).unwrap_or_default();
        let number_style = if index == cursor { style::CHOSEN } else { style::FAINT };
        let [code, comment] = visible_parts(row, left);
        Line::from_iter([
            Span::styled(if has_breakpoint { "●" } else { " " }, style::ERROR),
            Span::styled(arrow, code_style),
            Span::styled(format!("{number:>digits$}"), number_style),
            Span::raw(" "),
            Span::styled(code, code_style),
            Span::styled(comment, style::FAINT),
        ])
    };
    Content::new(listing.title.clone(), listing.rows.len(), row).anchored(cursor)
}

pub fn output(session: &Session, width: usize) -> Content<'static> {
    let output = session.run().output();
    let old_length = session.timeline.baseline().map_or(output.length(), |old| old.output_length);
    let tail = output.tail();
    let hidden = output.length() - tail.len() as u64;
    let rows = split(tail, old_length.saturating_sub(hidden) as usize, width.saturating_sub(2));
    let title = match hidden {
        0 => "Output".into(),
        _ => format!("Output: the end of {} bytes", grouped(output.length())),
    };
    let length = rows.len();
    let row = move |index: usize| {
        let OutputRow { safe: SafeText { text, .. }, new_from } = &rows[index];
        let (old, new) = text.split_at(new_from.unwrap_or(text.len()));
        Line::from_iter([
            style::margin(new_from.is_some()),
            Span::raw(old.to_owned()),
            Span::styled(new.to_owned(), style::CHANGED),
        ])
    };
    Content::new(title, length, row).anchored(length.saturating_sub(1))
}

#[derive(Default)]
struct OutputRow {
    safe: SafeText,
    /// Where its new text starts, if it has any or has just got its line end.
    new_from: Option<usize>,
}

/// Returns the code and the comment of a row, without the first `left` columns.
fn visible_parts(row: &Row, left: usize) -> [String; 2] {
    let mut safe = SafeText::default();
    [&row.code, &row.comment].map(|part| {
        for character in part.chars().take(left + MAX_CHARACTERS) {
            safe.push(character);
            if safe.width <= left {
                safe.text.clear();
            }
        }
        std::mem::take(&mut safe.text)
    })
}

/// Breaks bytes into rows of at most `width` columns. Those after the first `old_bytes` are new.
fn split(bytes: &[u8], old_bytes: usize, width: usize) -> Vec<OutputRow> {
    let characters = bytes.utf8_chunks().flat_map(|chunk| {
        let valid = chunk.valid().chars().map(|character| (character, character.len_utf8()));
        valid.chain(chunk.invalid().iter().map(|_| (char::REPLACEMENT_CHARACTER, 1)))
    });
    let mut rows = Vec::new();
    let mut row = OutputRow::default();
    let mut end = 0;
    for (character, length) in characters {
        end += length;
        if character != '\n' && row.safe.width + row.safe.width_of(character) > width {
            rows.push(std::mem::take(&mut row));
        }
        if end > old_bytes {
            row.new_from.get_or_insert(row.safe.text.len());
        }
        match character {
            '\n' => rows.push(std::mem::take(&mut row)),
            _ => row.safe.push(character),
        }
    }
    if !row.safe.text.is_empty() {
        rows.push(row);
    }
    rows
}
