//! The lines under the panes: an error, what has just happened, and the keys or a prompt. The help
//! is the list of keys in full.

use avm_console::grouped;
use avm_timeline::{Ending, Exchange, LastStep};
use avmrt::internal::{stack_text, trap_help};
use ratatui_core::text::{Line, Span};
use shared::internal::{Group, Opcode, Quoted};

use super::style::{self, end_of, wrap};
use crate::keys::{KEYS, Prompt, Question};
use crate::listing::Row;
use crate::session::Session;

/// The status may name a long file or a long text.
const MAX_STATUS_LINES: usize = 2;
const MAX_ERROR_LINES: usize = 6;
const MAX_KEY_LINES: usize = 2;
/// These lead to the cause of a trap, and take one line.
const KEYS_AT_TRAP: [&str; 7] = ["u", "U", "w", "r", "Tab", "q", "?"];

const SIGNS: [(&str, &str); 4] = [
    (">", "The next instruction"),
    ("!", "The instruction that trapped"),
    ("●", "A breakpoint"),
    ("*", "What the last step or run changed"),
];

pub fn lines(session: &Session, prompt: Option<&Prompt>, width: usize) -> Vec<Line<'static>> {
    let mut lines = error(session, width);
    lines.extend(status(session, width));
    lines.extend(match prompt {
        Some(prompt) => question(session, prompt, width),
        None => keys(session, width),
    });
    lines
}

/// Returns the screen that `?` shows: every key, and the meaning of the signs. It fits in 80 by 24.
pub fn help() -> Vec<Line<'static>> {
    let key = |(name, _, meaning): (&str, _, &'static str)| {
        Line::from_iter([Span::styled(format!(" {name:13}"), style::KEY), Span::raw(meaning)])
    };
    let sign = |&(sign, meaning): &(&str, &str)| {
        [Span::styled(format!(" {sign} "), style::KEY), Span::raw(format!("{meaning:24}"))]
    };
    let heading = |text| Line::styled(text, style::STRONG);
    let mut lines = vec![heading("Keys (any key closes this help)")];
    lines.extend(KEYS.map(key));
    lines.extend([Line::default(), heading("Signs")]);
    lines.extend(SIGNS.chunks(2).map(|pair| pair.iter().flat_map(sign).collect()));
    lines
}

/// Returns the message and the help of the error that ended the run, if one did.
fn error(session: &Session, width: usize) -> Vec<Line<'static>> {
    let (message, help) = match session.run().ending() {
        None | Some(Ending::Exit) => return Vec::new(),
        Some(Ending::Unreadable(error)) => {
            (format!("error[io]: cannot read the input: {error}"), None)
        }
        Some(Ending::Trap(trap)) => {
            let line = session.listing.rows.get(session.current_row()).map(Row::text);
            (format!("error[{}]: {trap}", trap.kind().code()), trap_help(trap, line.as_deref()))
        }
    };
    let message = wrap(&message, width).into_iter().map(|line| Line::styled(line, style::ERROR));
    let help = help.into_iter().flat_map(|help| wrap(&format!("help: {help}"), width));
    message.chain(help.map(Line::raw)).take(MAX_ERROR_LINES).collect()
}

/// Returns the number of the step, and what has just happened.
fn status(session: &Session, width: usize) -> Vec<Line<'static>> {
    let counter = Span::styled(format!(" Step {} ", grouped(session.run().steps())), style::CHOSEN);
    let indent = counter.width() + 1;
    let mut starts = [counter].into_iter();
    let line = |text| {
        let start = starts.next().unwrap_or_else(|| " ".repeat(indent - 1).into());
        Line::from_iter([start, Span::raw(format!(" {text}"))])
    };
    let lines = wrap(&news(session), width.saturating_sub(indent));
    lines.into_iter().take(MAX_STATUS_LINES).map(line).collect()
}

