//! Making a failing program simpler, down to the characters of a line, for as long as it fails.

use std::collections::HashSet;
use std::iter::{once, successors};

use avm_console::Failure;
use shared::Type;
use shared::internal::{ArgumentKind, Opcode, TrapKind};

use crate::cases::twin;
use crate::compare::difference::Symptom;
use crate::data::plain_text;
use crate::diagnosis::cause::Cause;
use crate::diagnosis::layout;
use crate::diagnosis::specimen::{Specimen, hazards};
use crate::oracle::{Expected, Step};
use crate::program::{
    code_lines, literal, literal_of, literals, pushes, shown, with_lines_replaced, written,
};

/// The numbers to try in place of others, the plainest first. Each pair of the first three has a
/// different result for each operation, and in each order.
const PLAIN_NUMBERS: [&str; 9] = ["6", "3", "17", "120", "1", "0", "1.5", "0.25", "2.4"];

/// The work for one program, in bytes of the programs that are looked at. A run counts as many more.
const MAX_WORK: usize = 10_000_000;
const WORK_OF_A_RUN: usize = 10_000;

/// A run that hangs costs many seconds, so after this many hangs nothing is made simpler.
const MAX_HANGS: usize = 12;

/// Returns the simplest program that fails in the same way, and whether no simpler one is left to try.
pub fn shrink(mut best: Specimen<'_>) -> Result<(Specimen<'_>, bool), Failure> {
    let lab = best.lab;
    let mut work = 0;
    loop {
        let allowed = hazards(&best.program, &best.expected);
        let may_refuse = allowed.contains(&Cause::CodeAfterExit);
        let limit = size(&best.program);
        let mut seen = HashSet::new();
        let mut passing = Vec::from_iter(twin::repaired(&best.program, &best.expected));
        let mut simpler = None;
        for candidate in neighbours(&best, allowed.contains(&Cause::Extension)) {
            work += candidate.len();
            if work > MAX_WORK || lab.vm.hangs() >= MAX_HANGS {
                break;
            }
            let (candidate, expected) = with_true_assertions(&best, candidate);
            let is_alike = expected.error_code() == best.expected.error_code()
                // Without output, a remark cannot be told from a refusal.
                && (expected.error.is_some() || expected.items.is_empty() == best.expected.items.is_empty())
                && hazards(&candidate, &expected).is_subset(&allowed);
            if !is_alike || size(&candidate) >= limit || !seen.insert(candidate.clone()) {
                continue;
            }
            work += WORK_OF_A_RUN;
            match lab.difference(&candidate)? {
                Some(found) if is_same_failure(&best, found.symptom, may_refuse)? => {
                    simpler = Some(found);
                    break;
                }
                Some(_) => {}
                None => passing.push(candidate),
            }
        }
        let Some(found) = simpler else {
            let lines = best.program.lines().count();
            passing.sort_by_key(|other| {
                (other.lines().count() != lines, distance(&best.program, other))
            });
            for candidate in passing {
                if best.nearest.is_none() && lab.passes(&candidate)? {
                    best.nearest = Some(candidate);
                }
            }
            return Ok((best, work <= MAX_WORK && lab.vm.hangs() < MAX_HANGS));
        };
        best = Specimen::new(lab, found);
    }
}

/// A crash stays a crash, unless it is only how this VM refuses anything. Where a VM `may_refuse`
/// the program, a wrong result stays one too.
fn is_same_failure(best: &Specimen, symptom: Symptom, may_refuse: bool) -> Result<bool, Failure> {
    let own = best.found.symptom;
    let must_stay = own == Symptom::NoMessage || own == Symptom::WrongResult && may_refuse;
    Ok(if own.is_fatal() || symptom.is_fatal() || must_stay {
        own == symptom
            || best.expected.error.is_none() && own.is_fatal() && best.lab.habit(own)?.is_some()
    } else {
        symptom != Symptom::NoMessage
    })
}

/// Other operands give another result, so an `assert` of a valid program must follow.
fn with_true_assertions(best: &Specimen, candidate: String) -> (String, Expected) {
    let expected = Expected::briefly(&candidate, best.lab.input);
    let has_failed = expected.error_code() == Some(TrapKind::AssertFailed.code());
    match twin::repaired(&candidate, &expected)
        .filter(|_| has_failed && best.expected.error.is_none())
    {
        Some(repaired) => (repaired.clone(), Expected::briefly(&repaired, best.lab.input)),
        None => (candidate, expected),
    }
}

/// Each change that is kept makes this smaller, so shrinking ends.
fn size(program: &str) -> (usize, usize, usize) {
    let rank = |(ty, number): &(Type, String)| {
        let digits = number.trim_start_matches('-');
        let is_plain = |plain: &&str| written(*ty, plain) == format!("{ty}({digits})");
        let place = PLAIN_NUMBERS.iter().position(is_plain).unwrap_or(PLAIN_NUMBERS.len());
        place
            + usize::from(digits != number)
            + usize::from(*ty != Type::Int32) * PLAIN_NUMBERS.len()
    };
    let literals = literals(program);
    let types: HashSet<_> = literals.iter().map(|&(ty, _)| ty).collect();
    let oddness = literals.iter().map(rank).sum::<usize>() + types.len() * PLAIN_NUMBERS.len();
    (program.lines().count(), oddness, program.len())
}

/// Returns how many bytes lie between the first and the last difference.
fn distance(a: &str, b: &str) -> usize {
    let start = a.bytes().zip(b.bytes()).take_while(|(a, b)| a == b).count();
    let pairs = a.bytes().skip(start).rev().zip(b.bytes().skip(start).rev());
    a.len().max(b.len()) - start - pairs.take_while(|(a, b)| a == b).count()
}

