//! A pane: a title, and a window on rows that are made only when they are in sight.

use avm_console::grouped;
use ratatui_core::buffer::Buffer;
use ratatui_core::layout::Rect;
use ratatui_core::text::{Line, Span};
use shared::internal::Printable;

use super::style;
use crate::keys::Direction;

/// The columns that one key moves sideways.
const SIDEWAYS_STEP: usize = 8;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Source,
    Stack,
    Watches,
    Registers,
    Arrays,
    Calls,
    Output,
}

/// What a pane shows at the moment.
pub struct Content<'a> {
    pub title: String,
    pub length: usize,
    /// The row to keep in sight, until the user scrolls.
    pub anchor: usize,
    /// How many of the first rows explain a trap. They get room before anything else.
    pub needed: usize,
    /// The row and the name of each heading. The left and the right key jump between them.
    pub sections: Vec<(usize, &'a str)>,
    pub row: Box<dyn Fn(usize) -> Line<'static> + 'a>,
}

impl<'a> Content<'a> {
    pub fn new(title: String, length: usize, row: impl Fn(usize) -> Line<'static> + 'a) -> Self {
        Self { title, length, anchor: 0, needed: 0, sections: Vec::new(), row: Box::new(row) }
    }

    pub fn anchored(self, anchor: usize) -> Self {
        Self { anchor, ..self }
    }

    /// Keeps this many of the first rows in sight, if there are any, in place of the anchor.
    pub fn needing(self, rows: usize) -> Self {
        let anchor = if rows == 0 { self.anchor } else { 0 };
        Self { anchor, needed: rows.min(self.length), ..self }
    }
}

pub struct Pane {
    pub kind: Kind,
    /// Whether the user has chosen `top`.
    pub is_scrolled: bool,
    /// The columns that are out of sight on the left.
    pub left: usize,
    top: usize,
    /// These two are from the last drawing.
    height: usize,
    sections: Vec<usize>,
}

impl Pane {
    pub fn new(kind: Kind) -> Self {
        Self { kind, is_scrolled: false, left: 0, top: 0, height: 1, sections: Vec::new() }
    }

    /// Returns the row that a key leads to from `row`. It may be past the last one.
    pub fn moved(&self, row: usize, direction: Direction) -> usize {
        let mut sections = self.sections.iter().copied();
        match direction {
            Direction::Up => row.saturating_sub(1),
            Direction::Down => row.saturating_add(1),
            Direction::PageUp => row.saturating_sub(self.height),
            Direction::PageDown => row.saturating_add(self.height),
            Direction::Home => 0,
            Direction::End => usize::MAX,
            Direction::Left => sections.rfind(|&start| start < row).unwrap_or(row),
            Direction::Right => sections.find(|&start| start > row).unwrap_or(row),
        }
    }

    pub fn scroll(&mut self, direction: Direction) {
        self.top = self.moved(self.top, direction);
        self.is_scrolled = true;
    }

    pub fn scroll_sideways(&mut self, direction: Direction) {
        match direction {
            Direction::Left => self.left = self.left.saturating_sub(SIDEWAYS_STEP),
            Direction::Right => self.left += SIDEWAYS_STEP,
            _ => {}
        }
    }

    pub fn draw(&mut self, content: Content<'_>, is_chosen: bool, area: Rect, buffer: &mut Buffer) {
        if area.is_empty() {
            return;
        }
        self.height = usize::from(area.height - 1).max(1);
        if !self.is_scrolled {
            self.bring_into_sight(content.anchor);
        }
        self.top = self.top.min(content.length.saturating_sub(self.height));
        self.draw_title(&content, is_chosen, area, buffer);
        for (y, row) in (area.y + 1..area.bottom()).zip(self.top..content.length) {
            let line = (content.row)(row);
            // A number that is cut off must not look like a smaller one.
            let is_cut = line.width() > area.width.into();
            let (end, _) = buffer.set_line(area.x, y, &line, area.width - u16::from(is_cut));
            if is_cut {
                buffer.set_string(end, y, "…", style::FAINT);
            }
        }
        self.sections = content.sections.iter().map(|&(row, _)| row).collect();
    }

    /// Scrolls a little for a row that is near, and puts any other in the middle.
    fn bring_into_sight(&mut self, row: usize) {
        let margin = self.height / 5;
        let nearest = self
            .top
            .clamp((row + margin + 1).saturating_sub(self.height), row.saturating_sub(margin));
        let is_near = nearest.abs_diff(self.top) <= margin + 1;
        self.top = if is_near { nearest } else { row.saturating_sub(self.height / 2) };
    }

    fn draw_title(&self, content: &Content<'_>, is_chosen: bool, area: Rect, buffer: &mut Buffer) {
        let title_style = if is_chosen { style::CHOSEN } else { style::STRONG };
        // A heading that has scrolled out of sight moves into the title.
        let title = match content.sections.iter().rfind(|&&(row, _)| row <= self.top) {
            Some(&(row, name)) if row < self.top => format!(" {}: {name} ", content.title),
            _ => format!(" {} ", Printable(&content.title)),
        };
        let title = Span::styled(title, title_style);
        let below = content.length.saturating_sub(self.top + self.height);
        let hidden = [('↑', self.top), ('↓', below)].into_iter().filter(|&(_, rows)| rows > 0);
        let room = usize::from(area.width).saturating_sub(title.width() + 2);
        let mut hidden: String =
            hidden.map(|(arrow, rows)| format!(" {arrow}{} ", grouped(rows as u64))).collect();
        if hidden.chars().count() > room {
            hidden.retain(|sign| matches!(sign, '↑' | '↓'));
        }

        let rule = room.saturating_sub(hidden.chars().count());
        let faint = |text: String| Span::styled(text, style::FAINT);
        let line = [faint("─".into()), title, faint(format!("{}{hidden}─", "─".repeat(rule)))];
        buffer.set_line(area.x, area.y, &Line::from_iter(line), area.width);
    }
}
