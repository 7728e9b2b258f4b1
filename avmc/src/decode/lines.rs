//! Splitting a stream of bytes into lines.

use std::io::Read;
use std::num::NonZero;

use memchr::memchr2;
use wide::u8x32;

use super::error::DecodeError;
use super::line::{Line, code_length, is_terminator};
use super::transcode::Transcoder;

/// The bytes that can be read after the end of any line. The fast paths read blocks of fixed size.
const READ_AHEAD: usize = 64;
/// The bytes that are searched at once.
const WINDOW: usize = 32;

const CHUNK_BYTES: usize = 1 << 16;
const CTRL_Z: u8 = 0x1a;

/// Where a source starts and ends.
#[derive(Clone, Copy, Debug, Default)]
pub struct Framing {
    /// Its first line is the one after these.
    pub lines_before: u32,
    /// Whether `;;` ends it.
    pub stops_at_terminator: bool,
    /// Whether it is only a piece of a program, which needs no `exit`.
    pub is_fragment: bool,
}

/// A bit for each byte of `window` that is one of these two.
#[inline(always)]
fn positions(window: [u8; WINDOW], [first, second]: [u8; 2]) -> u32 {
    let is = |byte| u8x32::from_array(window).simd_eq(u8x32::splat(byte));
    (is(first) | is(second)).to_bitmask()
}

/// The length of the first line's code and of the whole line, if it is an ordinary one: it ends
/// within two windows, has no text in quotes, and is not the last on standard input. For such a
/// line, calling `memchr` would cost more than the search.
#[inline(always)]
fn measure_ordinary_line(unread: &[u8]) -> Option<(usize, usize)> {
    let (&first, rest) = unread.split_first_chunk()?;
    let line_ends = positions(first, *b"\n\r");
    let code_length = (line_ends | positions(first, *b";\"")).trailing_zeros() as usize;
    match *unread.get(code_length..)?.first_chunk()? {
        [b'\n' | b'\r', _] => Some((code_length, code_length)),
        [b';', next] if next != b';' => {
            let later_ends = u64::from(positions(*rest.first_chunk()?, *b"\n\r")) << WINDOW;
            let line_ends = NonZero::new(u64::from(line_ends) | later_ends)?;
            Some((code_length, line_ends.trailing_zeros() as usize))
        }
        _ => None,
    }
}

/// The lines of a source.
pub struct Lines<R> {
    input: Transcoder<R>,
    /// Its last [`READ_AHEAD`] bytes are never filled.
    buffer: Vec<u8>,
    /// The unread bytes are those from `start` to `end`.
    start: usize,
    end: usize,
    number: u32,
    /// The bytes of the source that were dropped from the buffer.
    dropped: usize,
    /// The last line ended in CR, so an LF that comes next belongs to it.
    is_after_cr: bool,
    stops_at_terminator: bool,
    is_finished: bool,
}

impl<R: Read> Lines<R> {
    pub fn new(
        input: R,
        Framing { lines_before, stops_at_terminator, .. }: Framing,
    ) -> Result<Self, DecodeError> {
        Ok(Self {
            input: Transcoder::new(input, stops_at_terminator)?,
            buffer: vec![0; CHUNK_BYTES + READ_AHEAD],
            start: 0,
            end: 0,
            number: lines_before,
            dropped: 0,
            is_after_cr: false,
            stops_at_terminator,
            is_finished: false,
        })
    }

    #[inline(always)]
    pub fn next(&mut self) -> Result<Option<Line<'_>>, DecodeError> {
        if self.is_finished {
            return Ok(None);
        }
        self.skip_lf_after_cr()?;
        let Some((code_length, length)) = measure_ordinary_line(self.unread()) else {
            return self.next_of_any_kind().map(Some);
        };
        let ahead = &self.buffer[self.start..];
        self.start += length + 1;
        self.is_after_cr = ahead[length] == b'\r';
        self.number += 1;
        let (code, comment) = ahead[..length].split_at(code_length);
        Ok(Some(Line { number: self.number, code, comment, ahead }))
    }

    /// The bytes of the source up to the end of the last line. This may read more, to see whether
    /// an LF follows a CR, so it is not for a terminal or a pipe.
    #[cfg(feature = "cli")]
    pub fn source_position(&mut self) -> Result<usize, DecodeError> {
        self.skip_lf_after_cr()?;
        Ok(self.input.mark + self.dropped + self.input.source_length(&self.buffer[..self.start]))
    }

    #[inline(always)]
    fn skip_lf_after_cr(&mut self) -> Result<(), DecodeError> {
        if std::mem::take(&mut self.is_after_cr) && (self.start < self.end || self.refill()?) {
            self.start += usize::from(self.buffer[self.start] == b'\n');
        }
        Ok(())
    }

    /// The first line always comes here, because the buffer is empty then.
    #[inline(never)]
    fn next_of_any_kind(&mut self) -> Result<Line<'_>, DecodeError> {
        let mut length = self.find_line_end()?;
        let start = self.start;
        if let Some(&line_end) = self.unread().get(length) {
            self.is_after_cr = line_end == b'\r';
            self.start += length + 1;
        } else {
            self.is_finished = true;
            length -= usize::from(self.unread().ends_with(&[CTRL_Z]));
            self.start = self.end;
        }
        self.number += 1;
        let ahead = &self.buffer[start..];
        let line = &ahead[..length];
        let is_shebang = self.number == 1 && line.starts_with(b"#!");
        let (code, comment) = line.split_at(if is_shebang { 0 } else { code_length(line) });
        self.is_finished |= self.stops_at_terminator && is_terminator(comment);
        Ok(Line { number: self.number, code, comment, ahead })
    }

    fn unread(&self) -> &[u8] {
        &self.buffer[self.start..self.end]
    }

    /// Where the next line end is among the unread bytes, or else their number.
    fn find_line_end(&mut self) -> Result<usize, DecodeError> {
        let mut from = 0;
        loop {
            if let Some(found) = memchr2(b'\n', b'\r', &self.unread()[from..]) {
                return Ok(from + found);
            }
            from = self.unread().len();
            if !self.refill()? {
                return Ok(from);
            }
        }
    }

    /// Reads more, and says whether there was any.
    #[cold]
    fn refill(&mut self) -> Result<bool, DecodeError> {
        if self.start > 0 {
            self.dropped += self.input.source_length(&self.buffer[..self.start]);
            self.buffer.copy_within(self.start..self.end, 0);
            (self.start, self.end) = (0, self.end - self.start);
        }
        let wanted = self.end + CHUNK_BYTES + READ_AHEAD;
        if let Some(more) = wanted.checked_sub(self.buffer.len()) {
            self.buffer.try_reserve(more).map_err(|error| DecodeError::Read(error.into()))?;
            self.buffer.resize(wanted, 0);
        }
        let count = self.input.read(&mut self.buffer[self.end..][..CHUNK_BYTES])?;
        self.end += count;
        Ok(count > 0)
    }
}
