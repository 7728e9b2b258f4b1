//! Splitting a stream of bytes into lines.

use std::io::Read;

use memchr::{memchr2, memmem};

use super::batch::{BATCH_BYTES, Batch, BatchBytes, MAX_BOUNDS, find_bounds};
use super::error::DecodeError;
use super::line::{Line, code_length, is_terminator};
use super::transcode::Transcoder;

const CHUNK_BYTES: usize = 1 << 16;
/// A batch can start at any unread byte.
const SPARE_BYTES: usize = size_of::<BatchBytes>();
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

/// What was read beyond the end of a source.
#[cfg(feature = "cli")]
pub struct Rest {
    pub bytes: Vec<u8>,
    /// Whether an LF at the start still belongs to the source.
    pub is_after_cr: bool,
    /// Whether nothing comes after the bytes.
    pub has_ended: bool,
}

/// The lines of a source.
pub struct Lines<R> {
    input: Transcoder<R>,
    /// Its last [`SPARE_BYTES`] are never filled.
    buffer: Vec<u8>,
    /// Where the lines of the present batch start.
    bounds: Vec<u16>,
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
    pub fn new(input: R, framing: Framing) -> Result<Self, DecodeError> {
        let Framing { lines_before, stops_at_terminator, .. } = framing;
        Ok(Self {
            input: Transcoder::new(input, stops_at_terminator)?,
            buffer: vec![0; CHUNK_BYTES + SPARE_BYTES],
            bounds: vec![0; MAX_BOUNDS],
            start: 0,
            end: 0,
            number: lines_before,
            dropped: 0,
            is_after_cr: false,
            stops_at_terminator,
            is_finished: false,
        })
    }

    /// Returns the next whole lines that are already in the buffer, if there are any. The first
    /// line and the last are never among them, since they need more care.
    pub fn next_batch(&mut self) -> Option<Batch<'_>> {
        if self.is_finished || self.is_after_cr && self.unread().is_empty() {
            return None;
        }
        self.skip_lf_after_cr().ok()?;
        // One byte is left out, since it says whether a CR before it is a whole line end.
        let mut length = self.unread().len().checked_sub(1)?.min(BATCH_BYTES);
        if self.stops_at_terminator {
            length = memmem::find(&self.unread()[..length], b";;").unwrap_or(length);
        }
        let bytes = self.buffer[self.start..].first_chunk()?;
        let bounds @ &[_, .., end] = find_bounds(bytes, length, &mut self.bounds) else {
            return None;
        };
        let batch = Batch { first_number: self.number + 1, bytes, bounds };
        self.start += usize::from(end);
        self.number += batch.count() as u32;
        Some(batch)
    }

    pub fn next(&mut self) -> Result<Option<Line<'_>>, DecodeError> {
        if self.is_finished {
            return Ok(None);
        }
        self.skip_lf_after_cr()?;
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
        let line = &self.buffer[start..][..length];
        let is_shebang = self.number == 1 && line.starts_with(b"#!");
        let (code, comment) = line.split_at(if is_shebang { 0 } else { code_length(line) });
        self.is_finished |= self.stops_at_terminator && is_terminator(comment);
        Ok(Some(Line { number: self.number, code, comment }))
    }

    /// Returns the bytes of the source up to the end of the last line. This may read more, to see
    /// whether an LF follows a CR, so it is not for a terminal or a pipe.
    #[cfg(feature = "cli")]
    pub fn source_position(&mut self) -> Result<usize, DecodeError> {
        self.skip_lf_after_cr()?;
        Ok(self.input.mark + self.dropped + self.input.source_length(&self.buffer[..self.start]))
    }

    /// Returns what was read beyond the last line, unless that is UTF-16.
    #[cfg(feature = "cli")]
    pub fn rest(&self) -> Option<Rest> {
        let (held_back, has_ended) = self.input.rest()?;
        let bytes = [self.unread(), held_back].concat();
        Some(Rest { bytes, is_after_cr: self.is_after_cr, has_ended })
    }

    fn skip_lf_after_cr(&mut self) -> Result<(), DecodeError> {
        if std::mem::take(&mut self.is_after_cr) && (self.start < self.end || self.refill()?) {
            self.start += usize::from(self.buffer[self.start] == b'\n');
        }
        Ok(())
    }

    fn unread(&self) -> &[u8] {
        &self.buffer[self.start..self.end]
    }

    /// Returns where the next line end is among the unread bytes, or else their number.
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

    /// Reads more, and returns whether there was any.
    #[cold]
    fn refill(&mut self) -> Result<bool, DecodeError> {
        if self.start > 0 {
            self.dropped += self.input.source_length(&self.buffer[..self.start]);
            self.buffer.copy_within(self.start..self.end, 0);
            self.end -= self.start;
            self.start = 0;
        }
        let wanted = self.end + CHUNK_BYTES + SPARE_BYTES;
        if let Some(more) = wanted.checked_sub(self.buffer.len()) {
            self.buffer.try_reserve(more).map_err(|error| DecodeError::Read(error.into()))?;
            self.buffer.resize(wanted, 0);
        }
        let count = self.input.read(&mut self.buffer[self.end..][..CHUNK_BYTES])?;
        self.end += count;
        Ok(count > 0)
    }
}
