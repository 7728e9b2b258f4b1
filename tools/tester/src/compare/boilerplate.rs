//! *Boilerplate* is what a VM writes whatever the program: a banner, a prompt or a goodbye.

use std::collections::BTreeSet;

use crate::compare::difference::Line;
use crate::compare::number;
use crate::launch::ending::Ending;
use crate::launch::process::Run;
use crate::oracle::Item;

/// Every piece is tried at every place in an output, so their number must be bounded.
const MAX_PIECES: usize = 1024;

const MAX_COUNTER_DIGITS: usize = 10;

/// More than the largest or the smallest `double` takes without an exponent.
const MAX_NUMBER_BYTES: usize = 400;

#[derive(Default)]
pub struct Boilerplate {
    /// Whole lines, words and prompts, each of which may come anywhere in an output.
    pieces: Vec<Vec<u8>>,
    words: BTreeSet<String>,
    stdout: Vec<u8>,
    /// How it ends when all is well.
    pub ending: Option<Ending>,
}

/// How much of the expected output a text holds, with nothing but boilerplate around it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Match {
    All,
    /// The first items, or none of them.
    Start,
    Different,
}

impl Boilerplate {
    /// Learns the boilerplate from a run of a program that prints nothing.
    pub fn of(run: &Run) -> Self {
        let text = run.both_streams();
        let lines = text.split(|&byte| byte == b'\n').map(<[u8]>::trim_ascii);
        let words = text.split(u8::is_ascii_whitespace);
        // A number is skipped only with the rest of its line, or it could hide a wrong result.
        let words = words.filter(|word| number::length(word) < word.len());
        let pieces: BTreeSet<_> = words.flat_map(with_prompt_apart).chain(lines).collect();
        let pieces = pieces.into_iter().filter(|piece| !piece.is_empty()).take(MAX_PIECES);
        Self {
            pieces: pieces.map(Vec::from).collect(),
            words: letter_runs(&text).collect(),
            stdout: run.stdout.clone(),
            ending: Some(run.ending),
        }
    }

    /// Returns whether `text` has a word that is not boilerplate, not the name of a number, and not
    /// one of the words that the program prints.
    pub fn has_message(&self, text: &[u8], printed: &BTreeSet<String>) -> bool {
        letter_runs(text).any(|word| {
            !self.words.contains(&word) && !printed.contains(&word) && word.parse::<f64>().is_err()
        })
    }

    /// `stdout` with a remark in place of a long banner, which would push the rest out of a report.
    pub fn without_banner(&self, stdout: &[u8]) -> Vec<u8> {
        let known = self.stdout.split_inclusive(|&byte| byte == b'\n');
        let found = stdout.split_inclusive(|&byte| byte == b'\n');
        let banner: Vec<_> = known.zip(found).map_while(|(a, b)| (a == b).then_some(a)).collect();
        let rest = &stdout[banner.concat().len()..];
        if banner.len() < 2 || rest.is_empty() {
            return stdout.into();
        }
        [format!("(its banner, {} lines)\n", banner.len()).as_bytes(), rest].concat()
    }

    /// Compares one line of output with the one that is expected next, in any notation.
    pub fn compare_line(&self, expected: &[u8], got: &[u8], slack: f64) -> Line {
        let text = String::from_utf8_lossy(expected.trim_ascii()).into();
        let is = |items: &[Item]| self.find(got, items, slack) == Match::All;
        if expected == got || is(&[Item::Number { text, ends_line: true }]) {
            Line::Right
        } else if is(&[]) {
            Line::Extra
        } else {
            Line::Wrong
        }
    }

    /// Looks for `items` in `text`. A printed word may also be a word of the banner, so this keeps
    /// every place that the items so far can reach.
    pub fn find(&self, text: &[u8], items: &[Item], slack: f64) -> Match {
        let mut ends = BTreeSet::from([0]);
        let mut has_start = false;
        let mut follows_exact = false;
        for item in items {
            // A newline after `print` is allowed, so blanks count only after `text` and `write`.
            if let Item::Byte(byte) | Item::TextByte(byte) = item
                && byte.is_ascii_whitespace()
                && !follows_exact
            {
                continue;
            }
            let mut starts = self.skip(text, ends.clone());
            has_start |= starts.contains(&text.len());
            if follows_exact {
                // Only a prompt may come in between, with its own blanks.
                let is_before_piece = |&at: &usize| {
                    self.pieces.iter().any(|piece| after_piece(&text[at..], piece).is_some())
                };
                starts = self.skip(text, ends.iter().copied().filter(is_before_piece).collect());
                starts.extend(&ends);
            }
            let ends_from =
                |at| item_lengths(&text[at..], item, slack).into_iter().map(move |n| at + n);
            ends = starts.into_iter().flat_map(ends_from).collect();
            follows_exact = item.is_exact();
        }
        match (self.skip(text, ends).contains(&text.len()), has_start) {
            (true, _) => Match::All,
            (false, true) => Match::Start,
            (false, false) => Match::Different,
        }
    }

