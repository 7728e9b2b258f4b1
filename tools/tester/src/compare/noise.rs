//! What a VM writes that changes from run to run.
//!
//! *Noise* is a line of a correct run with such numbers. On macOS, a build with AddressSanitizer
//! starts with `avm(812,0x1f4e) malloc: nano zone ...`.
//!
//! *Garbage* is freed memory, which a dangling pointer prints in place of an error message.

use std::collections::HashSet;

use bstr::ByteSlice;

use crate::compare::boilerplate::letter_runs;
use crate::launch::process::Run;

/// On standard output, a shorter line with a number may be a result with a label.
const MIN_WORDS_ON_STDOUT: usize = 4;

/// Fewer in one word may be an `int8` that a message shows as a character.
const MIN_BYTES_IN_A_WORD: usize = 3;

/// The [shapes](shape) of the lines on each stream.
#[derive(Default)]
pub struct Noise {
    stdout: HashSet<Vec<u8>>,
    stderr: HashSet<Vec<u8>>,
}

impl Noise {
    /// Learns from a run of a program that prints nothing.
    pub fn of(run: &Run) -> Self {
        let is_noise = |line: &&[u8]| {
            line.ends_with(b"\n")
                && line.iter().any(u8::is_ascii_digit)
                && letter_runs(line).count() >= MIN_WORDS_ON_STDOUT
        };
        Self {
            stdout: run.stdout.lines_with_terminator().filter(is_noise).map(shape).collect(),
            stderr: run.stderr.lines_with_terminator().map(shape).collect(),
        }
    }

    /// Learns from another run, which was judged to be right.
    pub fn add(&mut self, run: &Run) {
        self.stderr.extend(run.stderr.lines_with_terminator().map(shape));
    }

    pub fn has_on_stdout(&self, line: &[u8]) -> bool {
        self.stdout.contains(&shape(line))
    }

    pub fn removed_from(&self, run: &Run) -> Run {
        Run {
            stdout: without_lines(&run.stdout, |line| self.has_on_stdout(line)),
            stderr: without_lines(&run.stderr, |line| self.stderr.contains(&shape(line))),
            ending: run.ending,
        }
    }
}

pub fn without_lines(text: &[u8], is_dropped: impl Fn(&[u8]) -> bool) -> Vec<u8> {
    text.lines_with_terminator().filter(|line| !is_dropped(line)).flatten().copied().collect()
}

/// Returns whether `text` calls itself an error. Such a line is never learnt as harmless.
pub fn is_error(text: &[u8]) -> bool {
    let text = String::from_utf8_lossy(text).to_lowercase();
    let is_denied =
        ["no error", "0 error", "without error", "errors: 0"].iter().any(|it| text.contains(it));
    (text.contains("error") || text.contains("exception")) && !is_denied
}

/// Returns the run without the lines that are errors.
pub fn without_errors(run: &Run) -> Run {
    let without = |text| without_lines(text, is_error);
    Run { stdout: without(&run.stdout), stderr: without(&run.stderr), ending: run.ending }
}

/// Returns the bytes of `text` that are control characters or not UTF-8, except `known` ones.
pub fn odd_bytes(text: &[u8], known: &[u8]) -> Vec<u8> {
    let is_control = |byte: &u8| byte.is_ascii_control() && !byte.is_ascii_whitespace();
    let odd = text.utf8_chunks().flat_map(|chunk| {
        chunk.valid().bytes().filter(is_control).chain(chunk.invalid().iter().copied())
    });
    odd.filter(|byte| !known.contains(byte)).collect()
}

/// Returns whether a run wrote garbage. Odd bytes alone may be a message in an older encoding, so
/// where they leave a doubt, `again` repeats the run: addresses change, and a message does not.
pub fn has_garbage<E>(
    run: &Run,
    known: &[u8],
    again: impl FnOnce() -> Result<Run, E>,
) -> Result<bool, E> {
    let text = run.both_streams();
    let odd = odd_bytes(&text, known);
    if odd.is_empty() {
        return Ok(false);
    }
    let is_garbage = |word| {
        let odd = odd_bytes(word, known);
        odd.len() >= MIN_BYTES_IN_A_WORD && odd.iter().any(u8::is_ascii_control)
    };
    Ok(text.split(u8::is_ascii_whitespace).any(is_garbage)
        || odd_bytes(&again()?.both_streams(), known) != odd)
}

/// Returns the line with `0` for each word that has a digit, such as a time or an address.
fn shape(line: &[u8]) -> Vec<u8> {
    let words = line.chunk_by(|a, b| a.is_ascii_alphanumeric() && b.is_ascii_alphanumeric());
    let masked = words.map(|word| if word.iter().any(u8::is_ascii_digit) { b"0" } else { word });
    masked.flatten().copied().collect()
}
