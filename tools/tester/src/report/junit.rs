//! The results, for a CI system.

use std::fmt;

use quick_xml::escape::escape;
use shared::internal::printable;

use crate::report::by_case::case_details;
use crate::verdict::{CaseResult, Verdict};

/// Returns a JUnit XML document with a suite for each group.
pub fn document(results: &[CaseResult]) -> String {
    let document = fmt::from_fn(|out| {
        writeln!(out, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
        writeln!(out, r#"<testsuites name="avm-test" {}>"#, counts(results))?;
        for group in results.chunk_by(|a, b| a.group == b.group) {
            let name = xml(&group[0].group);
            let counts = counts(group);
            let skipped = group.iter().filter(|each| matches!(each.verdict, Verdict::Skipped(_)));
            let skipped = skipped.count();
            let time: f64 = group.iter().map(|each| each.time.as_secs_f64()).sum();
            write!(out, r#"  <testsuite name="{name}" {counts} skipped="{skipped}""#)?;
            // A case that cannot be run ends the whole command, so no report has an error.
            writeln!(out, r#" errors="0" time="{time:.3}">"#)?;
            group.iter().try_for_each(|result| write_case(out, result))?;
            writeln!(out, "  </testsuite>")?;
        }
        writeln!(out, "</testsuites>")
    });
    document.to_string()
}

/// Returns whether a file that starts with `head` is JUnit XML. No program starts with `<`.
pub fn is_document(head: &[u8]) -> bool {
    let head = String::from_utf8_lossy(head);
    head.trim_start().starts_with('<') && head.contains("<testsuite")
}

fn write_case(out: &mut fmt::Formatter<'_>, result: &CaseResult) -> fmt::Result {
    let group = xml(&result.group);
    let name = xml(&result.name);
    let time = result.time.as_secs_f64();
    write!(out, r#"    <testcase classname="{group}" name="{name}" time="{time:.3}">"#)?;
    match &result.verdict {
        Verdict::Passed => {}
        Verdict::Skipped(_) => write!(out, "<skipped/>")?,
        Verdict::Noted(found) => {
            write!(out, "<system-out>{}</system-out>", xml(&case_details(result, found)))?
        }
        Verdict::Failed(found) => {
            let message = xml(&found.difference.headline());
            let details = xml(&case_details(result, found));
            write!(out, r#"<failure message="{message}">{details}</failure>"#)?;
        }
    }
    writeln!(out, "</testcase>")
}

fn counts(results: &[CaseResult]) -> String {
    let failures = results.iter().filter(|each| each.has_failed()).count();
    format!(r#"tests="{}" failures="{failures}""#, results.len())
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