    /// Returns the places that are reached from these by passing over blanks and boilerplate.
    fn skip(&self, text: &[u8], mut pending: BTreeSet<usize>) -> BTreeSet<usize> {
        let mut reached = BTreeSet::new();
        while let Some(at) = pending.pop_first() {
            let rest = text[at..].trim_ascii_start();
            if !reached.insert(text.len() - rest.len()) {
                continue;
            }
            // A piece such as `-`, `.` or `v2` must not take the start of a number.
            let splits_number = |piece: &[u8], after: &[u8]| {
                piece.last().is_some_and(|last| last.is_ascii_digit() || b"-.".contains(last))
                    && after.first().is_some_and(u8::is_ascii_digit)
            };
            let after_pieces = self.pieces.iter().filter_map(|piece| {
                after_piece(rest, piece).filter(|after| !splits_number(piece, after))
            });
            pending.extend(after_pieces.map(|after| text.len() - after.len()));
        }
        reached
    }
}

/// Returns what follows `piece` at the start of `text`. A prompt such as `1>` or `[1]` may count
/// the lines, so any digits match its own.
fn after_piece<'a>(mut text: &'a [u8], piece: &[u8]) -> Option<&'a [u8]> {
    if !piece.last().is_some_and(|last| b":>])|".contains(last)) {
        return text.strip_prefix(piece);
    }
    for part in piece.chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit()) {
        let digits = text.iter().take(MAX_COUNTER_DIGITS).take_while(|it| it.is_ascii_digit());
        text = match digits.count() {
            count @ 1.. if part[0].is_ascii_digit() => &text[count..],
            _ => text.strip_prefix(part)?,
        };
    }
    Some(text)
}

/// Returns the lengths that `item` can have at the start of `text`. A number from `write` can have
/// several, because nothing separates it from a digit that follows.
fn item_lengths(text: &[u8], item: &Item, slack: f64) -> Vec<usize> {
    match item {
        Item::TextByte(b'\n') if text.starts_with(b"\r\n") => vec![2],
        Item::Byte(byte) | Item::TextByte(byte) => {
            Vec::from_iter((text.first() == Some(byte)).then_some(1))
        }
        Item::Number { text: expected, ends_line } => {
            let agrees = |&length: &usize| {
                let both = str::from_utf8(&text[..length]).ok().zip(expected.parse().ok());
                both.is_some_and(|(found, value)| number::agrees(found, value, slack))
            };
            let longest = number::length(text);
            let lengths =
                if *ends_line { longest..=longest } else { 1..=longest.min(MAX_NUMBER_BYTES) };
            lengths.filter(agrees).collect()
        }
    }
}

/// Returns the word, and for `vm>vm>Bye` also `vm>` and `Bye`.
fn with_prompt_apart(word: &[u8]) -> Vec<&[u8]> {
    let ends = (1..=word.len()).filter(|&end| word[end - 1].is_ascii_punctuation());
    let mut prompts = ends.take(8).map(|end| word.split_at(end));
    let Some((prompt, mut rest)) = prompts.find(|(prompt, rest)| rest.starts_with(prompt)) else {
        return vec![word];
    };
    while let Some(shorter) = rest.strip_prefix(prompt) {
        rest = shorter;
    }
    vec![word, prompt, rest]
}

/// Returns the runs of letters that are long enough to be words, and not the `e` or `f` of a
/// number.
pub fn letter_runs(text: &[u8]) -> impl Iterator<Item = String> {
    const MIN_WORD_BYTES: usize = 3;
    let runs =
        text.utf8_chunks().flat_map(|chunk| chunk.valid().split(|c: char| !c.is_alphabetic()));
    runs.filter(|run| run.len() >= MIN_WORD_BYTES).map(String::from)
}
