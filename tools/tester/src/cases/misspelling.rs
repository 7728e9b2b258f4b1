//! Comments that were probably meant as directives.

use crate::data;

/// The name of each directive, and other words that people write for it.
const NAMES: [(&str, &[&str]); 8] = [
    ("out", &["output", "stdout", "expect", "expected", "prints"]),
    ("text", &[]),
    ("error", &["err", "trap"]),
    ("rule", &[]),
    ("decided by", &["decided"]),
    ("via", &[]),
    ("flags", &[]),
    (data::KEY, &["avm-in", "avm-stdin"]),
];

/// Words that start ordinary comments, although they are one letter away from a name.
const ORDINARY_WORDS: [&str; 7] = ["test", "next", "but", "put", "role", "except", "points"];

/// Returns the directive that a comment resembles, given that it is not one.
pub fn intended_directive(comment: &str) -> Option<&'static str> {
    let comment = comment.trim_start_matches(';').trim().to_lowercase();
    let Some((word, _)) = comment.split_once(':') else {
        return without_colon(&comment);
    };
    let word = word.trim();
    let resembles = |name: &&str| {
        let allowed = if name.len() > "expected".len() { 2 } else { 1 };
        name.len().abs_diff(word.len()) <= allowed && strsim::osa_distance(word, name) <= allowed
    };
    let found = NAMES.iter().find(|(name, others)| resembles(name) || others.iter().any(resembles));
    found.map(|&(name, _)| name).filter(|_| !ORDINARY_WORDS.contains(&word))
}

/// Without a colon, only `out 3` and `error overflow` are surely not a sentence.
fn without_colon(comment: &str) -> Option<&'static str> {
    match comment.split_whitespace().collect::<Vec<_>>()[..] {
        ["out", value] if value.parse::<f64>().is_ok() => Some("out"),
        ["error", code] if code.contains('-') || code.ends_with("flow") => Some("error"),
        _ => None,
    }
}
