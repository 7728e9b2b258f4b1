//! A question at the bottom of the screen, and the line that the user types in answer.

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Question {
    /// The program's next line of input.
    Input,
    Watch,
    Search,
    Line,
    Step,
}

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
    pub fn new(question: Question, default: Option<String>) -> Self {
        Self { question, text: String::new(), default }
    }

    /// Edits the line, or returns how the key closes it.
    pub fn press(&mut self, key: KeyEvent) -> Option<Reply> {
        let has_control = key.modifiers.contains(KeyModifiers::CONTROL);
        match (key.code, has_control) {
            // A pasted line feed arrives as Ctrl-J.
            (KeyCode::Enter, _) | (KeyCode::Char('j'), true) => return Some(Reply::Answer),
            (KeyCode::Char('d'), true) if self.question == Question::Input => {
                return Some(Reply::EndOfInput);
            }
            (KeyCode::Esc, _) | (KeyCode::Char('c'), true) => return Some(Reply::Cancel),
            (KeyCode::Backspace, _) | (KeyCode::Char('h'), true) => drop(self.text.pop()),
            (KeyCode::Char('u'), true) => self.text.clear(),
            (KeyCode::Char(character), false) => self.text.push(character),
            (KeyCode::Tab, _) => self.text.push('\t'),
            _ => {}
        }
        None
    }

    pub fn answer(&self) -> &str {
        self.default.as_deref().filter(|_| self.text.is_empty()).unwrap_or(&self.text)
    }
}
