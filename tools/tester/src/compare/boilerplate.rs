//! *Boilerplate* is what a VM writes whatever the program: a banner, a prompt or a goodbye.

use std::collections::BTreeSet;

use crate::compare::number;
use crate::launch::ending::Ending;
use crate::launch::process::Run;
use crate::reference::Item;

/// Every piece is tried at every place in an output, so their number must be bounded.
const MAX_PIECES: usize = 1024;

#[derive(Default)]
pub struct Boilerplate {
    /// Whole lines, words and prompts, each of which may come anywhere in an output.
    pieces: Vec<Vec<u8>>,
    words: BTreeSet<String>,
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
    /// Learns it from a run of a program that only exits.
    pub fn of(run: &Run) -> Self {
        let text = [&run.stdout[..], b"\n", &run.stderr].concat();
        let lines = text.split(|&byte| byte == b'\n').map(<[u8]>::trim_ascii);
        let words = text.split(u8::is_ascii_whitespace);
        // A number is skipped only with the rest of its line, or it could hide a wrong result.
        let words = words.filter(|word| number::length(word) < word.len());
        let pieces: BTreeSet<_> = words.flat_map(with_prompt_apart).chain(lines).collect();
        let pieces = pieces.into_iter().filter(|piece| !piece.is_empty()).take(MAX_PIECES);
        Self {
            pieces: pieces.map(Vec::from).collect(),
            words: letter_runs(&text).collect(),
            ending: Some(run.ending),
        }
    }

    /// Whether `text` has a word that is not boilerplate, and not the name of a number.
    pub fn has_message(&self, text: &[u8]) -> bool {
        let is_number = |word: &str| word.parse::<f64>().is_ok();
        letter_runs(text).any(|word| !self.words.contains(&word) && !is_number(&word))
    }

    pub fn is_all_of(&self, text: &[u8]) -> bool {
        self.find(text, &[], 0.0) == Match::All
    }

    /// Looks for `items` in `text`. A printed word may also be a word of the banner, so this keeps
    /// every place that the items so far can reach.
    pub fn find(&self, text: &[u8], items: &[Item], slack: f64) -> Match {
        let mut places = self.skip(text, BTreeSet::from([0]));
        let mut has_start = false;
        // A newline after `print` is allowed, so blanks are not compared.
        let is_blank =
            |item: &&Item| matches!(item, Item::Byte(byte) if byte.is_ascii_whitespace());
        for item in items.iter().filter(|item| !is_blank(item)) {
            has_start |= places.contains(&text.len());
            let ends = places.iter().flat_map(|&at| {
                item_lengths(&text[at..], item, slack).into_iter().flatten().map(move |n| at + n)
            });
            places = self.skip(text, ends.collect());
        }
        match (places.contains(&text.len()), has_start) {
            (true, _) => Match::All,
            (false, true) => Match::Start,
            (false, false) => Match::Different,
        }
    }

    /// The places that are reached from these by passing over blanks and boilerplate.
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
                rest.strip_prefix(&piece[..]).filter(|after| !splits_number(piece, after))
            });
            pending.extend(after_pieces.map(|after| text.len() - after.len()));
        }
        reached
    }
}

/// The lengths that `item` can have at the start of `text`. A number has a second one, because
/// `write` puts nothing between it and a digit that follows.
fn item_lengths(text: &[u8], item: &Item, slack: f64) -> [Option<usize>; 2] {
    match item {
        Item::Byte(byte) => [(text.first() == Some(byte)).then_some(1), None],
        Item::Number { text: expected, ends_line } => {
            let length = number::length(text);
            let both = str::from_utf8(&text[..length]).ok().zip(expected.parse().ok());
            let agrees = both.is_some_and(|(found, value)| number::agrees(found, value, slack));
            let is_exact = !ends_line && text.starts_with(expected.as_bytes());
            [agrees.then_some(length), is_exact.then_some(expected.len())]
        }
    }
}

/// The word, and for `vm>vm>Bye` also `vm>` and `Bye`.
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

/// The runs of letters that are long enough to be words, and not the `e` or `f` of a number.
fn letter_runs(text: &[u8]) -> impl Iterator<Item = String> {
    const MIN_WORD_BYTES: usize = 3;
    let runs =
        text.utf8_chunks().flat_map(|chunk| chunk.valid().split(|c: char| !c.is_alphabetic()));
    runs.filter(|run| run.len() >= MIN_WORD_BYTES).map(String::from)
}
