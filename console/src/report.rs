//! A diagnostic, and its layout.

use std::ops::Range;

use annotate_snippets::{AnnotationKind, Group, Level, Origin, Padding, Renderer, Snippet};
use shared::internal::Printable;

/// How serious a [`Report`] is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Severity {
    /// The command fails.
    #[default]
    Error,
    /// The command continues.
    Warning,
}

/// One diagnostic. Set the fields that apply, and take the rest from `Report::default()`.
#[derive(Debug, Default)]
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
    /// A related line, and the label to show under it.
    pub related: Option<(Excerpt, &'a str)>,
    /// Lines to show after the excerpt, each as `= note: ...`.
    pub notes: &'a [String],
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

impl Report<'_> {
    /// The title, the place and the details are rendered separately. In a single group, the
    /// renderer would count the column in the excerpt, which may be only a piece of its line.
    pub(crate) fn render(&self, renderer: &Renderer) -> String {
        let level = match self.severity {
            Severity::Error => Level::ERROR,
            Severity::Warning => Level::WARNING,
        };
        let title = level.clone().primary_title(printable(self.message)).id(self.code);
        let mut parts = vec![renderer.render(&[Group::with_title(title)])];
        if let Some(place) = &self.place {
            let origin = Group::with_level(level.clone()).element(place.origin());
            let margin = self.excerpt.as_ref().map_or(1, |excerpt| excerpt.line.to_string().len());
            parts.push(" ".repeat(margin) + &renderer.render(&[origin]));
        }
        let details = self.details(level);
        if !details.is_empty() {
            parts.push(renderer.render(&[details]));
        }
        parts.join("\n")
    }

    fn details(&self, level: Level<'static>) -> Group<'_> {
        let excerpt = self.excerpt.as_ref().map(|excerpt| {
            excerpt.snippet().annotation(AnnotationKind::Primary.span(excerpt.mark.clone()))
        });
        let related = self.related.as_ref().map(|(excerpt, label)| {
            let file = self.place.as_ref().map(|place| printable(place.file));
            let mark = AnnotationKind::Context.span(excerpt.mark.clone()).label(*label);
            excerpt.snippet().path(file).annotation(mark)
        });
        // After an excerpt, the renderer adds this empty line by itself.
        let has_messages = !self.notes.is_empty() || self.help.is_some();
        let padding = (has_messages && excerpt.is_none() && related.is_none()).then_some(Padding);
        Group::with_level(level)
            .elements(excerpt)
            .elements(related)
            .elements(padding)
            .elements(self.notes.iter().map(|note| Level::NOTE.message(printable(note))))
            .elements(self.help.map(|help| Level::HELP.message(printable(help))))
    }
}

impl Place<'_> {
    fn origin(&self) -> Origin<'static> {
        let mut origin = Origin::path(printable(self.file));
        if let Some(line) = self.line {
            origin = origin.line(line as usize);
        }
        if let Some(column) = self.column {
            origin = origin.char_column(column as usize);
        }
        origin
    }
}

impl Excerpt {
    fn snippet<T: Clone>(&self) -> Snippet<'_, T> {
        Snippet::source(&self.text).line_start(self.line as usize)
    }
}

fn printable(text: &str) -> String {
    Printable(text).to_string()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn notes_come_between_the_excerpt_and_the_help() {
        let report = Report {
            code: "empty-stack",
            message: "the stack is empty",
            place: Some(Place { file: "p.avm", line: Some(12), column: Some(900) }),
            excerpt: Some(Excerpt { line: 12, text: "...pop".into(), mark: 3..6 }),
            notes: &["called from p.avm:7".into(), "called from \x1b".into()],
            help: Some("push a value"),
            ..Report::default()
        };
        let expected = "\
error[empty-stack]: the stack is empty
  --> p.avm:12:900
   |
12 | ...pop
   |    ^^^
   |
   = note: called from p.avm:7
   = note: called from \u{241b}
   = help: push a value";
        assert_eq!(report.render(&Renderer::plain()), expected);
    }
}
