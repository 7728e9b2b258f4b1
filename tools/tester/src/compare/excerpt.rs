//! Cutting two long outputs down to the place where they first differ.

use shared::internal::counted;

/// This much of what is right stays before the difference.
const CONTEXT_LINES: usize = 1;
const CONTEXT_BYTES: usize = 40;

/// A start that is shorter than this leaves room for the difference in any report.
const MIN_DROPPED_LINES: usize = 3;
const MIN_DROPPED_BYTES: usize = 60;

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
