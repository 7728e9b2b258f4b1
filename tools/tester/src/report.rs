//! The results, for a person.

use std::collections::BTreeMap;
use std::fmt::Write as _;
use std::io::{self, Write};

use clap::builder::styling::{AnsiColor, Style};
use shared::internal::text::{Printable, counted};

use crate::script::Route;
use crate::verdict::{CaseResult, Difference, Verdict};

const RED: Style = AnsiColor::Red.on_default().bold();
const YELLOW: Style = AnsiColor::Yellow.on_default().bold();
const GREEN: Style = AnsiColor::Green.on_default().bold();

const MAX_LINES: usize = 40;
const MAX_CHARACTERS: usize = 160;

/// Writes the notes, then the failures, then a count for each group.
pub fn write(out: &mut impl Write, outcomes: &[CaseResult]) -> io::Result<()> {
    let mut different: Vec<_> =
        outcomes.iter().filter_map(|each| Some((each, each.verdict.difference()?))).collect();
    let count = different.len();
    different.retain(|(outcome, _)| outcome.is_shown);
    let unshown = count - different.len();
    // Failures come last, where they stay on the screen.
    different.sort_by_key(|(outcome, _)| matches!(outcome.verdict, Verdict::Failed(_)));
    for (outcome, difference) in different {
        let (group, name) = (Printable(&outcome.group), Printable(&outcome.name));
        match outcome.verdict {
            Verdict::Failed(_) => {
                writeln!(out, "{RED}FAIL{RED:#} {group}/{name}: {}", headline(difference))?
            }
            _ => writeln!(
                out,
                "{YELLOW}note{YELLOW:#} {group}/{name}: differs, but the assignment leaves this open"
            )?,
        }
        writeln!(out, "{}", details(outcome, difference))?;
    }
    if unshown > 0 {
        writeln!(
            out,
            "{} of the same kinds, not shrunk; `--junit` lists all\n",
            counted(unshown, "more difference")
        )?;
    }
    write_counts(out, outcomes)
}

pub fn headline(difference: &Difference) -> String {
    let route = if difference.route == Route::Stdin { ", through standard input" } else { "" };
    format!("{}{route}", difference.symptom)
}

/// The rule, the program, what was expected and what came, with no control characters.
pub fn details(outcome: &CaseResult, difference: &Difference) -> String {
    let numbered =
        difference.program.lines().zip(1..).map(|(line, number)| format!("{number:>2} | {line}"));
    let program = numbered.collect::<Vec<_>>().join("\n");
    let rule = Some(("rule:", &outcome.rule)).filter(|(_, rule)| !rule.is_empty());
    let sections =
        [("program:", &program), ("expected:", &difference.expected), ("got:", &difference.got)];

    let mut text = String::new();
    for (mut title, body) in rule.into_iter().chain(sections) {
        let body = if body.is_empty() { "(nothing)" } else { body };
        let more = body
            .lines()
            .count()
            .checked_sub(MAX_LINES + 1)
            .map(|more| format!("... and {}", counted(more + 1, "more line")));
        for line in body.lines().take(MAX_LINES).chain(more.as_deref()) {
            let line = match line.char_indices().nth(MAX_CHARACTERS) {
                Some((end, _)) => format!("{}...", &line[..end]),
                None => line.into(),
            };
            let _ = writeln!(text, "  {title:<9} {}", Printable(&line.replace('\t', "    ")));
            title = "";
        }
    }
    text
}

fn write_counts(out: &mut impl Write, outcomes: &[CaseResult]) -> io::Result<()> {
    let mut groups: BTreeMap<&str, [usize; 4]> = BTreeMap::new();
    let mut total = [0; 4];
    for outcome in outcomes {
        let column = match outcome.verdict {
            Verdict::Passed => 0,
            Verdict::Failed(_) => 1,
            Verdict::Noted(_) => 2,
            Verdict::Skipped => 3,
        };
        groups.entry(&outcome.group).or_default()[column] += 1;
        total[column] += 1;
    }
    let width = groups.keys().map(|group| group.chars().count()).max().unwrap_or(0).max(5);
    writeln!(out, "{:width$}  passed  failed  notes", "group")?;
    for (group, [passed, failed, notes, _]) in groups {
        writeln!(
            out,
            "{:width$}  {passed:6}  {failed:6}  {notes:5}",
            Printable(group).to_string()
        )?;
    }
    let [passed, failed, notes, skipped] = total;
    let (style, word) = if failed == 0 { (GREEN, "ok") } else { (RED, "FAILED") };
    writeln!(
        out,
        "\n{style}{word}{style:#}: {passed} passed, {failed} failed, {}",
        counted(notes, "note")
    )?;
    let is_by_stdin = |each: &&CaseResult| matches!(&each.verdict, Verdict::Failed(found) if found.route == Route::Stdin);
    if failed > 0 && outcomes.iter().filter(is_by_stdin).count() == failed {
        writeln!(out, "Every failure is through standard input; `--via file` leaves that out.")?;
    }
    if skipped > 0 {
        writeln!(
            out,
            "{skipped} not run, after too many hangs: reach them with `--filter`, or raise `--timeout`"
        )?;
    }
    out.flush()
}
