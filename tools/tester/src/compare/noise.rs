//! *Noise* is a line that a VM writes in a correct run, with numbers that change from run to run.
//! On macOS, a build with AddressSanitizer starts with `avm(812,0x1f4e) malloc: nano zone ...`.

use std::collections::HashSet;

use crate::compare::boilerplate::letter_runs;
use crate::launch::process::Run;

/// On standard output, a shorter line with a number may be a result with a label.
const MIN_WORDS_ON_STDOUT: usize = 4;

/// The [shapes](shape) of the lines on each stream.
#[derive(Default)]
pub struct Noise {
    stdout: HashSet<Vec<u8>>,
    stderr: HashSet<Vec<u8>>,
}

impl Noise {
    /// Learns from a run of a program that only exits.
    pub fn of(run: &Run) -> Self {
        let is_noise = |line: &&[u8]| {
            line.ends_with(b"\n")
                && line.iter().any(u8::is_ascii_digit)
                && letter_runs(line).count() >= MIN_WORDS_ON_STDOUT
        };
        Self {
            stdout: lines(&run.stdout).filter(is_noise).map(shape).collect(),
            stderr: lines(&run.stderr).map(shape).collect(),
        }
    }

    /// Learns from another run, which was judged to be right.
    pub fn add(&mut self, run: &Run) {
        self.stderr.extend(lines(&run.stderr).map(shape));
    }

    pub fn removed_from(&self, run: &Run) -> Run {
        let without = |shapes: &HashSet<_>, text| {
            lines(text).filter(|line| !shapes.contains(&shape(line))).flatten().copied().collect()
        };
        Run {
            stdout: without(&self.stdout, &run.stdout),
            stderr: without(&self.stderr, &run.stderr),
            ending: run.ending,
        }
    }
}

fn lines(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    text.split_inclusive(|&byte| byte == b'\n')
}

/// Returns the line with `0` for each word that has a digit, such as a time or an address.
fn shape(line: &[u8]) -> Vec<u8> {
    let words = line.chunk_by(|a, b| a.is_ascii_alphanumeric() && b.is_ascii_alphanumeric());
    let masked = words.map(|word| if word.iter().any(u8::is_ascii_digit) { b"0" } else { word });
    masked.flatten().copied().collect()
}
