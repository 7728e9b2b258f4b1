//! Reading lines from standard input without an editor.
//!
//! The assembler's decoder looks at the first 4 KiB to find the encoding. The REPL must answer the
//! first line before the second one is sent, so it decides from the first two bytes.

use std::collections::VecDeque;
use std::io::{self, Read};

use avm_console::{Failure, Stdin};
use encoding_rs::{Decoder, UTF_16BE, UTF_16LE};

/// Input with a longer line was not meant for a REPL, and may never end.
const MAX_LINE_BYTES: usize = 1 << 24;
const CHUNK_BYTES: usize = 1 << 13;
/// Old Windows editors end a file with this.
const CTRL_Z: u8 = 0x1a;

#[derive(Default)]
pub struct LineReader {
    /// Decoded bytes that are not yet part of a line.
    unread: VecDeque<u8>,
    utf16: Option<Decoder>,
    has_started: bool,
    has_ended: bool,
    /// The last line ended in CR, so an LF that comes next belongs to it.
    is_after_cr: bool,
}

impl LineReader {
    /// Returns the next line, without its line end. UTF-16 becomes UTF-8, and other bytes are
    /// unchanged.
    ///
    /// # Errors
    ///
    /// Standard input cannot be read, or the line is too long.
    pub fn read(&mut self) -> Result<Option<Vec<u8>>, Failure> {
        let mut line = Vec::new();
        let unreadable = |error| Failure::reading("<stdin>", &error);
        while let Some(byte) = self.next_byte().map_err(unreadable)? {
            let was_after_cr = std::mem::replace(&mut self.is_after_cr, byte == b'\r');
            match byte {
                b'\n' if was_after_cr => {}
                b'\n' | b'\r' => return Ok(Some(line)),
                _ if line.len() == MAX_LINE_BYTES => {
                    let message = "a line for the REPL is over the limit of 16 MiB";
                    return Err(Failure::new("too-large", message));
                }
                _ => {
                    line.try_reserve(1).map_err(|error| unreadable(error.into()))?;
                    line.push(byte);
                }
            }
        }
        line.pop_if(|last| *last == CTRL_Z);
        Ok((!line.is_empty()).then_some(line))
    }

    fn next_byte(&mut self) -> io::Result<Option<u8>> {
        while self.unread.is_empty() && !self.has_ended {
            self.refill()?;
        }
        Ok(self.unread.pop_front())
    }

    fn refill(&mut self) -> io::Result<()> {
        let mut chunk = [0; CHUNK_BYTES];
        let mut count = Stdin.read(&mut chunk)?;
        self.has_ended = count == 0;
        if !std::mem::replace(&mut self.has_started, true) {
            // An empty line is complete, so no second byte may be waited for.
            if count == 1 && !matches!(chunk[0], b'\n' | b'\r') {
                count += Stdin.read(&mut chunk[1..])?;
            }
            self.utf16 = utf16_decoder(&chunk[..count]);
        }
        let Some(decoder) = &mut self.utf16 else {
            self.unread.extend(&chunk[..count]);
            return Ok(());
        };
        // Two bytes of UTF-16 become at most three of UTF-8, so all of the chunk fits.
        let mut text = [0; 2 * CHUNK_BYTES];
        let (_, _, length, _) = decoder.decode_to_utf8(&chunk[..count], &mut text, self.has_ended);
        self.unread.extend(&text[..length]);
        Ok(())
    }
}

/// If standard input is a file, the next command finds it just after the last line that was used.
#[cfg(unix)]
impl Drop for LineReader {
    fn drop(&mut self) {
        use std::io::Seek;
        use std::os::fd::AsFd;

        let Ok(mut file) = io::stdin().as_fd().try_clone_to_owned().map(std::fs::File::from) else {
            return;
        };
        if !file.metadata().is_ok_and(|metadata| metadata.is_file()) {
            return;
        }
        if self.is_after_cr
            && let Ok(Some(byte)) = self.next_byte()
            && byte != b'\n'
        {
            self.unread.push_front(byte);
        }
        let unread = self.unread.make_contiguous();
        let length = match self.utf16 {
            Some(_) => 2 * String::from_utf8_lossy(unread).encode_utf16().count(),
            None => unread.len(),
        };
        let _ = file.seek_relative(-(length as i64));
    }
}

/// UTF-16 starts with a byte order mark, or with an ASCII character, which has one zero byte.
fn utf16_decoder(start: &[u8]) -> Option<Decoder> {
    match start {
        [0xff, 0xfe, ..] | [1..=0xff, 0, ..] => Some(UTF_16LE.new_decoder_with_bom_removal()),
        [0xfe, 0xff, ..] | [0, 1..=0xff, ..] => Some(UTF_16BE.new_decoder_with_bom_removal()),
        _ => None,
    }
}
