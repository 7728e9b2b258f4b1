//! A source in any encoding, as a stream of bytes in which ASCII stands for itself.
//!
//! The first bytes tell the encoding. Comments may hold any bytes, so only a byte order mark proves
//! anything. Without one, each encoding is tried, and the one that makes the head look most like a
//! program wins.

use std::io::{self, ErrorKind, Read};

use encoding_rs::{CoderResult, Decoder, Encoding, UTF_8, UTF_16BE, UTF_16LE};
use shared::internal::{MAX_FILE_BYTES, Opcode, is_blank, is_bytecode};

use super::line::{code_length, is_terminator};

/// The bytes that decide the encoding.
const HEAD_BYTES: usize = 4096;

/// Why there are no more lines.
#[derive(Debug)]
pub enum DecodeError {
    Read(io::Error),
    TooLarge,
    /// The source is not text, but bytecode.
    Bytecode,
    /// The source is some other file that is not text.
    Binary,
}

/// Drops a byte order mark, turns UTF-16 into UTF-8, and enforces the limit on size.
pub struct Transcoder<R> {
    input: Limited<R>,
    /// Bytes that were read, and are not yet handed on.
    pending: Vec<u8>,
    utf16: Option<Decoder>,
    is_utf16: bool,
    /// The length of the byte order mark.
    #[cfg_attr(not(feature = "cli"), expect(dead_code, reason = "only the commands seek"))]
    pub mark: usize,
}

struct Limited<R> {
    input: R,
    total: usize,
    /// A terminal would go on after the end if it were asked again.
    has_ended: bool,
}

impl<R: Read> Transcoder<R> {
    pub fn new(input: R, stops_at_terminator: bool) -> Result<Self, DecodeError> {
        let mut input = Limited { input, total: 0, has_ended: false };
        let mut head = Vec::new();
        let candidate = loop {
            input.append_to(&mut head)?;
            let is_whole = head.len() >= HEAD_BYTES || input.has_ended;
            if is_whole || stops_at_terminator {
                let candidate =
                    Candidate::of(&head[..head.len().min(HEAD_BYTES)], stops_at_terminator);
                if is_whole || candidate.has_terminator {
                    break candidate;
                }
            }
        };
        candidate.check(&head)?;
        let Candidate { encoding, mark, .. } = candidate;
        head.drain(..mark);
        let utf16 = (encoding != UTF_8).then(|| encoding.new_decoder_without_bom_handling());
        Ok(Self { input, pending: head, is_utf16: utf16.is_some(), utf16, mark })
    }

    /// Returns how many bytes of the source these bytes from [`read`](Self::read) stand for.
    pub fn source_length(&self, bytes: &[u8]) -> usize {
        let utf16_bytes = |&byte: &u8| match byte {
            0x80..=0xbf => 0,
            0xf0.. => 4,
            _ => 2,
        };
        if self.is_utf16 { bytes.iter().map(utf16_bytes).sum() } else { bytes.len() }
    }

    /// Returns the bytes that it holds back, unless they are UTF-16. Also returns whether the input
    /// has ended after them.
    #[cfg(feature = "cli")]
    pub fn rest(&self) -> Option<(&[u8], bool)> {
        (!self.is_utf16).then_some((&self.pending, self.input.has_ended))
    }

    /// Fills the start of `out`, which must be several times `HEAD_BYTES` long. 0 means the end.
    pub fn read(&mut self, out: &mut [u8]) -> Result<usize, DecodeError> {
        while let Some(decoder) = &mut self.utf16 {
            let is_last = self.input.has_ended;
            let (result, _, written, _) = decoder.decode_to_utf8(&self.pending, out, is_last);
            debug_assert_eq!(result, CoderResult::InputEmpty);
            self.pending.clear();
            if is_last {
                self.utf16 = None;
            }
            if written > 0 {
                return Ok(written);
            }
            self.input.append_to(&mut self.pending)?;
        }
        if self.pending.is_empty() {
            return self.input.read(out);
        }
        out[..self.pending.len()].copy_from_slice(&self.pending);
        Ok(std::mem::take(&mut self.pending).len())
    }
}

impl<R: Read> Limited<R> {
    fn read(&mut self, out: &mut [u8]) -> Result<usize, DecodeError> {
        while !self.has_ended {
            match self.input.read(out) {
                Ok(0) => self.has_ended = true,
                Ok(count) if self.total + count > MAX_FILE_BYTES => {
                    return Err(DecodeError::TooLarge);
                }
                Ok(count) => {
                    self.total += count;
                    return Ok(count);
                }
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) => return Err(DecodeError::Read(error)),
            }
        }
        Ok(0)
    }

    fn append_to(&mut self, bytes: &mut Vec<u8>) -> Result<(), DecodeError> {
        let mut chunk = [0; HEAD_BYTES];
        let count = self.read(&mut chunk)?;
        bytes.extend_from_slice(&chunk[..count]);
        Ok(())
    }
}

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
struct Candidate {
    /// `UTF_8` stands for every encoding that extends ASCII.
    encoding: &'static Encoding,
    /// The length of the byte order mark.
    mark: usize,
    /// Whether a whole line ends the input, so that no more may be asked for.
    has_terminator: bool,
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
    fn of(head: &[u8], stops_at_terminator: bool) -> Self {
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
    fn check(&self, head: &[u8]) -> Result<(), DecodeError> {
        let Counts { instructions, plain_characters, odd_characters, controls, .. } = self.counts;
        if is_bytecode(head) {
            Err(DecodeError::Bytecode)
        } else if controls >= MIN_CONTROLS + CONTROLS_PER_INSTRUCTION * instructions
            && controls * CHARACTERS_PER_CONTROL > plain_characters + odd_characters
        {
            Err(DecodeError::Binary)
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
