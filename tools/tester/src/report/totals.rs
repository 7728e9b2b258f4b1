//! How many cases passed, and the colours of a report.

use std::collections::BTreeMap;
use std::io::{self, Write};

use clap::builder::styling::{AnsiColor, Style};
use shared::internal::{Printable, counted};

use crate::verdict::{CaseResult, SkipReason, Verdict};

pub const RED: Style = AnsiColor::Red.on_default().bold();
pub const YELLOW: Style = AnsiColor::Yellow.on_default().bold();
const GREEN: Style = AnsiColor::Green.on_default().bold();

/// Returns how many cases passed, failed and got a note.
fn count<'a>(results: impl IntoIterator<Item = &'a CaseResult>) -> [usize; 3] {
    let mut counts = [0; 3];
    for result in results {
        match result.verdict {
            Verdict::Passed => counts[0] += 1,
            Verdict::Failed(_) => counts[1] += 1,
            Verdict::Noted(_) => counts[2] += 1,
            Verdict::Skipped(_) => {}
        }
    }
    counts
}

/// Writes a row for each group.
pub fn write_table(out: &mut impl Write, results: &[CaseResult]) -> io::Result<()> {
    let mut groups: BTreeMap<&str, Vec<_>> = BTreeMap::new();
    for result in results {
        groups.entry(&result.group).or_default().push(result);
    }
    let width = groups.keys().map(|group| group.chars().count()).max().unwrap_or(0).max(5);
    writeln!(out, "{:width$}  passed  failed  notes", "group")?;
    for (group, results) in groups {
        let group = Printable(group).to_string();
        let [passed, failed, notes] = count(results);
        writeln!(out, "{group:width$}  {passed:6}  {failed:6}  {notes:5}")?;
    }
    writeln!(out)
}

pub fn write_totals(out: &mut impl Write, results: &[CaseResult]) -> io::Result<()> {
    let [passed, failed, notes] = count(results);
    let (style, word) = match failed {
        0 if results.iter().any(|each| each.is_skipped(SkipReason::Interrupted)) => {
            (YELLOW, "unfinished")
        }
        0 => (GREEN, "ok"),
        _ => (RED, "FAILED"),
    };
    let notes = counted(notes, "note");
    writeln!(out, "{style}{word}{style:#}: {passed} passed, {failed} failed, {notes}")?;
    for (reason, text) in [
        (SkipReason::BasicCheckFailed, "because the first cause would fail them all"),
        (SkipReason::TooManyHangs, "after too many hangs: reach them with `--filter`"),
        (SkipReason::Interrupted, "because the tests were interrupted"),
    ] {
        if let skipped @ 1.. = results.iter().filter(|each| each.is_skipped(reason)).count() {
            writeln!(out, "{} not run, {text}.", counted(skipped, "case"))?;
        }
    }
    write_missing_features(out, results)
}

fn write_missing_features(out: &mut impl Write, results: &[CaseResult]) -> io::Result<()> {
    let missing = results.iter().filter_map(|each| match each.verdict {
        Verdict::Skipped(SkipReason::MissingFeature(feature)) => Some(feature.to_string()),
        _ => None,
    });
    let mut names: Vec<_> = missing.collect();
    if names.is_empty() {
        return Ok(());
    }
    let cases = counted(names.len(), "case");
    names.sort();
    names.dedup();
    writeln!(out, "{cases} not run, because the VM does not have: {}.", names.join(", "))
}
