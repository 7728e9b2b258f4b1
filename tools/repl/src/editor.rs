//! Reading lines from a terminal, with editing, completion and history.

use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::{env, fs};

use avm_console::{Console, Failure, Report, Severity};
use etcetera::BaseStrategy;
use rustyline::error::ReadlineError;
use rustyline::history::{FileHistory, History};
use rustyline::{Behavior, CompletionType, Config, Editor};

use crate::completion::Words;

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
    /// The file that keeps the lines between runs.
    history_path: Option<PathBuf>,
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
        let mut editor = Self { editor, history_path: history_path(), console };
        editor.use_history_file(load_history);
        Ok(Some(editor))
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
                    self.use_history_file(append_history);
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

    /// After a failure it warns once, and then leaves the file alone.
    fn use_history_file(&mut self, action: fn(&mut FileHistory, &Path) -> rustyline::Result<()>) {
        if let Some(path) = &self.history_path
            && let Err(error) = action(self.editor.history_mut(), path)
        {
            self.console.report(&Report {
                severity: Severity::Warning,
                code: "io",
                message: &format!("cannot keep the history in `{}`: {error}", path.display()),
                ..Report::default()
            });
            self.history_path = None;
        }
    }
}

fn history_path() -> Option<PathBuf> {
    let folders = etcetera::base_strategy::choose_native_strategy().ok()?;
    let folder = folders.state_dir().unwrap_or_else(|| folders.data_dir());
    Some(folder.join("avm").join("history"))
}

fn load_history(history: &mut FileHistory, path: &Path) -> rustyline::Result<()> {
    match history.load(path) {
        Err(ReadlineError::Io(error)) if error.kind() == ErrorKind::NotFound => Ok(()),
        other => other,
    }
}

/// Adds the new lines to the file, keeping those that other runs have added.
fn append_history(history: &mut FileHistory, path: &Path) -> rustyline::Result<()> {
    path.parent().map_or(Ok(()), fs::create_dir_all)?;
    history.append(path)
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
