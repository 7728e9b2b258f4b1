//! The report that shows each cause once, and ends with a list of what to fix.

use std::collections::{BTreeMap, BTreeSet};
use std::io::{self, Write};

use shared::Type;
use shared::internal::{Printable, counted};

use crate::compare::difference::Symptom;
use crate::diagnosis::cause::{Cause, Diagnosis};
use crate::program::Route;
use crate::report::by_case::{LineLimits, details, passing, write_cases};
use crate::report::totals::{RED, YELLOW, write_totals};
use crate::verdict::CaseResult;

/// These limits keep a report near one screen for each cause, and notes within one screen.
const MAX_EXAMPLES: usize = 12;
const MAX_NOTES: usize = 18;
/// Many failures without a known cause usually share one, so only a few are listed.
const MAX_UNNAMED: usize = 3;
/// A cause that is seen in more instructions than this is in what they share.
const MAX_NAMED_INSTRUCTIONS: usize = 4;
const MAX_TEXTS: usize = 5;
const EXAMPLE_LIMITS: LineLimits = LineLimits { program: 14, output: 6 };

/// Cases with the same cause. Failures without a name share their simplest program's last
/// instruction and its symptom, and such notes share a rule.
struct Group<'a> {
    cause: Cause,
    cases: Vec<(&'a CaseResult, &'a Diagnosis)>,
}

/// With `shows_all`, every case that differs is written first.
pub fn write(out: &mut impl Write, results: &[CaseResult], shows_all: bool) -> io::Result<()> {
    let mut failures = grouped(results.iter().filter(|each| each.has_failed()), |cause| cause);
    let mut rules = 0;
    let is_unlisted = |group: &mut Group| {
        rules += usize::from(group.cause == Cause::Other);
        group.cause == Cause::Other && rules > MAX_UNNAMED
    };
    let unlisted = failures.extract_if(.., is_unlisted).map(|group| group.cases.len()).sum();
    if shows_all {
        write_cases(out, results)?;
    }
    let has_files = !failures.iter().any(|group| group.cause.is_basic());
    for (group, number) in failures.iter().take(MAX_EXAMPLES).zip(1..) {
        writeln!(out, "{RED}Cause {number}{RED:#}: {}", Printable(&group.sentence()))?;
        writeln!(out, "{}", group.details(has_files))?;
    }
    write_notes(out, results, &failures)?;
    write_totals(out, results)?;
    if !shows_all && results.iter().any(|each| each.finding().is_some()) {
        writeln!(out, "`--all` shows every case that differs.")?;
    }
    write_fixes(out, &failures, unlisted)?;
    out.flush()
}

fn grouped<'a>(
    results: impl Iterator<Item = &'a CaseResult>,
    shown_cause: impl Fn(Cause) -> Cause,
) -> Vec<Group<'a>> {
    let mut groups: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for (result, finding) in results.filter_map(|each| Some((each, each.finding()?))) {
        let cause = shown_cause(finding.diagnosis.cause);
        let Diagnosis { opcode, example, .. } = &finding.diagnosis;
        let kind = match cause {
            Cause::Other if result.has_failed() => format!("{opcode:?} {}", example.symptom),
            Cause::Other => result.rule.clone(),
            _ => String::new(),
        };
        groups.entry((cause, kind)).or_default().push((result, &finding.diagnosis));
    }
    groups.into_iter().map(|((cause, _), cases)| Group { cause, cases }).collect()
}

/// Writes one line for each kind of note. A note that a failure explains needs none.
fn write_notes(out: &mut impl Write, results: &[CaseResult], failures: &[Group]) -> io::Result<()> {
    let is_explained =
        |cause| cause != Cause::Other && failures.iter().any(|group| group.cause == cause);
    let noted = results.iter().filter(|each| {
        !each.has_failed() && each.finding().is_some_and(|it| !is_explained(it.diagnosis.cause))
    });
    let mut notes = grouped(noted, |cause| if cause.is_open() { cause } else { Cause::Other });
    notes.sort_by_key(|group| group.cause == Cause::Other);
    if notes.is_empty() {
        return Ok(());
    }
    writeln!(out, "The assignment leaves these open, so they are not failures:")?;
    for group @ Group { cause, cases } in notes.iter().take(MAX_NOTES) {
        let (first, _) = cases[0];
        let others =
            if cases.len() > 1 { format!(" and {} more", cases.len() - 1) } else { String::new() };
        let text = match cause {
            Cause::Other => format!("differs from this project's rule: {}", first.rule),
            _ => group.with_texts(),
        };
        let line = format!("{}{others}: {text}", first.full_name());
        writeln!(out, "{YELLOW}note{YELLOW:#} {}", Printable(&line))?;
    }
    if notes.len() > MAX_NOTES {
        writeln!(out, "... and {}", counted(notes.len() - MAX_NOTES, "more kind"))?;
    }
    writeln!(out)
}

