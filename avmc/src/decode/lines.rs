//! Splitting a stream of bytes into lines: one at a time, or many at once for the fast path.

use std::io::Read;

use memchr::{memchr2, memmem};
use shared::internal::bit_mask;

use super::encoding::{DecodeError, Transcoder};
use super::line::{Line, code_length, is_terminator, text};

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

    /// Returns the next whole lines that are already in the buffer, if there are any. The last
    /// line is never among them. Take the first with [`next`](Self::next), which knows `#!`.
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

/// The most bytes in a batch.
pub const BATCH_BYTES: usize = 4096;

/// The bytes that can be read from any position, also after the end of the source.
const READ_AHEAD: usize = 128;

/// The bytes from one position on. They may go on into later lines.
pub type Ahead = [u8; READ_AHEAD];

/// The bytes of a batch, and those that happen to follow it.
type BatchBytes = [u8; BATCH_BYTES + READ_AHEAD];

/// The bytes that are searched at once, with one bit of a `u64` for each.
const BLOCK: usize = u64::BITS as usize;

/// Whole lines, each with its line end.
pub struct Batch<'a> {
    pub first_number: u32,
    bytes: &'a BatchBytes,
    /// Where each line starts, and then where the last one ends.
    bounds: &'a [u16],
}

impl<'a> Batch<'a> {
    pub fn count(&self) -> usize {
        self.bounds.len() - 1
    }

    pub fn starts(&self) -> &[u16] {
        &self.bounds[..self.count()]
    }

    /// The remainder changes no position in the batch. It only makes a bounds check needless.
    #[inline(always)]
    pub fn ahead(&self, position: u16) -> &'a Ahead {
        let rest = &self.bytes[usize::from(position) % BATCH_BYTES..];
        rest.first_chunk().expect("`BatchBytes` has room after each position")
    }

    /// Returns a line with its line end.
    #[inline(always)]
    pub fn bytes_of(&self, index: usize) -> &'a [u8] {
        &self.bytes[self.bounds[index].into()..self.bounds[index + 1].into()]
    }

    pub fn line(&self, index: usize) -> Line<'a> {
        let mut line = self.bytes_of(index);
        while let [rest @ .., b'\n' | b'\r'] = line {
            line = rest;
        }
        let (code, comment) = line.split_at(code_length(line));
        Line { number: self.first_number + index as u32, code, comment }
    }
}

/// Calls `visit` with the number, the code and the comment of each line of a source in memory.
pub fn for_each_line(
    source: &[u8],
    mut visit: impl FnMut(u32, &str, &str),
) -> Result<(), DecodeError> {
    let mut lines = Lines::new(source, Framing::default())?;
    while let Some(line) = lines.next()? {
        visit(line.number, &line.code_text(), &text(line.comment));
    }
    Ok(())
}

/// Room for the bounds of a batch of empty lines, and for what [`find_bounds`] writes after them.
const MAX_BOUNDS: usize = 1 + BATCH_BYTES + BLOCK;

/// Finds the lines that end within the first `length` bytes, and returns their bounds.
fn find_bounds<'a>(bytes: &BatchBytes, length: usize, bounds: &'a mut [u16]) -> &'a [u16] {
    /// Writing this many at a time, needed or not, makes the inner loop run once for most blocks.
    const GROUP: usize = 8;
    let mut count = 1;
    for start in (0..length).step_by(BLOCK) {
        let block =
            bytes[start..].first_chunk().expect("`BatchBytes` has room after each position");
        let line_feeds = bit_mask(block, |byte| byte == b'\n');
        let returns = bit_mask(block, |byte| byte == b'\r');
        let before_line_feeds =
            line_feeds >> 1 | u64::from(bytes[start + BLOCK] == b'\n') << (BLOCK - 1);
        let mut ends = line_feeds | (returns & !before_line_feeds);
        let found = ends.count_ones() as usize;
        for group in bounds[count..][..BLOCK].as_chunks_mut::<GROUP>().0 {
            for bound in group {
                *bound = (start + 1) as u16 + ends.trailing_zeros() as u16;
                ends &= ends.wrapping_sub(1);
            }
            if ends == 0 {
                break;
            }
        }
        count += found;
    }
    &bounds[..bounds[..count].partition_point(|&bound| usize::from(bound) <= length)]
}
