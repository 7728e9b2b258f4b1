//! What each key means: a command, or an edit of the line at a prompt.

use avm_timeline::Move;
use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};

/// A key, its word at the bottom of the screen if it is there, and its line in the help.
pub const KEYS: [(&str, Option<&str>, &str); 19] = [
    ("s", Some("step"), "Run one instruction"),
    ("n", Some("step over"), "The same, but run a call until it returns"),
    ("f", Some("finish call"), "Run until the current call returns"),
    ("c", Some("continue"), "Run to a breakpoint, a watched change, or the end"),
    ("u", Some("step back"), "Take back one instruction"),
    ("U", Some("run back"), "Run backward to a breakpoint, a watched change, or the start"),
    ("w", Some("watch"), "Watch a register or an element, or stop watching it"),
    ("b", Some("breakpoint"), "Set or remove a breakpoint at the cursor"),
    ("r", Some("restart"), "Go back to the start. R also forgets the input that you typed"),
    ("/", Some("search"), "Find a text in the source. Enter alone finds it again"),
    ("g", Some("go to line"), "Move the cursor to a line. G moves the run to a step"),
    ("Tab", Some("next pane"), "Choose the next pane, and give it more room"),
    ("q", Some("quit"), "Quit"),
    ("?", Some("help"), "Show this list"),
    ("Esc Ctrl-C", None, "Interrupt a run"),
    ("Arrows hjkl", None, "Move the cursor, or scroll the chosen pane"),
    ("PgUp PgDn", None, "The same, by a page. Home and End go all the way"),
    ("Ctrl-L", None, "Draw the screen again"),
    ("Ctrl-Z", None, "Pause the debugger; `fg` brings it back"),
];

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Command {
    Move(Move),
    /// Go to the start, and forget the input that was typed.
    RestartAfresh,
    ToggleBreakpoint,
    Ask(Question),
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

/// Returns the keys that were pressed. A key that follows Esc very quickly arrives as that key with
/// Alt, so it stands for two.
pub fn separate(key: KeyEvent) -> impl Iterator<Item = KeyEvent> {
    // Windows reports AltGr, with which many keyboards type `[`, as these two.
    let alt_gr = KeyModifiers::CONTROL | KeyModifiers::ALT;
    let is_alt_gr = cfg!(windows) && key.modifiers.contains(alt_gr);
    let modifiers = if is_alt_gr { key.modifiers - alt_gr } else { key.modifiers };
    let escape = modifiers.contains(KeyModifiers::ALT).then_some(KeyCode::Esc.into());
    escape.into_iter().chain([KeyEvent::new(key.code, modifiers - KeyModifiers::ALT)])
}

/// Returns the character of a text that arrives as this key.
pub fn character(key: KeyEvent) -> Option<char> {
    match (key.code, key.modifiers.contains(KeyModifiers::CONTROL)) {
        (KeyCode::Enter, _) => Some('\r'),
        (KeyCode::Char('j'), true) => Some('\n'),
        (KeyCode::Tab, _) => Some('\t'),
        (KeyCode::Char(character), false) => Some(character),
        _ => None,
    }
}

/// Returns the place of the first key that must not wait for the end of a move.
pub fn first_urgent<'a>(keys: impl IntoIterator<Item = &'a KeyEvent>) -> Option<usize> {
    let mut is_in_prompt = false;
    keys.into_iter().position(|&key| match command(key) {
        Command::Interrupt | Command::Redraw | Command::Suspend => true,
        Command::Quit => !is_in_prompt,
        other => {
            is_in_prompt |= matches!(other, Command::Ask(_));
            is_in_prompt &= key.code != KeyCode::Enter;
            false
        }
    })
}

pub fn command(key: KeyEvent) -> Command {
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
        KeyCode::Char('r') => Command::Move(Move::ToStep(0)),
        KeyCode::Char('R') => Command::RestartAfresh,
        KeyCode::Char('w') => Command::Ask(Question::Watch),
        KeyCode::Char('/') => Command::Ask(Question::Search),
        KeyCode::Char('g' | ':') => Command::Ask(Question::Line),
        KeyCode::Char('G') => Command::Ask(Question::Step),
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

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Question {
    /// The program's next line of input.
    Input,
    Watch,
    Search,
    Line,
    Step,
}

/// A question at the bottom of the screen, and the line that the user types in answer.
pub struct Prompt {
    pub question: Question,
    pub text: String,
    /// What an empty line stands for.
    pub default: Option<String>,
}

/// How a prompt is closed.
#[derive(Clone, Copy)]
pub enum Reply {
    Answer,
    /// The text is the last of the input.
    EndOfInput,
    Cancel,
}

impl Prompt {
    /// Edits the line, or returns how the key closes it.
    pub fn press(&mut self, key: KeyEvent) -> Option<Reply> {
        let has_control = key.modifiers.contains(KeyModifiers::CONTROL);
        match (key.code, has_control) {
            _ if matches!(character(key), Some('\r' | '\n')) => return Some(Reply::Answer),
            (KeyCode::Char('d'), true) if self.question == Question::Input => {
                return Some(Reply::EndOfInput);
            }
            (KeyCode::Esc, _) | (KeyCode::Char('c'), true) => return Some(Reply::Cancel),
            (KeyCode::Backspace, _) | (KeyCode::Char('h'), true) => drop(self.text.pop()),
            (KeyCode::Char('u'), true) => self.text.clear(),
            _ => self.text.extend(character(key)),
        }
        None
    }

    pub fn answer(&self) -> &str {
        self.default.as_deref().filter(|_| self.text.is_empty()).unwrap_or(&self.text)
    }
}
