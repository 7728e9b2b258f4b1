//! Reading lines from a terminal, with editing, completion and history.

use std::env;
use std::io::ErrorKind;

use avm_console::{Console, Failure};
use rustyline::error::ReadlineError;
use rustyline::history::FileHistory;
use rustyline::{Behavior, CompletionType, Config, Editor};

use crate::completion::Words;
use crate::history::HistoryFile;

const MAX_HISTORY_LINES: usize = 1000;
/// The values of `TERM` for which `rustyline` does no editing.
const TERMINALS_WITHOUT_EDITING: [&str; 3] = ["dumb", "cons25", "emacs"];

/// What a line is asked for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Question {
    Instruction,
    /// The input of a `read`. Ctrl-C gives that up.
    Input,
}

impl Question {
    pub fn prompt(self) -> &'static str {
        match self {
            Self::Instruction => "avm> ",
            Self::Input => "input> ",
        }
    }
}

pub struct LineEditor<'a> {
    editor: Editor<Words, FileHistory>,
    history_file: HistoryFile<'a>,
    console: &'a Console,
}

impl<'a> LineEditor<'a> {
    /// Returns an editor for the terminal on standard input, or `None` if that terminal cannot have
    /// one.
    ///
    /// # Errors
    ///
    /// The terminal cannot be set up.
    pub fn open(console: &'a Console) -> Result<Option<Self>, Failure> {
        let Some(behavior) = behavior() else { return Ok(None) };
        let config = Config::builder()
            .behavior(behavior)
            .auto_add_history(true)
            .completion_type(CompletionType::List)
            .max_history_size(MAX_HISTORY_LINES)
            .map_err(unreadable)?;
        let mut editor = Editor::with_config(config.build()).map_err(unreadable)?;
        editor.set_helper(Some(Words::default()));
        let history_file = HistoryFile::load(editor.history_mut(), console);
        Ok(Some(Self { editor, history_file, console }))
    }

    /// Returns the text that was entered, which has several lines after a bracketed paste.
    ///
    /// # Errors
    ///
    /// The terminal cannot be read.
    pub fn read(&mut self, question: Question) -> Result<Option<String>, Failure> {
        let mut draft = (String::new(), String::new());
        loop {
            let outcome =
                self.editor.readline_with_initial(question.prompt(), (&draft.0, &draft.1));
            draft = self.editor.helper().map(|words| words.draft.take()).unwrap_or_default();
            match outcome {
                Ok(text) => {
                    // Saved at once, because a closed window or a signal may end the process.
                    self.history_file.append(self.editor.history_mut());
                    return Ok(Some(text));
                }
                Err(ReadlineError::Interrupted) if question == Question::Input => return Ok(None),
                Err(ReadlineError::Interrupted) => draft = Default::default(),
                // The editor handles a resize itself, except in the middle of Ctrl-V or a paste.
                Err(ReadlineError::Signal(_)) => {}
                Err(ReadlineError::Eof) => return Ok(None),
                Err(ReadlineError::Io(error)) if error.kind() == ErrorKind::InvalidData => {
                    let failure = Failure::new("io", "the terminal sent a byte that is not UTF-8");
                    let help = "that byte is left out, and so is all of a paste that has it; run such a text as a file";
                    self.console.fail(&failure.with_help(help));
                }
                Err(error) => return Err(unreadable(error)),
            }
        }
    }
}

/// Returns where the editor reads and draws. It opens the terminal itself if it can, so that the
/// prompt shows when standard output is redirected, and a non-blocking standard input does not
/// matter.
fn behavior() -> Option<Behavior> {
    let name = env::var("TERM").unwrap_or_default().to_ascii_lowercase();
    if TERMINALS_WITHOUT_EDITING.contains(&name.as_str()) {
        return None;
    }
    #[cfg(unix)]
    {
        use std::io::{self, IsTerminal};

        use nix::fcntl::{FcntlArg, OFlag, fcntl};
        // This fails unless standard input is the controlling terminal, which `rustyline` opens.
        if nix::unistd::tcgetpgrp(io::stdin()).is_err() {
            let flags = OFlag::from_bits_truncate(fcntl(io::stdin(), FcntlArg::F_GETFL).ok()?);
            let is_usable = io::stdout().is_terminal() && !flags.contains(OFlag::O_NONBLOCK);
            return is_usable.then_some(Behavior::Stdio);
        }
    }
    Some(Behavior::PreferTerm)
}

fn unreadable(error: ReadlineError) -> Failure {
    Failure::new("io", format!("cannot read from the terminal: {error}"))
}
