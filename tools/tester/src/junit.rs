//! The results, for a CI system.

use std::fmt::{self, Display};

use quick_xml::escape::escape;
use shared::internal::text::printable;

use crate::report::{details, headline};
use crate::verdict::{CaseResult, Verdict};

/// A JUnit XML document with a suite for each group.
pub fn document(outcomes: &[CaseResult]) -> String {
    let document = fmt::from_fn(|out| {
        writeln!(out, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
        writeln!(out, r#"<testsuites name="avm-test" {}>"#, counts(outcomes))?;
        for group in outcomes.chunk_by(|a, b| a.group == b.group) {
            writeln!(out, r#"  <testsuite name="{}" {}>"#, xml(&group[0].group), counts(group))?;
            group.iter().try_for_each(|outcome| write_case(out, outcome))?;
            writeln!(out, "  </testsuite>")?;
        }
        writeln!(out, "</testsuites>")
    });
    document.to_string()
}

fn write_case(out: &mut fmt::Formatter<'_>, outcome: &CaseResult) -> fmt::Result {
    write!(
        out,
        r#"    <testcase classname="{}" name="{}">"#,
        xml(&outcome.group),
        xml(&outcome.name)
    )?;
    match &outcome.verdict {
        Verdict::Passed => {}
        Verdict::Skipped => write!(out, "<skipped/>")?,
        Verdict::Noted(found) => {
            write!(out, "<system-out>{}</system-out>", xml(&details(outcome, found)))?
        }
        Verdict::Failed(found) => {
            let (message, details) = (xml(&headline(found)), xml(&details(outcome, found)));
            write!(out, r#"<failure message="{message}">{details}</failure>"#)?;
        }
    }
    writeln!(out, "</testcase>")
}

fn counts(outcomes: &[CaseResult]) -> impl Display {
    let failures =
        outcomes.iter().filter(|each| matches!(each.verdict, Verdict::Failed(_))).count();
    let skipped = outcomes.iter().filter(|each| matches!(each.verdict, Verdict::Skipped)).count();
    format!(r#"tests="{}" failures="{failures}" skipped="{skipped}""#, outcomes.len())
}

/// XML has no way at all to write most control characters, or the last two of the first plane.
fn xml(text: &str) -> String {
    let allowed = |each| match each {
        '\n' => each,
        '\u{fffe}' | '\u{ffff}' => '\u{fffd}',
        _ => printable(each),
    };
    escape(text.chars().map(allowed).collect::<String>()).into()
}
