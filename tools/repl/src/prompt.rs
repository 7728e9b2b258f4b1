//! Where the REPL's lines come from: a line editor on a terminal, and otherwise plain reading.

use std::io::{self, IsTerminal, Write};

use avm_console::{Console, Failure, Stderr};

use crate::editor::{LineEditor, Question};
use crate::reader::LineReader;

pub enum Prompt<'a> {
    Editor {
        editor: Box<LineEditor<'a>>,
        /// The remaining lines of a paste. The next one is last.
        waiting: Vec<Vec<u8>>,
    },
    /// A terminal that cannot have an editor.
    Terminal(LineReader),
    /// A pipe or a file, which needs no prompt.
    Redirected(LineReader),
}

impl<'a> Prompt<'a> {
    /// Chooses how to read standard input.
    ///
    /// # Errors
    ///
    /// The terminal cannot be set up.
    pub fn open(console: &'a Console) -> Result<Self, Failure> {
        if !io::stdin().is_terminal() {
            return Ok(Self::Redirected(LineReader::default()));
        }
        console.note("AbstractVM. `help` lists the instructions, and `exit` leaves.");
        Ok(match LineEditor::open(console)? {
            Some(editor) => Self::Editor { editor: Box::new(editor), waiting: Vec::new() },
            None => Self::Terminal(LineReader::default()),
        })
    }

    pub fn is_terminal(&self) -> bool {
        !matches!(self, Self::Redirected(_))
    }

    /// Returns the next line, without its line end. A paste at the prompt for input is one answer,
    /// however many lines it has.
    ///
    /// # Errors
    ///
    /// The input cannot be read, or the line is too long.
    pub fn next_line(&mut self, question: Question) -> Result<Option<Vec<u8>>, Failure> {
        match self {
            Self::Editor { editor, waiting } => {
                if waiting.is_empty()
                    && let Some(text) = editor.read(question)?
                {
                    let text = text.strip_suffix('\n').unwrap_or(&text);
                    if question == Question::Input {
                        return Ok(Some(text.into()));
                    }
                    *waiting = text.rsplit(['\r', '\n']).map(Vec::from).collect();
                }
                Ok(waiting.pop())
            }
            Self::Terminal(reader) => {
                let _ = Stderr.write_all(question.prompt().as_bytes());
                reader.read()
            }
            Self::Redirected(reader) => reader.read(),
        }
    }
}
