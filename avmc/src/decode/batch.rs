//! Many lines at once, for the fast path.

use shared::internal::bit_mask;

use super::line::{Line, code_length};

/// The most bytes in a batch.
pub const BATCH_BYTES: usize = 4096;

/// The bytes that can be read from any position, also after the end of the source.
pub const READ_AHEAD: usize = 128;

/// The bytes from one position on. They may go on into later lines.
pub type Ahead = [u8; READ_AHEAD];

/// The bytes of a batch, and those that happen to follow it.
pub type BatchBytes = [u8; BATCH_BYTES + READ_AHEAD];

/// The bytes that are searched at once, with one bit of a `u64` for each.
const BLOCK: usize = u64::BITS as usize;

/// Whole lines, each with its line end.
pub struct Batch<'a> {
    pub first_number: u32,
    pub(super) bytes: &'a BatchBytes,
    /// Where each line starts, and then where the last one ends.
    pub(super) bounds: &'a [u16],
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

/// Room for the bounds of a batch of empty lines, and for what [`find_bounds`] writes after them.
pub const MAX_BOUNDS: usize = 1 + BATCH_BYTES + BLOCK;

/// Finds the lines that end within the first `length` bytes, and returns their bounds.
pub fn find_bounds<'a>(bytes: &BatchBytes, length: usize, bounds: &'a mut [u16]) -> &'a [u16] {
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
