//! The bytes of the input that have arrived: their encoding, and their line.

use std::io::{self, ErrorKind, Read};

const CHUNK_BYTES: usize = 1 << 15;

#[derive(Clone, Copy, Default, PartialEq)]
enum Encoding {
    /// Nothing has been read yet.
    #[default]
    Undecided,
    AsTheyCome,
    Utf16 {
        is_big_endian: bool,
    },
}

#[derive(Clone, Default)]
pub struct Buffer {
    pub bytes: Vec<u8>,
    /// Where the unread bytes start.
    pub position: usize,
    /// Whether nothing comes after these bytes.
    pub has_ended: bool,
    /// If there is one, no byte is ever dropped, and this is the most that there may be.
    pub max_kept: Option<usize>,
    encoding: Encoding,
    /// The start of a character in UTF-16 whose end has not arrived.
    partial: Vec<u8>,
    /// The line ends among the bytes that were dropped, and the last of those bytes.
    dropped_lines: u64,
    last_dropped: u8,
}

impl Buffer {
    #[inline(always)]
    pub fn unread(&self) -> &[u8] {
        &self.bytes[self.position..]
    }

    #[cfg(feature = "cli")]
    pub fn take_unread(&mut self) -> Vec<u8> {
        match self.encoding {
            Encoding::Utf16 { .. } => Vec::new(),
            _ => self.bytes.split_off(self.position),
        }
    }

    /// Returns the line of the next byte, counted from 1.
    pub fn line(&self) -> u64 {
        1 + self.dropped_lines + count_lines(self.last_dropped, &self.bytes[..self.position])
    }

    /// Returns the bytes from the start of the present line on, as far as they are here, and no
    /// further away than `reach`.
    pub fn rest_from_line_start(&self, reach: usize) -> &[u8] {
        let first = self.position.saturating_sub(reach);
        let line_end = self.bytes[first..self.position].iter().rposition(|it| b"\r\n".contains(it));
        let start = first + line_end.map_or(0, |end| end + 1);
        &self.bytes[start..self.bytes.len().min(self.position + reach)]
    }

    /// A program that starts by reading a byte gets every byte unchanged.
    #[inline(always)]
    pub fn settle_for_bytes(&mut self) {
        if self.encoding == Encoding::Undecided {
            self.encoding = Encoding::AsTheyCome;
        }
    }

    /// One that starts with a number may get UTF-16. Returns whether the encoding is known.
    #[inline(always)]
    pub fn settle_for_numbers(&mut self) -> bool {
        self.encoding != Encoding::Undecided || self.drop_mark()
    }

    #[cold]
    fn drop_mark(&mut self) -> bool {
        match *self.bytes {
            [] | [0xfe | 0xff | 0xef] | [0xef, 0xbb] if !self.has_ended => return false,
            [first @ 0xfe, 0xff, ..] | [first @ 0xff, 0xfe, ..] => {
                let is_big_endian = first == 0xfe;
                self.encoding = Encoding::Utf16 { is_big_endian };
                self.bytes.drain(..2);
                self.decode_utf16(0, is_big_endian);
            }
            [0xef, 0xbb, 0xbf, ..] => drop(self.bytes.drain(..3)),
            _ => {}
        }
        self.settle_for_bytes();
        true
    }

    /// Asks the reader for more, once. If that fails, nothing is lost.
    #[inline(never)]
    pub fn refill(&mut self, reader: &mut dyn Read) -> io::Result<()> {
        match self.max_kept {
            None => self.drop_used(),
            Some(max) if self.bytes.len() > max => {
                let reason = format!("it is longer than the {max} bytes that can be kept");
                return Err(io::Error::new(ErrorKind::FileTooLarge, reason));
            }
            Some(_) => {}
        }
        let start = self.bytes.len();
        // Two bytes of UTF-16 become at most three of UTF-8.
        self.bytes.try_reserve(2 * CHUNK_BYTES)?;
        self.bytes.resize(start + CHUNK_BYTES, 0);
        let outcome = loop {
            match reader.read(&mut self.bytes[start..]) {
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                outcome => break outcome,
            }
        };
        self.bytes.truncate(start + outcome.as_ref().map_or(0, |&count| count));
        self.has_ended = outcome? == 0;
        if let Encoding::Utf16 { is_big_endian } = self.encoding {
            self.decode_utf16(start, is_big_endian);
        }
        Ok(())
    }

    fn drop_used(&mut self) {
        self.dropped_lines = self.line() - 1;
        if let Some(&last) = self.bytes[..self.position].last() {
            self.last_dropped = last;
        }
        self.bytes.drain(..std::mem::take(&mut self.position));
    }

    /// Turns the bytes from `start` on into UTF-8. What is not valid becomes U+FFFD.
    fn decode_utf16(&mut self, start: usize, is_big_endian: bool) {
        const FIRST_HALVES: std::ops::Range<u16> = 0xd800..0xdc00;
        self.partial.extend(self.bytes.drain(start..));
        let unit = if is_big_endian { u16::from_be_bytes } else { u16::from_le_bytes };
        let mut units: Vec<_> = self.partial.as_chunks().0.iter().copied().map(unit).collect();
        units.pop_if(|last| FIRST_HALVES.contains(last));
        self.partial.drain(..2 * units.len());
        self.bytes.extend(String::from_utf16_lossy(&units).bytes());
        if self.has_ended && !std::mem::take(&mut self.partial).is_empty() {
            self.bytes.extend("\u{fffd}".bytes());
        }
    }
}

/// Counts LF, CR and CRLF as one line end each. `before` is the byte before `bytes`.
fn count_lines(before: u8, bytes: &[u8]) -> u64 {
    let ends =
        |before: u8, byte: u8| u8::from((byte == b'\r') | (byte == b'\n') & (before != b'\r'));
    let Some((&first, rest)) = bytes.split_first() else { return 0 };
    // A sum that fits in a byte lets the compiler count many bytes with one instruction.
    let in_chunk = |(earlier, later): (&[u8], &[u8])| {
        earlier.iter().zip(later).map(|(&before, &byte)| ends(before, byte)).sum::<u8>()
    };
    let chunks = bytes.chunks(128).zip(rest.chunks(128)).map(in_chunk);
    chunks.chain([ends(before, first)]).map(u64::from).sum()
}