fn news(session: &Session) -> String {
    let timeline = &session.timeline;
    let run = session.run();
    let place = session.place();
    if let Some(read) = run.next_instruction().filter(|_| timeline.needs_input()) {
        let read = run.view().module.instruction_text(read);
        return format!("Waiting for input at {place}, {read}. Esc interrupts.");
    }
    let is_at_read =
        run.next_instruction().is_some_and(|it| it.opcode.info().group == Group::Input);
    match (timeline.baseline(), &session.notice, run.ending()) {
        (None, ..) if timeline.is_moving_back() => "Going back... Esc interrupts.".into(),
        (None, ..) => "Running... Esc interrupts.".into(),
        (_, Some(notice), _) => notice.clone(),
        (.., Some(Ending::Exit)) => "The program has reached `exit`.".into(),
        (.., Some(Ending::Trap(_))) if session.is_input_typed && is_at_read => {
            format!("A trap at {place}. u steps back, R starts again with new input.")
        }
        (.., Some(Ending::Trap(_))) => format!("A trap at {place}. u steps back."),
        (.., Some(Ending::Unreadable(_))) => format!("The input failed at {place}. u steps back."),
        (Some(old), ..) => match (old.last_step(run), run.steps() - old.steps) {
            (Some(step), _) => last_step(session, step),
            (None, 0) if run.steps() == 0 => "At the start.".into(),
            (None, 0) => format!("At {place}."),
            (None, steps) => format!("Ran {} instructions.", grouped(steps)),
        },
    }
}

/// Returns the instruction that has just run, with the values that it took and those that it left.
fn last_step(
    session: &Session,
    LastStep { offset, instruction, exchange }: LastStep<'_>,
) -> String {
    let text = session.run().view().module.instruction_text(instruction);
    let step = format!("Ran {}, {text}", session.listing.describe(offset));
    match exchange {
        Some(Exchange { left: [], .. }) if instruction.opcode == Opcode::ReadOr => {
            format!("{step}: the input has ended")
        }
        None | Some(Exchange { taken: [], left: [] }) => step,
        Some(Exchange { taken, left }) => {
            let [taken, left] = [taken, left].map(|values| stack_text(values, values.len()));
            format!("{step}: {taken} -> {left}")
        }
    }
}

/// Returns the line that is being typed, and the keys that close it.
fn question(session: &Session, prompt: &Prompt, width: usize) -> Vec<Line<'static>> {
    let (label, verb) = match prompt.question {
        Question::Input => ("Input".into(), "give the line"),
        Question::Watch => ("Watch (name or name[index])".into(), "set or remove"),
        Question::Search => ("Search".into(), "find"),
        Question::Line => (format!("Go to {}", session.listing.unit), "go"),
        Question::Step => ("Go to step".into(), "go"),
    };
    let label = Span::styled(format!("{label}: "), style::KEY);
    let text = end_of(&prompt.text, width.saturating_sub(label.width() + 1));
    let cursor = Span::styled(" ", style::CHOSEN);

    let verb = match prompt.default.as_deref().filter(|_| prompt.text.is_empty()) {
        Some(default) => format!("{verb} {}", Quoted(default)),
        None => verb.into(),
    };
    let last = match prompt.question {
        Question::Input => ("Ctrl-D", "end the input"),
        _ => ("Esc", "cancel"),
    };
    let mut lines = vec![Line::from_iter([label, Span::raw(text), cursor])];
    lines.extend(key_lines(&[("Enter", &verb), last], width));
    lines
}

/// Returns the main keys. A narrow window has room only for the last two, which quit and give help.
fn keys(session: &Session, width: usize) -> Vec<Line<'static>> {
    let mut main: Vec<_> = KEYS.iter().filter_map(|&(key, word, _)| Some((key, word?))).collect();
    let mut max_lines = MAX_KEY_LINES;
    if session.run().trap().is_some() {
        main.retain(|(key, _)| KEYS_AT_TRAP.contains(key));
        max_lines = 1;
    }
    let lines = key_lines(&main, width);
    if lines.len() <= max_lines { lines } else { key_lines(&main[main.len() - 2..], width) }
}

fn key_lines(keys: &[(&'static str, &str)], width: usize) -> Vec<Line<'static>> {
    let mut lines = Vec::new();
    let mut line = Line::default();
    for &(key, word) in keys {
        if line.width() > 0 && line.width() + key.len() + 1 + word.len() > width {
            lines.push(std::mem::take(&mut line));
        }
        line.extend([Span::styled(key, style::KEY), Span::raw(format!(" {word}  "))]);
    }
    lines.push(line);
    lines
}
