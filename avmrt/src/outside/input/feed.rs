//! A reader for input that arrives piece by piece.

use std::collections::VecDeque;
use std::io::{self, ErrorKind, Read};

/// A reader that never waits. If it has nothing, and has not ended, it reports that it would block.
#[derive(Clone, Debug, Default)]
pub struct Feed {
    bytes: VecDeque<u8>,
    has_ended: bool,
}

impl Feed {
    /// Adds bytes to read.
    pub fn push(&mut self, bytes: &[u8]) {
        self.bytes.extend(bytes);
    }

    /// Says that nothing comes after the bytes so far.
    pub fn end(&mut self) {
        self.has_ended = true;
    }
}

impl Read for Feed {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        if self.bytes.is_empty() && !self.has_ended {
            return Err(ErrorKind::WouldBlock.into());
        }
        self.bytes.read(out)
    }
}
