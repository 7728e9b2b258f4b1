//! Whether one word is a likely slip of the hand for another.
//!
//! Counting edits is not enough for short words. `rand` is one edit from `and`, and `cmp` is one
//! from `jmp`, but nobody types those by accident. So the kind of edit matters, and where the keys are.

/// The rows of the QWERTY and the AZERTY keyboard. Each row starts a little right of the one above.
const KEYBOARDS: [[&str; 4]; 2] = [
    ["1234567890", "qwertyuiop", "asdfghjkl", "zxcvbnm"],
    ["1234567890", "azertyuiop", "qsdfghjklm", "wxcvbn"],
];

/// A kind of slip. A likelier one is less.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Slip {
    /// The keys are right, but their order or their case is not, or one comes twice or only once.
    Timing,
    /// A letter is missing.
    Missing,
    /// A key beside the right one is pressed, in its place or as well.
    Neighbour,
    /// Any other edit of a word so long that little else could be meant.
    Other,
}

/// Returns the slip that turns `name` into `word`, if there is a likely one.
pub fn slip(word: &str, name: &str) -> Option<Slip> {
    let start = word.bytes().zip(name.bytes()).take_while(|(a, b)| a == b).count();
    let typed = &word.as_bytes()[start..];
    let meant = &name.as_bytes()[start..];
    // People seldom miss the first letter, and a short word without it is another word.
    let is_recognisable = name.len() > if start > 0 { 2 } else { 3 };
    let before = word.as_bytes()[..start].last();
    let one_edit = match (typed, meant) {
        ([], []) => Some(Slip::Timing),
        ([a, b, rest @ ..], [c, d, same @ ..]) if (a, b, rest) == (d, c, same) => {
            Some(Slip::Timing)
        }
        (_, [second, rest @ ..]) if typed == rest && before == Some(second) => Some(Slip::Timing),
        (_, [_, rest @ ..]) if typed == rest => is_recognisable.then_some(Slip::Missing),
        ([extra, rest @ ..], _) if rest == meant && name.len() > 1 => {
            let mut around = before.into_iter().chain(rest.first());
            let is_beside = around.any(|&key| are_neighbours(key, *extra)) && is_recognisable;
            if before == Some(extra) {
                Some(Slip::Timing)
            } else {
                is_beside.then_some(Slip::Neighbour)
            }
        }
        ([wrong, rest @ ..], [right, same @ ..]) if rest == same => {
            (are_neighbours(*wrong, *right) && is_recognisable).then_some(Slip::Neighbour)
        }
        _ => None,
    };
    let allowed_edits = match name.len() {
        4 if word.len() == 4 => 1,
        ..=4 => 0,
        length => length / 3,
    };
    let is_close = || {
        start > 0
            && word.len().abs_diff(name.len()) <= allowed_edits
            && strsim::osa_distance(word, name) <= allowed_edits
    };
    one_edit.or_else(|| is_close().then_some(Slip::Other))
}

fn are_neighbours(a: u8, b: u8) -> bool {
    KEYBOARDS.iter().any(|rows| {
        // Half keys make the offset between the rows a whole number.
        let place = |key: u8| {
            let column = |row: usize| rows[row].bytes().position(|it| it == key);
            (0..rows.len()).find_map(|row| Some((row, 2 * column(row)? + row)))
        };
        place(a)
            .zip(place(b))
            .is_some_and(|(a, b)| matches!((a.0.abs_diff(b.0), a.1.abs_diff(b.1)), (0, 2) | (1, 1)))
    })
}
