//! Finding the name that was probably meant.

use super::slip::{Slip, slip};

/// Longer words get no suggestion, since comparing two takes quadratic time.
const MAX_WORD_BYTES: usize = 64;

/// Returns the candidate that `word` is most likely a slip of the hand for. Candidates are in lower
/// case. If two are equally likely there is none, since a wrong guess is worse than no guess.
pub fn nearest<'a>(word: &str, candidates: impl Iterator<Item = &'a str>) -> Option<&'a str> {
    if word.len() > MAX_WORD_BYTES {
        return None;
    }
    let word = word.to_lowercase();
    let mut slips: Vec<(Slip, &str)> =
        candidates.filter_map(|name| Some((slip(&word, name)?, name))).collect();
    slips.sort_unstable();
    slips.dedup();
    match slips[..] {
        [(best, _), (second, _), ..] if best == second => None,
        _ => Some(slips.first()?.1),
    }
}

/// Like [`nearest`], for a word that may be correct as it is, such as the name of an input.
///
/// It accepts only one typing error, and not the differences that people make on purpose: `x1` and
/// `x2`, `row` and `rows`, `pos_x` and `pos_y`, `n` and `i`.
pub fn near_miss<'a>(word: &str, mut candidates: impl Iterator<Item = &'a str>) -> Option<&'a str> {
    const MIN_LETTERS: usize = 4;
    fn stem(name: &str) -> &str {
        let name = name.trim_end_matches(|last: char| last.is_ascii_digit() || last == '_');
        match name.rsplit_once('_') {
            Some((start, suffix)) if suffix.len() == 1 => start,
            _ => name.strip_suffix(['s', 'x', 'y', 'z']).unwrap_or(name),
        }
    }
    candidates.find(|&name| {
        if word.len().max(name.len()) > MAX_WORD_BYTES || strsim::osa_distance(word, name) != 1 {
            return false;
        }
        let is_transposed = strsim::levenshtein(word, name) == 2;
        // `rate` and `date`, or `dmin` and `xmin`: a typing error is seldom in the first letter.
        let starts_alike = word.bytes().next() == name.bytes().next();
        if is_transposed {
            word.len() > 2
        } else {
            word.len().max(name.len()) >= MIN_LETTERS && starts_alike && stem(word) != stem(name)
        }
    })
}

/// Names, ordered so that a near miss is found without comparing it with all of them.
///
/// One typing error leaves the start or the end of a name intact, so the right name sorts close to the
/// wrong one, forwards or backwards.
pub struct Dictionary<'a> {
    forwards: Vec<&'a str>,
    backwards: Vec<&'a str>,
}

impl<'a> Dictionary<'a> {
    /// A dictionary of these lower-case names.
    pub fn new(mut forwards: Vec<&'a str>) -> Self {
        forwards.sort_unstable();
        let mut backwards = forwards.clone();
        backwards.sort_unstable_by(|a, b| a.bytes().rev().cmp(b.bytes().rev()));
        Self { forwards, backwards }
    }

    /// The name that `word` is most likely a misspelling of.
    pub fn nearest(&self, word: &str) -> Option<&'a str> {
        let by_start = self.forwards.partition_point(|&name| name < word);
        let by_end =
            self.backwards.partition_point(|name| name.bytes().rev().lt(word.bytes().rev()));
        // `loop2` beside `loop1` is another name, and not a slip.
        let stem = |name: &str| name.replace(|each: char| each.is_ascii_digit(), "");
        let close = around(&self.forwards, by_start).chain(around(&self.backwards, by_end));
        nearest(word, close).filter(|&name| stem(name) != stem(word))
    }
}

fn around<'a>(names: &[&'a str], index: usize) -> impl Iterator<Item = &'a str> {
    const NEIGHBOURS: usize = 16;
    names[index.saturating_sub(NEIGHBOURS)..].iter().take(2 * NEIGHBOURS).copied()
}