fn write_fixes(out: &mut impl Write, failures: &[Group], unlisted: usize) -> io::Result<()> {
    if !failures.is_empty() {
        writeln!(out, "\nWhat to fix, the most basic first:")?;
    }
    for (group, number) in failures.iter().zip(1..) {
        writeln!(out, "{number}. {} ({})", Printable(&group.sentence()), group.extent())?;
    }
    if unlisted > 0 {
        let cases = counted(unlisted, "case");
        writeln!(out, "Then run the tests again: it fails {cases} in other ways.")?;
    }
    Ok(())
}

impl Group<'_> {
    /// Returns the case whose example is the shortest.
    fn shortest(&self) -> (&CaseResult, &Diagnosis) {
        let length = |(_, diagnosis): &&(_, &Diagnosis)| {
            let example = &diagnosis.example;
            (!example.input.is_usual(), example.program.lines().count(), example.program.len())
        };
        *self.cases.iter().min_by_key(length).unwrap_or(&self.cases[0])
    }

    /// Returns how many cases the cause explains.
    fn extent(&self) -> String {
        match self.cause {
            Cause::NoFile | Cause::FinalNewline => "every case in a file".into(),
            Cause::NoStdin | Cause::Prompt => "every case through standard input".into(),
            _ if self.cause.is_basic() => "every case".into(),
            _ => counted(self.cases.len(), "case"),
        }
    }

    /// Returns the instructions in which the cause was seen, each in backquotes, unless it was also
    /// seen outside any.
    fn instructions(&self) -> Vec<String> {
        if self.cases.iter().any(|(_, diagnosis)| diagnosis.opcode.is_none()) {
            return Vec::new();
        }
        let opcodes = self.cases.iter().filter_map(|(_, diagnosis)| diagnosis.opcode);
        let in_order: BTreeMap<_, _> = opcodes.map(|opcode| (opcode as u8, opcode)).collect();
        in_order.values().map(|opcode| format!("`{opcode}`")).collect()
    }

    /// Returns what is wrong, and in which instructions if that does not say so.
    fn sentence(&self) -> String {
        let fault = self.fault();
        match &self.instructions()[..] {
            all if all.iter().all(|name| fault.contains(name)) => fault,
            all if all.len() > MAX_NAMED_INSTRUCTIONS => fault,
            all => format!("{fault} Look at {}.", all.join(", ")),
        }
    }

    /// Returns the cause's own sentence, with the shortest texts in which it was seen.
    fn with_texts(&self) -> String {
        let texts = self.cases.iter().filter_map(|(_, diagnosis)| diagnosis.text.as_ref());
        let texts: BTreeSet<_> = texts.map(|text| (text.len(), format!("`{text}`"))).collect();
        let texts: Vec<_> = texts.into_iter().take(MAX_TEXTS).map(|(_, text)| text).collect();
        match self.cause.sentence() {
            sentence if texts.is_empty() => sentence.into(),
            sentence => {
                format!("{}, such as {}.", sentence.trim_end_matches('.'), texts.join(", "))
            }
        }
    }

    fn fault(&self) -> String {
        let (_, diagnosis) = self.shortest();
        let sentence = self.with_texts();
        match diagnosis.example.symptom {
            symptom if self.cause == Cause::Other => {
                format!("{}: {symptom}.", sentence.trim_end_matches('.'))
            }
            Symptom::Crash | Symptom::CrashAfterMessage | Symptom::UncaughtException
                if !sentence.contains("crash") =>
            {
                format!("{sentence} The VM crashes.")
            }
            Symptom::Hang | Symptom::EndlessOutput if !sentence.contains("hang") => {
                format!("{sentence} The VM hangs.")
            }
            _ => sentence,
        }
    }

    /// `has_files` says that the cases could run from a file too.
    fn details(&self, has_files: bool) -> String {
        let (result, diagnosis) = self.shortest();
        let explained = match self.cases.len() {
            _ if self.cause.is_basic() => self.extent(),
            1 => format!("1 case, {}", result.full_name()),
            _ => format!("{}, such as {}", self.extent(), result.full_name()),
        };
        let diagnoses = || self.cases.iter().map(|(_, diagnosis)| diagnosis);
        let mut types: BTreeSet<_> = diagnoses().filter_map(|each| each.ty).collect();
        // Shrinking turns every type that does not matter into this one.
        if types.contains(&Type::Int32) {
            types.clear();
        }
        let opcodes = self.instructions().into_iter();
        let is_stdin_only = has_files
            && self.cases.len() > 2
            && diagnoses().all(|each| each.example.input.route() == Route::Stdin);
        let route = is_stdin_only.then(|| "standard input only; `--via file` leaves it out".into());
        let seen: Vec<_> =
            opcodes.chain(types.iter().map(ToString::to_string)).chain(route).collect();
        // This cause's sentence does not say what is right, but the rule of the case does.
        let shows_rule = self.cause == Cause::Extension;
        let headings = [
            ("explains:", &*explained),
            ("seen in:", &*seen.join(", ")),
            ("rule:", if shows_rule { &result.rule } else { "" }),
            ("hint:", self.cause.hint()),
        ];
        details(&headings, &diagnosis.example, EXAMPLE_LIMITS) + &passing(diagnosis)
    }
}
