//! Telling the encoding from the first bytes of a source.
//!
//! Comments may hold any bytes, so no byte proves anything. Instead each encoding is tried, and the
//! one that makes the head look most like a program wins.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};
use shared::internal::{Opcode, is_blank, is_bytecode};

use super::error::NotText;
use super::line::{code_length, is_terminator};

/// A binary file has at least this many control characters outside comments.
const MIN_CONTROLS: usize = 4;
/// It has this many more for each line that starts with a mnemonic.
const CONTROLS_PER_INSTRUCTION: usize = 16;
/// It also has more than one control character among this many characters.
const CHARACTERS_PER_CONTROL: usize = 64;

/// The rank of a candidate with no instruction, with other lines, and with as many odd characters
/// as plain ones. UTF-16 must do better than this to be considered.
const IMPLAUSIBLE: Rank = (0, false, 0);

/// The lines with a mnemonic, whether all lines have one, and plain characters minus odd ones.
type Rank = (usize, bool, isize);

/// What the head of a source looks like in one encoding. Comments are not counted.
#[derive(Clone, Copy)]
pub struct Candidate {
    /// `UTF_8` stands for every encoding that extends ASCII.
    pub encoding: &'static Encoding,
    /// The length of the byte order mark.
    pub mark: usize,
    /// Whether a whole line ends the input, so that no more may be asked for.
    pub has_terminator: bool,
    counts: Counts,
}

#[derive(Clone, Copy, Default)]
struct Counts {
    instructions: usize,
    other_lines: usize,
    plain_characters: usize,
    odd_characters: usize,
    controls: usize,
}

impl Candidate {
    /// Returns the encoding in which `head` looks most like a program.
    pub fn of(head: &[u8], stops_at_terminator: bool) -> Self {
        let read = |encoding, mark| Self::new(head, encoding, mark, stops_at_terminator);
        if let Some((encoding, mark)) = Encoding::for_bom(head) {
            return read(encoding, mark);
        }
        // Every character of the language has a zero byte in UTF-16.
        let wide = [UTF_16BE, UTF_16LE].into_iter().filter(|_| head.contains(&0));
        let plausible =
            wide.map(|encoding| read(encoding, 0)).filter(|each| each.rank() > IMPLAUSIBLE);
        plausible
            .fold(read(UTF_8, 0), |best, next| if next.rank() >= best.rank() { next } else { best })
    }

    fn new(
        head: &[u8],
        encoding: &'static Encoding,
        mark: usize,
        stops_at_terminator: bool,
    ) -> Self {
        let mut counts = Counts::default();
        let mut has_terminator = false;
        let (text, _) = encoding.decode_without_bom_handling(&head[mark..]);
        for line in text.split_inclusive(['\n', '\r']) {
            let (code, comment) = line.split_at(code_length(line.as_bytes()));
            // Like a comment, the operand of `text` may hold any characters.
            let start = code.trim_start_matches(is_blank).get(..4);
            let is_text = start.is_some_and(|word| word.eq_ignore_ascii_case("text"));
            counts.add(code.split_once('"').filter(|_| is_text).map_or(code, |parts| parts.0));
            if stops_at_terminator
                && comment.ends_with(['\n', '\r'])
                && is_terminator(comment.as_bytes())
            {
                has_terminator = true;
                break;
            }
        }
        Self { encoding, mark, has_terminator, counts }
    }

    /// Returns a rank that is higher for what is more like a program.
    fn rank(&self) -> Rank {
        let Counts { instructions, other_lines, plain_characters, odd_characters, .. } =
            self.counts;
        (instructions, other_lines == 0, plain_characters as isize - odd_characters as isize)
    }

    /// Refuses what is not text at all. A few stray bytes are better reported on their lines.
    pub fn check(&self, head: &[u8]) -> Result<(), NotText> {
        let Counts { instructions, plain_characters, odd_characters, controls, .. } = self.counts;
        if is_bytecode(head) {
            Err(NotText::Bytecode)
        } else if controls >= MIN_CONTROLS + CONTROLS_PER_INSTRUCTION * instructions
            && controls * CHARACTERS_PER_CONTROL > plain_characters + odd_characters
        {
            Err(NotText::Binary)
        } else {
            Ok(())
        }
    }
}

impl Counts {
    fn add(&mut self, code: &str) {
        match code.split(is_blank).find(|word| !word.is_empty()).map(Opcode::from_mnemonic) {
            Some(Some(_)) => self.instructions += 1,
            Some(None) => self.other_lines += 1,
            None => {}
        }
        for each in code.chars() {
            if each.is_ascii_graphic() || is_blank(each) {
                self.plain_characters += 1;
            } else {
                self.odd_characters += 1;
                // Ctrl-Z and escape sequences turn up in text.
                self.controls += usize::from(each.is_control() && !matches!(each, '\x1a' | '\x1b'));
            }
        }
    }
}
