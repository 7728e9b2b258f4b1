//! Finding the name that was probably meant.

/// Longer words get no suggestion, since comparing two takes quadratic time.
const MAX_WORD_BYTES: usize = 64;

/// The candidate that `word` is most likely a slip for. Candidates are in lower case.
pub fn nearest<'a>(word: &str, candidates: impl Iterator<Item = &'a str>) -> Option<&'a str> {
    if word.len() > MAX_WORD_BYTES {
        return None;
    }
    let word = word.to_lowercase();
    let allowed = (word.chars().count() / 3).max(1);
    candidates
        .filter(|candidate| candidate.len().abs_diff(word.len()) <= MAX_WORD_BYTES / 3)
        .map(|candidate| (strsim::osa_distance(&word, candidate), candidate))
        .filter(|&(distance, _)| distance <= allowed)
        .min_by_key(|&(distance, _)| distance)
        .map(|(_, candidate)| candidate)
}

/// Names, ordered so that a near miss is found without comparing it with all of them.
///
/// One slip leaves the start or the end of a name intact, so the right name sorts close to the
/// wrong one, forwards or backwards.
pub struct Dictionary<'a> {
    forwards: Vec<&'a str>,
    backwards: Vec<&'a str>,
}

impl<'a> Dictionary<'a> {
    pub fn new(mut forwards: Vec<&'a str>) -> Self {
        forwards.sort_unstable();
        let mut backwards = forwards.clone();
        backwards.sort_unstable_by(|a, b| a.bytes().rev().cmp(b.bytes().rev()));
        Self { forwards, backwards }
    }

    pub fn nearest(&self, word: &str) -> Option<&'a str> {
        let by_start = self.forwards.partition_point(|&name| name < word);
        let by_end =
            self.backwards.partition_point(|name| name.bytes().rev().lt(word.bytes().rev()));
        nearest(word, around(&self.forwards, by_start).chain(around(&self.backwards, by_end)))
    }
}

fn around<'a>(names: &[&'a str], index: usize) -> impl Iterator<Item = &'a str> {
    const NEIGHBOURS: usize = 16;
    names[index.saturating_sub(NEIGHBOURS)..].iter().take(2 * NEIGHBOURS).copied()
}