/// Returns the programs that are one change away, the boldest change first. Each try at a hang takes
/// long, so that gets only the first. An extension's operands are left as they are.
fn neighbours<'a>(best: &'a Specimen, has_extensions: bool) -> impl Iterator<Item = String> + 'a {
    let program = &best.program;
    let steps = &best.expected.steps;
    let as_written = literals(program).into_iter().map(|(ty, number)| format!("{ty}({number})"));
    let values = as_written.chain(steps.iter().filter_map(Step::result).map(literal));
    let count = program.lines().count();
    let fewer_lines = pieces(count).map(|range| with_lines_replaced(program, range, ""));
    let details = starts(program)
        .chain(folded(program))
        .chain(other_literals(program))
        .chain(fewer_characters(program))
        .take(if has_extensions { 0 } else { usize::MAX });
    once(plain_text(program, best.lab.input))
        .chain(values.map(|value| shown(&value)))
        .chain(steps.iter().filter_map(alone))
        .chain(layout::controls(program).map(|(_, control)| control))
        .chain(fewer_lines)
        .chain(details)
        .take(if best.found.symptom.is_endless() { 1 } else { usize::MAX })
}

/// Returns a program with only this instruction, and the values that it had.
pub fn alone(step: &Step) -> Option<String> {
    let operand = match step.constant {
        Some(constant) => format!(" {}", literal(constant)),
        None if step.opcode.info().argument == ArgumentKind::None => String::new(),
        None => return None,
    };
    let dump = if step.has_trapped { "" } else { "dump\n" };
    let is_needed = !matches!(step.opcode, Opcode::Push | Opcode::Exit);
    is_needed.then(|| format!("{}{}{operand}\n{dump}exit\n", pushes(&step.inputs), step.opcode))
}

/// Returns each start of the program, with a `dump` after it. The stack may be wrong there already.
pub fn starts(program: &str) -> impl Iterator<Item = String> {
    let count = program.lines().count();
    (2..count).map(move |end| with_lines_replaced(program, end..count, "dump\nexit\n"))
}

/// Returns the halves of `0..count`, then its quarters and so on. The last three lengths start anywhere.
fn pieces(count: usize) -> impl Iterator<Item = std::ops::Range<usize>> {
    let long = successors(Some(count / 2), |length| Some(length / 2)).take_while(|&it| it > 3);
    long.chain([3, 2, 1]).flat_map(move |length| {
        let starts =
            (0..(count + 1).saturating_sub(length)).step_by(if length > 3 { length } else { 1 });
        starts.rev().map(move |start| start..start + length)
    })
}

/// Puts the result in place of two literals and their operation.
fn folded(program: &str) -> impl Iterator<Item = String> {
    let lines = code_lines(program);
    (2..lines.len()).filter_map(move |index| {
        let value = |line: &String| {
            let (ty, number) = literal_of(line).filter(|_| line.starts_with("push"))?;
            shared::Operand::parse(ty, number).ok()
        };
        let operation = Opcode::from_mnemonic(&lines[index])?.binary_operation()?;
        let result = operation.apply(value(&lines[index - 2])?, value(&lines[index - 1])?).ok()?;
        Some(with_lines_replaced(program, index - 2..index + 1, &pushes(&[result])))
    })
}

/// Gives all literals one type, or all that are alike a plainer number, or does either for just one.
fn other_literals(program: &str) -> impl Iterator<Item = String> {
    let all = literals(program);
    let highest = all.iter().map(|&(ty, _)| ty).max().unwrap_or(Type::Int32);
    let retyped = |ty: Type, number: &str| written(ty, number.strip_suffix(".0").unwrap_or(number));
    let one_type = [Type::Int32, highest]
        .map(|new| with_literals(program, |_, _, number| Some(retyped(new, number))));
    let positive = program.replace("(-", "(");
    let each = all.into_iter().enumerate().flat_map(move |(chosen, (_, old))| {
        let plainer = PLAIN_NUMBERS.into_iter().flat_map(move |new| {
            [true, false].map(|is_for_all| {
                with_literals(program, |index, ty, number| {
                    let digits = number.trim_start_matches('-');
                    let is_meant =
                        index == chosen || is_for_all && digits == old.trim_start_matches('-');
                    is_meant.then(|| written(ty, number.replace(digits, new)))
                })
            })
        });
        let as_int32 = with_literals(program, |index, _, number| {
            (index == chosen).then(|| retyped(Type::Int32, number))
        });
        plainer.chain([as_int32])
    });
    one_type.into_iter().chain([positive]).chain(each)
}

/// Returns the program with what `change` makes of each literal, from its index, type and number.
pub fn with_literals(
    program: &str,
    change: impl Fn(usize, Type, &str) -> Option<String>,
) -> String {
    let mut indexes = 0..;
    let changed = |(line, code): (&str, String)| {
        let (ty, number) = literal_of(&code)?;
        let new = change(indexes.next()?, ty, number)?;
        Some(line.replacen(&format!("{ty}({number})"), &new, 1))
    };
    let lines = || program.split_inclusive('\n');
    let new_lines = lines().zip(code_lines(program)).map(changed);
    lines().zip(new_lines).map(|(old, new)| new.unwrap_or_else(|| old.into())).collect()
}

fn fewer_characters(program: &str) -> impl Iterator<Item = String> {
    program.split_inclusive('\n').enumerate().flat_map(move |(index, line)| {
        let characters: Vec<_> = line.chars().collect();
        pieces(characters.len() - 1).map(move |range| {
            let shorter =
                String::from_iter(characters[..range.start].iter().chain(&characters[range.end..]));
            with_lines_replaced(program, index..index + 1, &shorter)
        })
    })
}
