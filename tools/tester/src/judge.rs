//! Judging another implementation by what it did, and not by how it put it.

use std::collections::HashSet;

use crate::exact::{Behaviour, Item};
use crate::number::{self, DOUBLE_SLACK, FLOAT_SLACK};
use crate::process::{Ending, Run};
use crate::verdict::Symptom;

/// Lines that print [`MARKER`]. They compute it, so a message that quotes them does not show it.
pub const MARKER_LINES: &str = "push int32(86000)\npush int32(421)\nadd\ndump\n";
pub const MARKER: f64 = 86_421.0;

/// The words that an implementation writes whatever the program: a banner, a prompt, a goodbye.
pub struct Boilerplate {
    words: HashSet<Vec<u8>>,
    /// A prompt without a blank after it sticks to whatever comes next.
    prompts: Vec<Vec<u8>>,
}

impl Boilerplate {
    /// Learns them from a run of a program that only exits.
    pub fn of(run: &Run) -> Self {
        let text = [&run.stdout[..], b"\n", &run.stderr].concat();
        let prompts = words(&text).filter_map(repeated_prompt).take(8).map(Vec::from).collect();
        let mut boilerplate = Self { words: HashSet::new(), prompts };
        boilerplate.words = words(&boilerplate.without_prompts(&text)).map(Vec::from).collect();
        boilerplate
    }

    fn without_prompts(&self, text: &[u8]) -> Vec<u8> {
        let pieces = text.split_inclusive(u8::is_ascii_whitespace).flat_map(|mut piece| {
            while let Some(rest) =
                self.prompts.iter().find_map(|prompt| piece.strip_prefix(&prompt[..]))
            {
                piece = rest;
            }
            piece
        });
        pieces.copied().collect()
    }

    fn is_all_of(&self, text: &[u8]) -> bool {
        words(text).all(|word| self.words.contains(word))
    }
}

/// The `vm>` of `vm>vm>`.
fn repeated_prompt(word: &[u8]) -> Option<&[u8]> {
    let (prompt, rest) = word.split_at(word.iter().position(|byte| b">:$#?".contains(byte))? + 1);
    rest.starts_with(prompt).then_some(prompt)
}

/// What is wrong with `run`, given what this implementation does with the same `program`.
pub fn judge(
    run: &Run,
    program: &str,
    expected: &Behaviour,
    boilerplate: &Boilerplate,
) -> Option<Symptom> {
    match run.ending {
        Ending::Exited(_) => {}
        Ending::Signalled(_) => return Some(Symptom::Crash),
        Ending::TimedOut => return Some(Symptom::Hang),
        Ending::Flooded => return Some(Symptom::Flood),
    }
    let slack =
        if program.to_ascii_lowercase().contains("float") { FLOAT_SLACK } else { DOUBLE_SLACK };
    let [stdout, stderr] = [&run.stdout, &run.stderr].map(|text| boilerplate.without_prompts(text));
    let mut rest = stdout.as_slice();
    let is_complete = expected.items.iter().all(|item| take(&mut rest, item, slack, boilerplate));
    if expected.errors.is_empty() {
        return (!is_complete || !boilerplate.is_all_of(rest)).then_some(Symptom::WrongResult);
    }
    // The output before an error need not be there: the error may be found before anything runs.
    let is_marker = |word| str::from_utf8(word).is_ok_and(|word| number::agrees(word, MARKER, 0.0));
    if words(rest).any(is_marker) {
        Some(Symptom::WentOn)
    } else {
        (boilerplate.is_all_of(rest) && boilerplate.is_all_of(&stderr)).then_some(Symptom::Silence)
    }
}

/// Moves `text` past `item`, and past any blanks and boilerplate before it.
fn take(text: &mut &[u8], item: &Item, slack: f64, boilerplate: &Boilerplate) -> bool {
    // A newline after `print` is allowed, so blanks tell nothing.
    if matches!(item, Item::Byte(byte) if byte.is_ascii_whitespace()) {
        return true;
    }
    while let Some(word) = words(text).next() {
        let is_boilerplate = boilerplate.words.contains(word);
        let length = match item {
            Item::Byte(byte) => {
                (word[0] == *byte && (word.len() == 1 || !is_boilerplate)).then_some(1)
            }
            Item::Number(expected) => {
                let both = str::from_utf8(word).ok().zip(expected.parse().ok());
                both.is_some_and(|(word, expected)| number::agrees(word, expected, slack))
                    .then_some(word.len())
            }
        };
        if length.is_none() && !is_boilerplate {
            break;
        }
        *text = &text.trim_ascii_start()[length.unwrap_or(word.len())..];
        if length.is_some() {
            return true;
        }
    }
    false
}

fn words(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    text.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty())
}
