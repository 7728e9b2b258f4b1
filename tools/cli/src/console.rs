//! Diagnostics on standard error.

use std::fmt::Display;
use std::io::{self, Write};
use std::ops::Range;

use annotate_snippets::renderer::DEFAULT_LINE_NUM_STYLE;
use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};
use anstream::AutoStream;
use clap::ColorChoice;
use shared::internal::text::Printable;

use crate::status::{Failure, Status};

/// How serious a [`Report`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    /// The command fails.
    Error,
    /// It goes on.
    Warning,
}

/// One diagnostic.
#[derive(Debug)]
pub struct Report<'a> {
    /// How serious it is.
    pub severity: Severity,
    /// The word in brackets.
    pub code: &'a str,
    /// The cause.
    pub message: &'a str,
    /// Where it is.
    pub place: Option<Place<'a>>,
    /// The source line at that place.
    pub excerpt: Option<Excerpt>,
    /// Another line that has to do with it, and what to say there.
    pub related: Option<(Excerpt, &'a str)>,
    /// The fix.
    pub help: Option<&'a str>,
}

/// A place in a file, as far as it is known.
#[derive(Debug)]
pub struct Place<'a> {
    /// The file's name.
    pub file: &'a str,
    /// The line, from 1.
    pub line: Option<u32>,
    /// The column, in characters from 1.
    pub column: Option<u32>,
}

/// A line of source with a mark under part of it.
#[derive(Debug)]
pub struct Excerpt {
    /// The line's number.
    pub line: u32,
    /// Its text, safe for a terminal.
    pub text: String,
    /// The bytes of `text` to mark.
    pub mark: Range<usize>,
}

/// Standard error. Failing to write there is ignored, since there is nowhere left to say so.
#[derive(Debug)]
pub struct Console {
    choice: anstream::ColorChoice,
    is_coloured: bool,
}

impl Console {
    pub(crate) fn new(choice: ColorChoice) -> Self {
        let choice = match choice {
            ColorChoice::Always => anstream::ColorChoice::Always,
            ColorChoice::Never => anstream::ColorChoice::Never,
            ColorChoice::Auto => anstream::ColorChoice::Auto,
        };
        let on_stderr = AutoStream::new(io::stderr(), choice).current_choice();
        Self { choice, is_coloured: on_stderr != anstream::ColorChoice::Never }
    }

    /// Standard output, for a report. It drops colours where they are not wanted.
    pub fn stdout(&self) -> impl Write + use<> {
        AutoStream::new(io::stdout().lock(), self.choice)
    }

    /// Writes one line.
    pub fn note(&self, text: impl Display) {
        let _ = AutoStream::always(io::stderr()).write_all(format!("{text}\n").as_bytes());
    }

    /// Writes a diagnostic.
    pub fn report(&self, report: &Report<'_>) {
        let level = match report.severity {
            Severity::Error => Level::ERROR,
            Severity::Warning => Level::WARNING,
        };
        let safe = |text| Printable(text).to_string();
        let mut group =
            Group::with_title(level.primary_title(safe(report.message)).id(report.code));
        if let Some(excerpt) = &report.excerpt {
            let mark = AnnotationKind::Primary.span(excerpt.mark.clone());
            group = group.element(excerpt.snippet().annotation(mark));
        }
        if let (Some((excerpt, label)), Some(place)) = (&report.related, &report.place) {
            let mark = AnnotationKind::Context.span(excerpt.mark.clone()).label(*label);
            group = group.element(excerpt.snippet().path(safe(place.file)).annotation(mark));
        }
        if let Some(help) = report.help {
            group = group.element(Level::HELP.message(safe(help)));
        }
        let renderer = if self.is_coloured { Renderer::styled() } else { Renderer::plain() };
        let mut text = renderer.render(&[group]);
        if let Some(place) = &report.place {
            let title_end = text.find('\n').unwrap_or(text.len());
            text.insert_str(title_end, &self.place_line(place, report.excerpt.as_ref()));
        }
        self.note(text);
    }

    /// The renderer would take the place from the excerpt, which may be a piece of a line or absent.
    fn place_line(&self, place: &Place<'_>, excerpt: Option<&Excerpt>) -> String {
        let margin = excerpt.map_or(1, |excerpt| excerpt.line.to_string().len());
        let style = if self.is_coloured { DEFAULT_LINE_NUM_STYLE } else { Default::default() };
        let numbers: String = [place.line, place.column]
            .iter()
            .flatten()
            .map(|number| format!(":{number}"))
            .collect();
        format!("\n{:margin$}{style}-->{style:#} {}{numbers}", "", Printable(place.file))
    }

    /// Reports a failure, and gives the status that it leads to.
    pub fn fail(&self, failure: &Failure) -> Status {
        let Failure::Error { code, message, help } = failure else { return Status::Success };
        let (place, excerpt, related, help) = (None, None, None, help.as_deref());
        let severity = Severity::Error;
        self.report(&Report { severity, code, message, place, excerpt, related, help });
        Status::UsageError
    }

    /// Does `job` for each item, going on after a failure, and gives the worst status.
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
}

impl Excerpt {
    fn snippet<T: Clone>(&self) -> Snippet<'_, T> {
        Snippet::source(&self.text).line_start(self.line as usize)
    }
}
