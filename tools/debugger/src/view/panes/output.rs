//! The pane of the program's output.

use ratatui_core::text::{Line, Span};

use crate::session::Session;
use crate::view::pane::Content;
use crate::view::style;
use crate::view::text::{SafeText, grouped};

#[derive(Default)]
struct Row {
    safe: SafeText,
    /// Where its new text starts, if it has any or has just got its line end.
    new_from: Option<usize>,
}

pub fn content(session: &Session, width: usize) -> Content<'static> {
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
        let Row { safe: SafeText { text, .. }, new_from } = &rows[index];
        let (old, new) = text.split_at(new_from.unwrap_or(text.len()));
        Line::from_iter([
            style::margin(new_from.is_some()),
            Span::raw(old.to_owned()),
            Span::styled(new.to_owned(), style::CHANGED),
        ])
    };
    Content::new(title, length, row).anchored(length.saturating_sub(1))
}

/// Breaks bytes into rows of at most `width` columns. Those after the first `old_bytes` are new.
fn split(bytes: &[u8], old_bytes: usize, width: usize) -> Vec<Row> {
    let characters = bytes.utf8_chunks().flat_map(|chunk| {
        let valid = chunk.valid().chars().map(|character| (character, character.len_utf8()));
        valid.chain(chunk.invalid().iter().map(|_| (char::REPLACEMENT_CHARACTER, 1)))
    });
    let mut rows = Vec::new();
    let mut row = Row::default();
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
