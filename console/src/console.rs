//! Messages on standard error, in colour where that is wanted.

use std::fmt::Display;
use std::io::{self, LineWriter, Write};
use std::sync::{Mutex, PoisonError};

use annotate_snippets::Renderer;
use anstream::AutoStream;
use anstream::stream::RawStream;
use clap::ColorChoice;

use crate::report::Report;
use crate::status::{Failure, Status};
use crate::stream::{Stderr, Stdout};

/// Writes to standard error. A failure to write is ignored, since it could not be reported.
#[derive(Debug)]
pub struct Console {
    choice: ColorChoice,
    /// If there is one, it gets the text in place of standard error.
    record: Option<Mutex<String>>,
}

impl Console {
    pub(crate) fn new(choice: ColorChoice) -> Self {
        Self { choice, record: None }
    }

    /// Returns all that `job` writes to a console, without colours. No stream is used.
    pub fn record(job: impl FnOnce(&Self)) -> String {
        let console = Self { choice: ColorChoice::Never, record: Some(Mutex::default()) };
        job(&console);
        console.record.and_then(|record| record.into_inner().ok()).unwrap_or_default()
    }

    /// Standard output, for a report. It removes colours where they are not wanted.
    pub fn stdout(&self) -> impl Write + use<> {
        let lines: Box<dyn Write> = Box::new(LineWriter::new(Stdout));
        if self.is_stdout_coloured() {
            AutoStream::always_ansi(lines)
        } else {
            AutoStream::never(lines)
        }
    }

    /// Returns whether colours are wanted on standard output.
    pub fn is_stdout_coloured(&self) -> bool {
        self.is_coloured(io::stdout())
    }

    /// Writes one line.
    pub fn note(&self, text: impl Display) {
        let line = format!("{text}\n");
        match &self.record {
            Some(record) => record.lock().unwrap_or_else(PoisonError::into_inner).push_str(&line),
            None => _ = Stderr.write_all(line.as_bytes()),
        }
    }

    /// Writes a diagnostic.
    pub fn report(&self, report: &Report<'_>) {
        let renderer =
            if self.is_coloured(io::stderr()) { Renderer::styled() } else { Renderer::plain() };
        self.note(report.render(&renderer));
    }

    /// Reports a failure, and returns the status that it leads to.
    pub fn fail(&self, failure: &Failure) -> Status {
        let Failure::Error { code, message, help } = failure else { return Status::Success };
        self.report(&Report { code, message, help: help.as_deref(), ..Report::default() });
        Status::UsageError
    }

    /// Does `job` for each item, continuing after a failure, and returns the worst status.
    pub fn for_each<T>(
        &self,
        items: impl IntoIterator<Item = T>,
        mut job: impl FnMut(T) -> Result<Status, Failure>,
    ) -> Status {
        let mut worst = Status::Success;
        for item in items {
            worst = worst.max(match job(item) {
                Ok(status) => status,
                Err(Failure::ClosedPipe) => break,
                Err(failure) => self.fail(&failure),
            });
        }
        worst
    }

    fn is_coloured(&self, stream: impl RawStream) -> bool {
        let choice = match self.choice {
            ColorChoice::Always => anstream::ColorChoice::Always,
            ColorChoice::Never => anstream::ColorChoice::Never,
            ColorChoice::Auto => anstream::ColorChoice::Auto,
        };
        AutoStream::new(stream, choice).current_choice() == anstream::ColorChoice::AlwaysAnsi
    }
}

/// Returns a bar whose length is this share of `width` columns, to an eighth of a column.
pub fn bar(share: f64, width: usize) -> String {
    let eighths = ((share * 8.0 * width as f64).round() as usize).max(1);
    let rest = "▏▎▍▌▋▊▉".chars().nth((eighths % 8).wrapping_sub(1));
    std::iter::repeat_n('█', eighths / 8).chain(rest).collect()
}

/// Returns a number with commas between its thousands.
pub fn grouped(number: u64) -> String {
    match number / 1000 {
        0 => number.to_string(),
        thousands => format!("{},{:03}", grouped(thousands), number % 1000),
    }
}
