//! The file that keeps the REPL's lines between runs.

use std::fs;
use std::io::ErrorKind;
use std::path::PathBuf;

use avm_console::{Console, Report, Severity};
use etcetera::BaseStrategy;
use rustyline::error::ReadlineError;
use rustyline::history::History;

/// The history file. After a failure it warns once, and then leaves the file alone.
pub struct HistoryFile<'a> {
    path: Option<PathBuf>,
    console: &'a Console,
}

impl<'a> HistoryFile<'a> {
    /// Loads the lines of earlier runs into `history`.
    pub fn load(history: &mut impl History, console: &'a Console) -> Self {
        let folder = etcetera::base_strategy::choose_native_strategy()
            .map(|folders| folders.state_dir().unwrap_or_else(|| folders.data_dir()));
        let path = folder.ok().map(|folder| folder.join("avm").join("history"));
        let loaded = path.as_ref().map_or(Ok(()), |path| match history.load(path) {
            Err(ReadlineError::Io(error)) if error.kind() == ErrorKind::NotFound => Ok(()),
            other => other,
        });
        let mut file = Self { path, console };
        file.check(loaded);
        file
    }

    /// Adds the new lines of `history` to the file, keeping those that other runs have added.
    pub fn append(&mut self, history: &mut impl History) {
        let Some(path) = &self.path else { return };
        let created = path.parent().map_or(Ok(()), fs::create_dir_all);
        let appended = created.map_err(ReadlineError::Io).and_then(|()| history.append(path));
        self.check(appended);
    }

    fn check(&mut self, result: rustyline::Result<()>) {
        if let Err(error) = result
            && let Some(path) = self.path.take()
        {
            self.console.report(&Report {
                severity: Severity::Warning,
                code: "io",
                message: &format!("cannot keep the history in `{}`: {error}", path.display()),
                ..Report::default()
            });
        }
    }
}
