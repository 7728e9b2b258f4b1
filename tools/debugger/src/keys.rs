//! The keys, and the commands that they stand for.

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Command {
    Move(Move),
    ToggleBreakpoint,
    Scroll(Direction),
    NextPane,
    PreviousPane,
    Help,
    Interrupt,
    Redraw,
    Suspend,
    Quit,
    /// A key that has no meaning.
    Unknown,
}

/// A command that moves the run.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Move {
    Step,
    StepOver,
    Finish,
    Continue,
    StepBack,
    RunBack,
    Restart,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Direction {
    Up,
    Down,
    Left,
    Right,
    PageUp,
    PageDown,
    Home,
    End,
}

/// A key, its word at the bottom of the screen if it is there, and its line in the help.
pub const KEYS: [(&str, Option<&str>, &str); 16] = [
    ("s", Some("step"), "Run one instruction"),
    ("n", Some("step over"), "The same, but run a call until it returns"),
    ("f", Some("finish call"), "Run until the current call returns"),
    ("c", Some("continue"), "Run to a breakpoint, or to the end"),
    ("u", Some("step back"), "Take back one instruction"),
    ("U", Some("run back"), "Run backward to a breakpoint, or to the start"),
    ("b", Some("breakpoint"), "Set or remove a breakpoint at the cursor"),
    ("r", Some("restart"), "Go back to the start, and keep the breakpoints"),
    ("Tab", Some("next pane"), "Choose the next pane, and give it more room"),
    ("q", Some("quit"), "Quit"),
    ("?", Some("help"), "Show this list"),
    ("Esc Ctrl-C", None, "Interrupt a run"),
    ("Arrows hjkl", None, "Move the cursor, or scroll the chosen pane"),
    ("PgUp PgDn", None, "The same, by a page. Home and End go all the way"),
    ("Ctrl-L", None, "Draw the screen again"),
    ("Ctrl-Z", None, "Pause the debugger; `fg` brings it back"),
];

/// Returns the commands of a key. A key that follows Esc very quickly arrives as that key with Alt,
/// so it stands for two.
pub fn commands(key: KeyEvent) -> impl Iterator<Item = Command> {
    let escape = key.modifiers.contains(KeyModifiers::ALT).then_some(Command::Interrupt);
    escape.into_iter().chain([command(key)])
}

fn command(key: KeyEvent) -> Command {
    let has_control = key.modifiers.contains(KeyModifiers::CONTROL);
    match key.code {
        KeyCode::Char('c') if has_control => Command::Interrupt,
        KeyCode::Char('l') if has_control => Command::Redraw,
        KeyCode::Char('z') if has_control => Command::Suspend,
        KeyCode::Char(_) if has_control => Command::Unknown,
        KeyCode::Esc => Command::Interrupt,
        KeyCode::Char('s') => Command::Move(Move::Step),
        KeyCode::Char('n') => Command::Move(Move::StepOver),
        KeyCode::Char('f') => Command::Move(Move::Finish),
        KeyCode::Char('c') => Command::Move(Move::Continue),
        KeyCode::Char('u') => Command::Move(Move::StepBack),
        KeyCode::Char('U') => Command::Move(Move::RunBack),
        KeyCode::Char('r') => Command::Move(Move::Restart),
        KeyCode::Char('b') => Command::ToggleBreakpoint,
        KeyCode::Char('q') => Command::Quit,
        KeyCode::Char('?') => Command::Help,
        KeyCode::Tab => Command::NextPane,
        KeyCode::BackTab => Command::PreviousPane,
        KeyCode::Up | KeyCode::Char('k') => Command::Scroll(Direction::Up),
        KeyCode::Down | KeyCode::Char('j') => Command::Scroll(Direction::Down),
        KeyCode::Left | KeyCode::Char('h') => Command::Scroll(Direction::Left),
        KeyCode::Right | KeyCode::Char('l') => Command::Scroll(Direction::Right),
        KeyCode::PageUp => Command::Scroll(Direction::PageUp),
        KeyCode::PageDown => Command::Scroll(Direction::PageDown),
        KeyCode::Home => Command::Scroll(Direction::Home),
        KeyCode::End => Command::Scroll(Direction::End),
        _ => Command::Unknown,
    }
}
