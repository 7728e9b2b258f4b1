//! Splitting a stream of bytes into lines.

use std::io::Read;

use memchr::{memchr2, memchr3};
use wide::u8x32;

use super::error::DecodeError;
use super::line::{Line, is_terminator};
use super::transcode::Transcoder;

/// The bytes that can be read from the start of any line, however short it is.
pub const READ_AHEAD: usize = 32;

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

/// Where the first line end or `;` is, or else the window's length.
#[inline]
fn first_delimiter(window: [u8; READ_AHEAD]) -> usize {
    let is = |byte| u8x32::from_array(window).simd_eq(u8x32::splat(byte));
    (is(b'\n') | is(b'\r') | is(b';')).to_bitmask().trailing_zeros() as usize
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
        if self.is_after_cr && (self.start < self.end || self.refill()?) {
            self.start += usize::from(self.buffer[self.start] == b'\n');
        }
        // For a short line, calling `memchr` would cost more than the search.
        if let Some(&window) = self.unread().first_chunk::<READ_AHEAD>()
            && let length = first_delimiter(window)
            && let Some(&line_end @ (b'\n' | b'\r')) = self.unread().get(length)
        {
            let ahead = &self.buffer[self.start..];
            self.start += length + 1;
            self.is_after_cr = line_end == b'\r';
            self.number += 1;
            return Ok(Some(Line {
                number: self.number,
                code: &ahead[..length],
                comment: &[],
                ahead,
            }));
        }
        self.next_of_any_kind().map(Some)
    }

    #[inline(never)]
    fn next_of_any_kind(&mut self) -> Result<Line<'_>, DecodeError> {
        let mut code_length = self.find(0, |bytes| memchr3(b'\n', b'\r', b';', bytes))?;
        let mut length = code_length;
        if self.unread().get(length) == Some(&b';') {
            length = self.find(length, |bytes| memchr2(b'\n', b'\r', bytes))?;
        }

        let start = self.start;
        if let Some(&line_end) = self.unread().get(length) {
            self.is_after_cr = line_end == b'\r';
            self.start += length + 1;
        } else {
            self.is_finished = true;
            length -= usize::from(self.unread().ends_with(&[CTRL_Z]));
            code_length = code_length.min(length);
        }
        self.number += 1;
        let ahead = &self.buffer[start..];
        let (code, comment) = ahead[..length].split_at(code_length);
        self.is_finished |= self.stops_at_terminator && is_terminator(comment);
        Ok(Line { number: self.number, code, comment, ahead })
    }

    fn unread(&self) -> &[u8] {
        &self.buffer[self.start..self.end]
    }

    /// Where `search` first succeeds among the unread bytes from `from` on, or else their number.
    #[inline]
    fn find(
        &mut self,
        mut from: usize,
        search: impl Fn(&[u8]) -> Option<usize>,
    ) -> Result<usize, DecodeError> {
        loop {
            if let Some(found) = search(&self.unread()[from..]) {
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
