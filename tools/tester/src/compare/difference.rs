//! How one run differs from what was expected, with long outputs cut down to that place.

use shared::internal::counted;

use crate::program::{Input, Route};

/// What a report can show of an output is far less than this, and many differences may be kept.
const MAX_KEPT_BYTES: usize = 8192;

/// This much of what is right stays before the difference.
const CONTEXT_LINES: usize = 1;
const CONTEXT_BYTES: usize = 40;

/// A start that is shorter than this leaves room for the difference in any report.
const MIN_DROPPED_LINES: usize = 3;
const MIN_DROPPED_BYTES: usize = 60;

#[derive(Clone)]
pub struct Difference {
    pub symptom: Symptom,
    pub input: Input,
    /// The program as the VM got it.
    pub program: String,
    pub expected: String,
    pub got: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Symptom {
    #[error("wrong result")]
    WrongResult,
    #[error("wrong result, and a message")]
    WrongResultWithMessage,
    #[error("the result is right, but there is other text with it")]
    ExtraText,
    #[error("it gave an error for a valid program")]
    Rejected,
    #[error("it went on where it should have stopped with an error")]
    MissedError,
    #[error("it went on after its error message")]
    WentOn,
    #[error("it gave no error message")]
    NoMessage,
    #[error("its error message is garbage")]
    GarbledMessage,
    #[error("it crashed")]
    Crash,
    #[error("it crashed after its error message")]
    CrashAfterMessage,
    #[error("it crashed with an uncaught exception")]
    UncaughtException,
    #[error("it did not end in time")]
    Hang,
    #[error("it wrote without end")]
    EndlessOutput,
    #[error("the script's own expectations are wrong, so it was not tried")]
    BadScript,
}

impl Symptom {
    /// Returns whether it is wrong even where the assignment leaves the result open.
    pub fn is_fatal(self) -> bool {
        self.is_endless()
            || matches!(self, Self::Crash | Self::CrashAfterMessage | Self::UncaughtException)
    }

    pub fn is_endless(self) -> bool {
        matches!(self, Self::Hang | Self::EndlessOutput)
    }
}

impl Difference {
    pub fn headline(&self) -> String {
        let is_stdin = self.input.route() == Route::Stdin;
        format!("{}{}", self.symptom, if is_stdin { ", through standard input" } else { "" })
    }
}

/// Some output, and then some remarks on lines of their own.
pub fn transcript(output: &[u8], remarks: impl IntoIterator<Item = String>) -> String {
    shortened(output).lines().map(String::from).chain(remarks).collect::<Vec<_>>().join("\n")
}

/// Returns the start of an output, as text.
pub fn shortened(output: &[u8]) -> String {
    match output.split_at_checked(MAX_KEPT_BYTES) {
        Some((start, [_, ..])) => format!("{}...", String::from_utf8_lossy(start)),
        _ => String::from_utf8_lossy(output).into(),
    }
}

/// How a line that came compares with the one that is expected next.
pub enum Line {
    Right,
    Wrong,
    /// It stands for no expected line, like a banner.
    Extra,
}

/// Returns both outputs with a remark in place of a long start on which they agree.
pub fn at_difference(
    expected: &[u8],
    got: &[u8],
    compare: impl Fn(&[u8], &[u8]) -> Line,
) -> [Vec<u8>; 2] {
    let [expected, got] =
        [expected, got].map(|text| Vec::from_iter(text.split_inclusive(|&byte| byte == b'\n')));
    // The place in `got` of each line that is right.
    let mut right = Vec::new();
    let mut wrong = got.len();
    for (index, line) in got.iter().enumerate() {
        match compare(expected.get(right.len()).copied().unwrap_or_default(), line) {
            Line::Right if right.len() < expected.len() => right.push(index),
            Line::Extra => {}
            Line::Right | Line::Wrong => {
                wrong = index;
                break;
            }
        }
    }
    let dropped = right.len().checked_sub(CONTEXT_LINES).filter(|&it| it >= MIN_DROPPED_LINES);
    let remark = dropped.map(|count| format!("({} that agree)\n", counted(count, "line")));
    let common = match (expected.get(right.len()), got.get(wrong)) {
        (Some(expected), Some(got)) => {
            expected.iter().zip(*got).take_while(|(a, b)| a == b).count()
        }
        _ => 0,
    };
    let excerpt = |lines: &[&[u8]], first: usize, different: usize| {
        let mut text = Vec::from(remark.as_deref().unwrap_or_default());
        text.extend(lines[first..different].concat());
        text.extend(without_start(&lines[different..].concat(), common));
        text
    };
    [
        excerpt(&expected, dropped.unwrap_or(0), right.len()),
        excerpt(&got, dropped.map_or(0, |count| right[count]), wrong),
    ]
}

/// Returns `text` with `...` in place of most of its first `common` bytes, if those are many.
fn without_start(text: &[u8], common: usize) -> Vec<u8> {
    match common.checked_sub(CONTEXT_BYTES) {
        Some(dropped @ MIN_DROPPED_BYTES..) => [b"...", &text[dropped..]].concat(),
        _ => text.into(),
    }
}
