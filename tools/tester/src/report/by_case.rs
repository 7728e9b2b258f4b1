//! The report that shows every case that differs: the program, what was expected and what came.

use std::fmt::Write as _;
use std::io::{self, Write};

use shared::internal::{Printable, counted};

use crate::compare::difference::Difference;
use crate::compare::judge::{MARKER, MARKER_LINES, first_marker_line};
use crate::diagnosis::cause::{Cause, Diagnosis};
use crate::program::Input;
use crate::report::totals::{RED, YELLOW, write_table, write_totals};
use crate::verdict::{CaseResult, Finding};

const MAX_CHARACTERS: usize = 160;
const CHARACTERS_AT_THE_END: usize = 30;

pub fn write(out: &mut impl Write, results: &[CaseResult]) -> io::Result<()> {
    write_cases(out, results)?;
    write_totals(out, results)?;
    out.flush()
}

/// Writes the notes, then the failures, then a count for each group.
pub fn write_cases(out: &mut impl Write, results: &[CaseResult]) -> io::Result<()> {
    let mut different: Vec<_> =
        results.iter().filter_map(|each| Some((each, each.finding()?))).collect();
    // Failures come last, where they stay on the screen.
    different.sort_by_key(|(result, _)| result.has_failed());
    for (result, finding) in different {
        let name = result.full_name();
        let name = Printable(&name);
        if result.has_failed() {
            writeln!(out, "{RED}FAIL{RED:#} {name}: {}", finding.difference.headline())?;
        } else {
            let remark = "differs, but the assignment leaves this open";
            writeln!(out, "{YELLOW}note{YELLOW:#} {name}: {remark}")?;
        }
        writeln!(out, "{}", case_details(result, finding))?;
    }
    write_table(out, results)
}

/// The most lines that are shown of a program, and of an output.
#[derive(Clone, Copy)]
pub struct LineLimits {
    pub program: usize,
    pub output: usize,
}

/// Returns a case's rule, its cause if that is known, and its own difference.
pub fn case_details(result: &CaseResult, finding: &Finding) -> String {
    let cause = Some(finding.diagnosis.cause).filter(|&cause| cause != Cause::Other);
    let headings = [("rule:", &*result.rule), ("cause:", cause.map_or("", Cause::sentence))];
    details(&headings, &finding.difference, LineLimits { program: 40, output: 40 })
}

/// Returns the `headings` that are not empty, and then the difference, with no control characters.
pub fn details(headings: &[(&str, &str)], difference: &Difference, limits: LineLimits) -> String {
    let mut text = String::new();
    for (title, body) in headings.iter().filter(|(_, body)| !body.is_empty()) {
        write_section(&mut text, title, body, 1);
    }
    let input = match difference.input {
        Input::File => "",
        Input::Stdin => "standard input, with `;;` after the program",
        Input::StdinWithoutTerminator => "standard input, which ends without `;;`",
        Input::MissingFile => "the argument is a file that does not exist",
        Input::Directory => "the argument is a directory",
    };
    if !input.is_empty() {
        write_section(&mut text, "input:", input, 1);
    }
    if !difference.input.is_unreadable() {
        let lines = difference.program.lines().zip(1..);
        let numbered: String = lines.map(|(line, n)| format!("{n:>2} | {line}\n")).collect();
        write_section(&mut text, "program:", &numbered, limits.program);
    }
    if let Some(first) = first_marker_line(&difference.program) {
        let last = first + MARKER_LINES.lines().count() - 1;
        let reason =
            format!("lines {first} to {last} print {MARKER}, to show whether the VM gets that far");
        write_section(&mut text, "added:", &reason, 1);
    }
    write_section(&mut text, "expected:", &difference.expected, limits.output);
    write_section(&mut text, "got:", &difference.got, limits.output);
    text
}

/// Returns the section with the similar program that passes, on one line.
pub fn passing(Diagnosis { example, passing, .. }: &Diagnosis) -> String {
    let mut text = String::new();
    if let Some(passing) = passing {
        let lines = passing.lines().collect::<Vec<_>>().join(" / ");
        let is_same = passing.lines().eq(example.program.lines());
        let remark = match passing.ends_with('\n') {
            _ if !is_same => "",
            true => " (each line ends in LF)",
            false => " (with no line end after it)",
        };
        write_section(&mut text, "passes:", &(lines + remark), 1);
    }
    text
}

/// Of a body that is too long, the last line is kept too, since it says how the run ended.
fn write_section(text: &mut String, mut title: &str, body: &str, max_lines: usize) {
    let body = if body.is_empty() { "(nothing)" } else { body };
    let mut lines: Vec<_> = body.lines().map(shortened).collect();
    if lines.len() > max_lines + 1 {
        let hidden = max_lines - 1..lines.len() - 1;
        let gap = format!("... {} ...", counted(hidden.len(), "more line"));
        lines.splice(hidden, [gap]);
    }
    for line in lines {
        let _ = writeln!(text, "  {title:<9} {}", Printable(&line.replace('\t', "    ")));
        title = "";
    }
}

/// Keeps the end of a long line too, where a message usually has its point.
fn shortened(line: &str) -> String {
    let mut characters: Vec<_> = line.chars().collect();
    if characters.len() > MAX_CHARACTERS {
        let hidden =
            MAX_CHARACTERS - CHARACTERS_AT_THE_END..characters.len() - CHARACTERS_AT_THE_END;
        characters.splice(hidden, "...".chars());
    }
    characters.into_iter().collect()
}
