//! The lines under the panes: a trap, what has just happened, and the keys. And the help.

use avmrt::internal::{stack_text, trap_help};
use ratatui_core::text::{Line, Span};
use shared::internal::{Effect, code};

use super::style;
use super::text::{grouped, wrap};
use crate::history::{Baseline, Ending};
use crate::keys::KEYS;
use crate::session::Session;

/// The status may name a long file or a long text.
const MAX_STATUS_LINES: usize = 2;
const MAX_TRAP_LINES: usize = 6;
const MAX_KEY_LINES: usize = 2;

/// Returns the message of the trap and its help, if the run is at one.
pub fn trap(session: &Session, width: usize) -> Vec<Line<'static>> {
    let Some(trap) = session.run().trap() else { return Vec::new() };
    let row = session.listing.rows.get(session.current_row());
    let line = row.map(|row| format!("{}{}", row.code, row.comment));
    let error = wrap(&format!("error[{}]: {trap}", trap.kind().code()), width);
    let help = trap_help(trap, line.as_deref()).map(|help| wrap(&format!("help: {help}"), width));
    let error = error.into_iter().map(|line| Line::styled(line, style::ERROR));
    error.chain(help.into_iter().flatten().map(Line::raw)).take(MAX_TRAP_LINES).collect()
}

/// Returns the number of the step, and what has just happened.
pub fn status(session: &Session, width: usize) -> Vec<Line<'static>> {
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
    let timeline = session.timeline();
    let run = session.run();
    match (timeline.baseline(), &session.notice, run.ending()) {
        (None, ..) if timeline.is_moving_back() => "Going back... Esc interrupts.".into(),
        (None, ..) => "Running... Esc interrupts.".into(),
        (_, Some(notice), _) => notice.clone(),
        (.., Some(Ending::Exit)) => "The program has reached `exit`.".into(),
        (.., Some(Ending::Trap(trap))) => {
            format!("A trap at {}. u steps back.", session.listing.describe(trap.offset()))
        }
        (Some(old), ..) => match run.steps() - old.steps {
            0 => "At the start.".into(),
            1 => last_step(session, old).unwrap_or_default(),
            steps => format!("Ran {} instructions.", grouped(steps)),
        },
    }
}

/// Returns the instruction that has just run, with the values that it took and those that it left.
fn last_step(session: &Session, old: &Baseline) -> Option<String> {
    let module = session.run().view().module;
    let instruction = code::decode(module.code(), old.offset)?;
    let place = session.listing.describe(old.offset);
    let step = format!("Ran {place}, {}", module.instruction_text(instruction));
    Some(match instruction.opcode.info().effect {
        Effect::Top(0, 0) | Effect::Whole => step,
        Effect::Top(inputs, outputs) => {
            let taken = stack_text(&old.stack.items[old.stack.items.len() - inputs..], inputs);
            let stack = session.run().machine().stack();
            let left = stack_text(&stack[stack.len() - outputs..], outputs);
            format!("{step}: {taken} -> {left}")
        }
    })
}

/// Returns the main keys. A narrow window has room only for the last two, which quit and give help.
pub fn keys(width: usize) -> Vec<Line<'static>> {
    let main: Vec<_> = KEYS.iter().filter_map(|&(key, word, _)| Some((key, word?))).collect();
    let lines = key_lines(&main, width);
    if lines.len() <= MAX_KEY_LINES { lines } else { key_lines(&main[main.len() - 2..], width) }
}

fn key_lines(keys: &[(&'static str, &str)], width: usize) -> Vec<Line<'static>> {
    let mut lines = Vec::new();
    let mut line = Line::default();
    for &(key, word) in keys {
        if line.width() + key.len() + 1 + word.len() > width {
            lines.push(std::mem::take(&mut line));
        }
        line.extend([Span::styled(key, style::KEY), Span::raw(format!(" {word}  "))]);
    }
    lines.push(line);
    lines
}

/// Returns every key, and the meaning of the signs.
pub fn help() -> Vec<Line<'static>> {
    const SIGNS: [(&str, &str); 4] = [
        (">", "The next instruction"),
        ("!", "The instruction that trapped"),
        ("●", "A breakpoint"),
        ("*", "What the last step or run changed"),
    ];
    let entry = |(name, meaning)| {
        Line::from_iter([Span::styled(format!(" {name:13}"), style::KEY), Span::raw(meaning)])
    };
    let heading = |text| Line::styled(text, style::STRONG);
    let mut lines = vec![heading("Keys (any key closes this help)")];
    lines.extend(KEYS.map(|(key, _, meaning)| entry((key, meaning))));
    lines.extend([Line::default(), heading("Signs")]);
    lines.extend(SIGNS.map(entry));
    lines
}
