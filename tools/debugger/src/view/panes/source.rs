//! The pane of the source, or of the disassembly.

use ratatui_core::text::{Line, Span};

use crate::listing::Row;
use crate::session::Session;
use crate::view::pane::Content;
use crate::view::style;
use crate::view::text::SafeText;

/// More characters than any window is wide. A line may have millions.
const MAX_CHARACTERS: usize = 2000;

/// `left` columns of the text are out of sight.
pub fn content(session: &Session, cursor: usize, left: usize) -> Content<'_> {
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
