//! A source as a stream of bytes in which ASCII stands for itself.

use std::io::{ErrorKind, Read};

use encoding_rs::{CoderResult, Decoder, UTF_8};
use shared::internal::MAX_FILE_BYTES;

use super::error::DecodeError;
use super::sniff::Candidate;

/// The bytes that decide the encoding.
const HEAD_BYTES: usize = 4096;

/// Drops a byte order mark, turns UTF-16 into UTF-8, and enforces the limit on size.
pub struct Transcoder<R> {
    input: Limited<R>,
    /// Bytes that were read, and are not yet handed on.
    pending: Vec<u8>,
    utf16: Option<Decoder>,
    is_utf16: bool,
    /// The length of the byte order mark.
    #[cfg_attr(not(feature = "cli"), expect(dead_code, reason = "only the commands seek"))]
    pub mark: usize,
}

struct Limited<R> {
    input: R,
    total: usize,
    /// A terminal would go on after the end if it were asked again.
    has_ended: bool,
}

impl<R: Read> Transcoder<R> {
    pub fn new(input: R, stops_at_terminator: bool) -> Result<Self, DecodeError> {
        let mut input = Limited { input, total: 0, has_ended: false };
        let mut head = Vec::new();
        let candidate = loop {
            input.append_to(&mut head)?;
            let is_whole = head.len() >= HEAD_BYTES || input.has_ended;
            if is_whole || stops_at_terminator {
                let candidate =
                    Candidate::of(&head[..head.len().min(HEAD_BYTES)], stops_at_terminator);
                if is_whole || candidate.has_terminator {
                    break candidate;
                }
            }
        };
        candidate.check(&head).map_err(DecodeError::NotText)?;
        let Candidate { encoding, mark, .. } = candidate;
        head.drain(..mark);
        let utf16 = (encoding != UTF_8).then(|| encoding.new_decoder_without_bom_handling());
        Ok(Self { input, pending: head, is_utf16: utf16.is_some(), utf16, mark })
    }

    /// Returns how many bytes of the source these bytes from [`read`](Self::read) stand for.
    pub fn source_length(&self, bytes: &[u8]) -> usize {
        let utf16_bytes = |&byte: &u8| match byte {
            0x80..=0xbf => 0,
            0xf0.. => 4,
            _ => 2,
        };
        if self.is_utf16 { bytes.iter().map(utf16_bytes).sum() } else { bytes.len() }
    }

    /// Returns the bytes that it holds back, unless they are UTF-16. Also returns whether the input
    /// has ended after them.
    #[cfg(feature = "cli")]
    pub fn rest(&self) -> Option<(&[u8], bool)> {
        (!self.is_utf16).then_some((&self.pending, self.input.has_ended))
    }

    /// Fills the start of `out`, which must be several times `HEAD_BYTES` long. 0 means the end.
    pub fn read(&mut self, out: &mut [u8]) -> Result<usize, DecodeError> {
        while let Some(decoder) = &mut self.utf16 {
            let is_last = self.input.has_ended;
            let (result, _, written, _) = decoder.decode_to_utf8(&self.pending, out, is_last);
            debug_assert_eq!(result, CoderResult::InputEmpty);
            self.pending.clear();
            if is_last {
                self.utf16 = None;
            }
            if written > 0 {
                return Ok(written);
            }
            self.input.append_to(&mut self.pending)?;
        }
        if self.pending.is_empty() {
            return self.input.read(out);
        }
        out[..self.pending.len()].copy_from_slice(&self.pending);
        Ok(std::mem::take(&mut self.pending).len())
    }
}

impl<R: Read> Limited<R> {
    fn read(&mut self, out: &mut [u8]) -> Result<usize, DecodeError> {
        while !self.has_ended {
            match self.input.read(out) {
                Ok(0) => self.has_ended = true,
                Ok(count) if self.total + count > MAX_FILE_BYTES => {
                    return Err(DecodeError::TooLarge);
                }
                Ok(count) => {
                    self.total += count;
                    return Ok(count);
                }
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) => return Err(DecodeError::Read(error)),
            }
        }
        Ok(0)
    }

    fn append_to(&mut self, bytes: &mut Vec<u8>) -> Result<(), DecodeError> {
        let mut chunk = [0; HEAD_BYTES];
        let count = self.read(&mut chunk)?;
        bytes.extend_from_slice(&chunk[..count]);
        Ok(())
    }
}
