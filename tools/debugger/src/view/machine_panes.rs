//! The panes at the side, which show the machine: its stack, registers, arrays and calls.

use std::ops::Range;

use avm_console::grouped;
use avm_timeline::Watch;
use ratatui_core::text::{Line, Span};
use shared::internal::code::{self, Instruction, LONG_WORDS};
use shared::internal::{ArgumentKind, Array};
use shared::{Operand, Type};

use super::pane::Content;
use super::style::{self, number};
use crate::session::Session;

/// Longer names are not lined up.
const MAX_NAME_WIDTH: usize = 12;

/// The columns of a longer array are as wide as its type needs, since measuring would take long.
const MAX_MEASURED: usize = 1024;
/// The rows of elements that several arrays share, unless the pane is chosen.
const SHARED_ROWS: usize = 4;

/// How many instructions before the trap are looked at.
const MAX_DISTANCE: usize = 16;

/// Shows the values, the top one first.
pub fn stack(session: &Session) -> Content<'_> {
    let values = session.run().machine().stack();
    let baseline = session.timeline.baseline();
    let title = title("Stack", values.len(), baseline.map(|old| old.stack.depth));
    Content::new(title, values.len(), move |row| {
        let index = values.len() - 1 - row;
        let is_changed = baseline.is_some_and(|old| old.stack.is_changed(index, values[index]));
        Line::from_iter([style::margin(is_changed), typed(values[index], is_changed)])
    })
}

/// Shows the registers with these numbers. The `suspects` of a trap come first.
pub fn registers<'a>(session: &'a Session, numbers: &[usize], suspects: &[usize]) -> Content<'a> {
    let numbers = suspects_first(suspects, numbers.iter().copied());
    let places = numbers.into_iter().map(Watch::Register).collect();
    named_values(session, "Registers", places).needing(suspects.len())
}

/// Shows the registers and the elements that are watched.
pub fn watches(session: &Session) -> Content<'_> {
    named_values(session, "Watched", session.timeline.watches().into())
}

/// Shows the calls that have not returned, the latest first, each with its locals.
pub fn calls(session: &Session) -> Content<'_> {
    let baseline = session.timeline.baseline();
    let module = session.run().view().module;
    let offsets = session.run().view().return_offsets;
    let title = title("Calls", offsets.len(), baseline.map(|old| old.return_offsets.depth));
    Content::new(title, offsets.len(), move |row| {
        let index = offsets.len() - 1 - row;
        let is_changed =
            baseline.is_some_and(|old| old.return_offsets.is_changed(index, offsets[index]));
        let caller = offsets[index] as usize - LONG_WORDS;
        let target = code::decode(module.code(), caller).map_or(0, |call| call.argument);
        let mut line = Line::from_iter([
            style::margin(is_changed),
            Span::styled(format!("{} -> ", session.listing.describe(caller)), style::FAINT),
            Span::styled(module.label_text(target).to_string(), style::of_value(is_changed)),
        ]);
        for (register, value) in session.run().view().locals_of_call(index) {
            line.push_span(Span::styled(
                format!(" {}=", module.register_text(register)),
                style::NAME,
            ));
            line.push_span(
                value.map_or(Span::styled("empty", style::FAINT), |it| number(it).into()),
            );
        }
        line
    })
}

