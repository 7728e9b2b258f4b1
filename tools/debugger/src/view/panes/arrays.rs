//! The pane of the arrays. Each has a heading, and rows of elements.

use std::ops::Range;

use avm_timeline::Watch;
use ratatui_core::text::{Line, Span};
use shared::Type;
use shared::internal::Array;

use crate::session::Session;
use crate::view::pane::Content;
use crate::view::text::{grouped, number};
use crate::view::{style, suspects};

/// The columns of a longer array are as wide as its type needs, since measuring would take long.
const MAX_MEASURED: usize = 1024;
/// The rows of elements that several arrays share, unless the pane is chosen.
const SHARED_ROWS: usize = 4;

/// The part of the pane that shows one array.
struct Section<'a> {
    number: usize,
    name: &'a str,
    array: &'a Array,
    /// The row of the pane that has its heading.
    start: usize,
    /// Which of its rows of elements are shown.
    rows: Range<usize>,
    /// The one of those with the latest `get` or `put`.
    used_row: usize,
    per_row: usize,
    label_width: usize,
    element_width: usize,
}

/// If the pane `is_chosen`, it has every element. Otherwise each array shows those around the one
/// that was used last, so that a long array does not hide the others. The `suspects` of a trap come
/// first.
pub fn content<'a>(
    session: &'a Session,
    suspects: &[usize],
    width: usize,
    is_chosen: bool,
) -> Content<'a> {
    let run = session.run();
    let baseline = session.timeline.baseline();
    let count = run.view().arrays.len();
    let max_rows = match count {
        _ if is_chosen => usize::MAX,
        _ if !suspects.is_empty() => 1,
        1 => usize::MAX,
        _ => SHARED_ROWS.div_ceil(count),
    };
    let mut sections = Vec::new();
    let mut length = 0;
    for number in suspects::first(suspects, 0..count) {
        let section = Section::new(session, number, length, width, max_rows);
        length += 1 + section.rows.len();
        sections.push(section);
    }
    let changed = sections
        .iter()
        .filter(|section| baseline.is_some_and(|old| old.is_array_changed(run, section.number)))
        .max_by_key(|section| run.access(section.number).written_at);
    let anchor = changed.or(sections.first()).map_or(0, Section::anchor);
    let starts = sections.iter().map(|section| (section.start, section.name)).collect();

    let row = move |row: usize| {
        let section = &sections[sections.partition_point(|section| section.start <= row) - 1];
        match row - section.start {
            0 => section.heading(session),
            row => section.elements(session, section.rows.start + row - 1),
        }
    };
    // Each suspect has a heading and a row.
    let content =
        Content::new("Arrays".into(), length, row).anchored(anchor).needing(2 * suspects.len());
    Content { sections: starts, ..content }
}

impl<'a> Section<'a> {
    fn new(
        session: &'a Session,
        number: usize,
        start: usize,
        width: usize,
        max_rows: usize,
    ) -> Self {
        let view = session.run().view();
        let name = view.module.array_names().get(number);
        let array = &view.arrays[number];
        let label_width = format!("  [{}]", array.length().saturating_sub(1)).len();
        let element_width = element_width(array);
        // Before each element there is a blank, and room for a `*`.
        let per_row = (width.saturating_sub(label_width) / (element_width + 2)).max(1);
        let all_rows = array.length().div_ceil(per_row);
        let used_row =
            (session.run().access(number).index / per_row).min(all_rows.saturating_sub(1));
        let shown = all_rows.min(max_rows);
        let first = used_row.saturating_sub(shown / 2).min(all_rows - shown);
        let rows = first..first + shown;
        Self { number, name, array, start, rows, used_row, per_row, label_width, element_width }
    }

    /// Returns the row of the pane to keep in sight.
    fn anchor(&self) -> usize {
        self.start + usize::from(!self.rows.is_empty()) + self.used_row - self.rows.start
    }

    fn heading(&self, session: &Session) -> Line<'static> {
        let baseline = session.timeline.baseline();
        let is_changed =
            baseline.is_some_and(|old| old.is_array_changed(session.run(), self.number));
        let length = grouped(self.array.length() as u64);
        let shape = match self.array.ty() {
            Some(ty) => Span::styled(format!(" {length} of {ty}"), style::of_value(is_changed)),
            None => Span::styled(" no `alloc` yet", style::FAINT),
        };
        let name = Span::styled(self.name.to_owned(), style::NAME);
        Line::from_iter([style::margin(is_changed), name, shape])
    }

    fn elements(&self, session: &Session, row: usize) -> Line<'static> {
        let first = row * self.per_row;
        let baseline = session.timeline.baseline();
        let label = format!("{:>1$}", format!("[{first}]"), self.label_width);
        let element = |index| {
            let element = Watch::Element { array: self.number, index };
            let is_changed = baseline.is_some_and(|old| old.is_changed(session.run(), element));
            let text =
                format!("{}{}", if is_changed { "*" } else { "" }, number(self.array.get(index)?));
            let text = format!("{text:>0$}", self.element_width + 2);
            Some(Span::styled(text, style::of_value(is_changed)))
        };
        let elements = (first..first + self.per_row).map_while(element);
        [Span::styled(label, style::FAINT)].into_iter().chain(elements).collect()
    }
}

/// Returns the columns that the widest element takes.
fn element_width(array: &Array) -> usize {
    match array.ty() {
        _ if array.length() <= MAX_MEASURED => {
            let elements = (0..).map_while(|index| array.get(index));
            elements.map(|element| number(element).len()).max().unwrap_or(1)
        }
        Some(ty @ (Type::Int8 | Type::Int16 | Type::Int32)) => number(ty.lowest()).len(),
        Some(Type::Float) => "-0.000000123456789".len(),
        _ => "-0.00000012345678901234567".len(),
    }
}
