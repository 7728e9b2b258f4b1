//! The input of a program: what `read` takes its numbers and bytes from.
//!
//! Reading has two halves. [`Input::peek`] finds the next value, and may wait for it or fail.
//! [`Input::consume`] then moves past it, and cannot fail. So a `read` that traps loses nothing,
//! and neither does one whose reader would block: it can simply run again.

mod buffer;
mod comma;
mod explain;
mod scan;
mod table;

use std::collections::VecDeque;
use std::fmt;
use std::io::{self, ErrorKind, Read, Write};

use shared::Operand;
use shared::internal::Readable;

pub use self::comma::Comma;
use self::scan::{Scanned, Scanner};
use crate::halt::Halt;

/// The input of a program: a reader, and what has come from it but is not yet used.
///
/// It has a buffer of its own, and its memory does not grow with the length of the input. Once the
/// reader has reported the end, it is not asked again. Several runs may share one `Input`, and each
/// goes on where the last one stopped.
///
/// ```
/// use avmrt::{Comma, Input};
///
/// let mut input = Input::new("1,5; 2,25".as_bytes());
/// input.set_comma(Comma::Decimal);
/// ```
pub struct Input<R: ?Sized> {
    scanner: Scanner,
    reader: R,
}

/// A place in an [`Input`] that keeps all its bytes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct InputMark {
    position: usize,
    previous: u8,
}

impl<R: Read> Input<R> {
    /// An input that takes its bytes from `reader`, when a program first needs them.
    pub fn new(reader: R) -> Self {
        Self { scanner: Scanner::default(), reader }
    }
}

impl<R: ?Sized> Input<R> {
    /// Sets what a comma between two digits means.
    pub fn set_comma(&mut self, comma: Comma) {
        self.scanner.comma = comma;
    }

    /// The reader, for example to give it more bytes after it would have blocked.
    pub fn get_mut(&mut self) -> &mut R {
        &mut self.reader
    }

    /// Moves past the value that [`peek`](Self::peek) has returned.
    #[inline(always)]
    pub(crate) fn consume(&mut self, length: usize) {
        self.scanner.consume(length);
    }

    /// Returns an input that is at the same place, and goes on with the bytes of `reader`.
    #[cfg(feature = "cli")]
    pub(crate) fn fork<S>(&self, reader: S) -> Input<S> {
        Input { scanner: self.scanner.clone(), reader }
    }

    /// Removes the bytes that are read but not used, and returns them if they are as they came.
    #[cfg(feature = "cli")]
    pub(crate) fn take_unused(&mut self) -> Vec<u8> {
        self.scanner.buffer.take_unread()
    }
}

impl Input<dyn Read + '_> {
    /// Returns the next value and the length of its text, or `None` at the end. All of `out` is
    /// written before this waits, so that a prompt shows.
    #[inline(always)]
    pub(crate) fn peek(
        &mut self,
        readable: Readable,
        out: &mut dyn Write,
    ) -> Result<Option<(Operand, usize)>, Halt> {
        loop {
            match self.scanner.peek(readable) {
                Scanned::Value(value, length) => return Ok(Some((value, length))),
                Scanned::End => return Ok(None),
                Scanned::Bad(cause) => return Err(Halt::Outside(cause)),
                Scanned::Incomplete => {
                    out.flush().map_err(Halt::Output)?;
                    self.scanner.buffer.refill(&mut self.reader).map_err(Halt::Input)?;
                }
            }
        }
    }
}

impl InputMark {
    /// Makes `input` keep every byte from now on, so that it can go back to any mark. Reading
    /// then fails after `max_bytes`.
    pub fn allow<R: ?Sized>(input: &mut Input<R>, max_bytes: usize) {
        input.scanner.buffer.max_kept = Some(max_bytes);
    }

    /// Returns how many bytes `input` has kept.
    pub fn kept_bytes(input: &Input<Feed>) -> usize {
        input.scanner.buffer.bytes.len()
    }

    /// Makes `input` as it was when it had kept this many bytes. It must not have read past those.
    pub fn forget_after(input: &mut Input<Feed>, kept_bytes: usize) {
        input.scanner.buffer.bytes.truncate(kept_bytes);
        input.scanner.buffer.has_ended = false;
        input.reader = Feed::default();
    }

    /// Returns the place that `input` is at.
    #[inline]
    pub fn of<R: ?Sized>(input: &Input<R>) -> Self {
        let Scanner { buffer, previous, .. } = &input.scanner;
        Self { position: buffer.position, previous: *previous }
    }

    /// Moves `input`, which must be the one that was marked, to this place.
    #[inline]
    pub fn restore<R: ?Sized>(self, input: &mut Input<R>) {
        input.scanner.buffer.position = self.position;
        input.scanner.previous = self.previous;
    }
}

impl<R: ?Sized> fmt::Debug for Input<R> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Input").field("comma", &self.scanner.comma).finish_non_exhaustive()
    }
}

/// A reader for input that arrives piece by piece. It never waits. If it has nothing, and has not ended, it reports that it would block.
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
