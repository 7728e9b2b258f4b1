//! The end of what a program has printed.

use std::io::{self, Write};

/// The bytes that can be shown. Endless output must not take endless memory.
const SHOWN_BYTES: usize = 64 << 10;
/// More is kept than shown, so that the latest output can be taken back.
const MIN_KEPT_BYTES: usize = 2 * SHOWN_BYTES;
const MAX_KEPT_BYTES: usize = 3 * SHOWN_BYTES;

/// The end of what a run has printed.
#[derive(Clone, Default)]
pub struct Output {
    kept: Vec<u8>,
    /// The bytes that came before those.
    dropped: u64,
}

impl Output {
    /// Returns how many bytes have been printed.
    pub fn length(&self) -> u64 {
        self.dropped + self.kept.len() as u64
    }

    /// Returns the last bytes, as many as can be shown.
    pub fn tail(&self) -> &[u8] {
        &self.kept[self.kept.len().saturating_sub(SHOWN_BYTES)..]
    }

    /// Returns the memory that a copy takes.
    pub(crate) fn bytes(&self) -> usize {
        self.kept.len()
    }

    /// Returns whether the [`tail`](Self::tail) that it had at this length is still kept.
    pub(crate) fn can_truncate(&self, length: u64) -> bool {
        self.dropped <= length.saturating_sub(SHOWN_BYTES as u64)
    }

    /// Goes back to a length that [`can_truncate`](Self::can_truncate) allows.
    pub(crate) fn truncate(&mut self, length: u64) {
        self.kept.truncate((length - self.dropped) as usize);
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let taken = bytes.len().min(SHOWN_BYTES);
        if self.kept.len() + taken > MAX_KEPT_BYTES {
            self.dropped += self.kept.drain(..self.kept.len() - MIN_KEPT_BYTES).len() as u64;
        }
        self.kept.extend_from_slice(&bytes[..taken]);
        Ok(taken)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
