//! The panes of the stack, the registers, what is watched, and the calls.

use avm_timeline::Watch;
use ratatui_core::text::{Line, Span};
use shared::Operand;
use shared::internal::code::{self, LONG_WORDS};

use crate::session::Session;
use crate::view::pane::Content;
use crate::view::text::{grouped, number};
use crate::view::{style, suspects};

/// Longer names are not lined up.
const MAX_NAME_WIDTH: usize = 12;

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
    let numbers = suspects::first(suspects, numbers.iter().copied());
    let places = numbers.into_iter().map(Watch::Register).collect();
    named_values(session, "Registers", places).needing(suspects.len())
}

/// Shows the registers and the elements that are watched.
pub fn watches(session: &Session) -> Content<'_> {
    named_values(session, "Watched", session.timeline.watches().into())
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

/// Shows the calls that have not returned, the latest first.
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
        Line::from_iter([
            style::margin(is_changed),
            Span::styled(format!("{} -> ", session.listing.describe(caller)), style::FAINT),
            Span::styled(module.label_text(target).to_string(), style::of_value(is_changed)),
        ])
    })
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