/// Shows a heading and rows of elements for each array. The `suspects` of a trap come first.
///
/// If the pane `is_chosen`, it has every element. Otherwise each array shows those around the one
/// that was used last, so that a long array does not hide the others.
pub fn arrays<'a>(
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
    for number in suspects_first(suspects, 0..count) {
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

/// The operands of the instruction that trapped, and the registers and arrays that they came from.
/// Without a trap there are none. The screen keeps them in sight, however little room it has.
#[derive(Default)]
pub struct Suspects {
    /// How many of the top values.
    pub values: usize,
    /// These two have the nearest to the trap first.
    pub registers: Vec<usize>,
    pub arrays: Vec<usize>,
}

impl Suspects {
    pub fn of(session: &Session) -> Self {
        let run = session.run();
        let Some(trapped) = run.trap().and(run.next_instruction()) else { return Self::default() };
        let mut suspects = Self { values: trapped.opcode.inputs(), ..Self::default() };
        suspects.add(trapped);

        let module = run.view().module;
        let mut unexplained = suspects.values;
        for offset in session.listing.offsets_before(run.view().offset).take(MAX_DISTANCE) {
            // Before a label or a call, the text no longer says what ran.
            if unexplained > 0
                && let Some(earlier) = code::decode(module.code(), offset)
                && module.target_index(earlier.next).is_none()
                && earlier.opcode.falls_through()
                && let Some((inputs, outputs)) = earlier.opcode.stack_effect()
            {
                suspects.add(earlier);
                unexplained = unexplained.saturating_sub(outputs) + inputs;
            } else {
                break;
            }
        }
        suspects
    }

    fn add(&mut self, Instruction { opcode, argument, .. }: Instruction) {
        let numbers = match opcode.info().argument {
            ArgumentKind::Register => &mut self.registers,
            ArgumentKind::Array => &mut self.arrays,
            _ => return,
        };
        if !numbers.contains(&argument) {
            numbers.push(argument);
        }
    }
}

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

fn named_values<'a>(session: &'a Session, title: &str, places: Vec<Watch>) -> Content<'a> {
    let run = session.run();
    let baseline = session.timeline.baseline();
    let is_changed = move |&place: &Watch| baseline.is_some_and(|old| old.is_changed(run, place));
    let name = |place: Watch| place.text(run.view().module).to_string();
    let widths = places.iter().map(|&place| name(place).len());
    let width = widths.max().unwrap_or(0).min(MAX_NAME_WIDTH);
    let anchor = places.iter().position(is_changed).unwrap_or(0);
    let length = places.len();
    let row = move |row: usize| {
        let place = places[row];
        let is_changed = is_changed(&place);
        let absence = if matches!(place, Watch::Register(_)) { "empty" } else { "does not exist" };
        let value = place.value(run).map(|value| typed(value, is_changed));
        Line::from_iter([
            style::margin(is_changed),
            Span::styled(format!("{:width$} ", name(place)), style::NAME),
            value.unwrap_or(Span::styled(absence, style::FAINT)),
        ])
    };
    Content::new(title.into(), length, row).anchored(anchor)
}

fn typed(value: Operand, is_changed: bool) -> Span<'static> {
    let text = format!("{:6} {}", value.ty().to_string(), number(value));
    Span::styled(text, style::of_value(is_changed))
}

/// Returns a name, a depth, and how that changed: `Stack: 3 (-1)`.
fn title(name: &str, depth: usize, old_depth: Option<usize>) -> String {
    let change = old_depth.filter(|&old| old != depth).map(|old| {
        format!(" ({}{})", if old < depth { '+' } else { '-' }, grouped(depth.abs_diff(old) as u64))
    });
    let depth = if depth == 0 { "empty".into() } else { grouped(depth as u64) };
    format!("{name}: {depth}{}", change.unwrap_or_default())
}

/// Returns the columns that the widest element takes.
fn element_width(array: &Array) -> usize {
    match array.ty() {
        _ if array.length() <= MAX_MEASURED => {
            let elements = (0..).map_while(|index| array.get(index));
            elements.map(|element| number(element).len()).max().unwrap_or(1)
        }
        Some(ty) if ty.is_integer() => number(ty.lowest()).len(),
        Some(Type::Float) => "-0.000000123456789".len(),
        _ => "-0.00000012345678901234567".len(),
    }
}

/// Returns `all`, with the `suspects` moved to the front.
fn suspects_first(suspects: &[usize], all: impl Iterator<Item = usize>) -> Vec<usize> {
    suspects.iter().copied().chain(all.filter(|number| !suspects.contains(number))).collect()
}
