//! Reading the pieces of one plain line.

use shared::internal::parse_long_real;
use shared::{Operand, Type};

use super::tables::{OPENING_KEY_BYTES, OPENINGS, low_bytes};
use crate::decode::{Batch, ends_in_exit};

/// Reads a short number of a type, and returns it with the length of its text.
pub trait Parse: Copy + Fn(Type, &[u8; 24]) -> Option<(Operand, usize)> {}
impl<F: Copy + Fn(Type, &[u8; 24]) -> Option<(Operand, usize)>> Parse for F {}

/// Whether `rest` has only blanks and a comment before the end of its line.
#[inline(always)]
pub fn is_at_end(batch: &Batch<'_>, line: u16, mut rest: &[u8], has_exit: &mut bool) -> bool {
    if let [b'\n', ..] = rest {
        return true;
    }
    while let [b' ' | b'\t', more @ ..] = rest {
        rest = more;
    }
    if let [b';', ..] = rest {
        let bytes = batch.bytes_of(line.into());
        // The `exit` of `exit ;` is not in the comment.
        *has_exit |= ends_in_exit(bytes) && ends_in_exit(batch.line(line.into()).comment);
    }
    matches!(rest, [b'\n' | b'\r' | b';', ..])
}

/// Returns the literal that `ahead` starts with, and its length.
#[inline(always)]
pub fn scan_literal(ahead: &[u8], strict: bool, parse: impl Parse) -> Option<(Operand, usize)> {
    let mut bytes = u64::from_le_bytes(*ahead.first_chunk()?);
    if !strict {
        // Letters have bit 6 set, and are in lower case with bit 5.
        bytes |= (bytes & u64::from_le_bytes([0x40; 8])) >> 1;
    }
    let (opening, _) = OPENINGS.probe(bytes & low_bytes(OPENING_KEY_BYTES));
    if bytes & opening.mask != opening.bytes {
        return None;
    }
    let number = &ahead[opening.length..];
    let (value, length) = match parse(opening.ty, number.first_chunk()?) {
        Some((value, length)) if number[length] == b')' => (value, length),
        _ if strict => return None,
        _ => scan_other_number(opening.ty, number)?,
    };
    Some((value, opening.length + length + 1))
}

#[inline(never)]
fn scan_other_number(ty: Type, ahead: &[u8]) -> Option<(Operand, usize)> {
    const MAX_BYTES: usize = 64;
    let ahead = ahead.get(..MAX_BYTES)?;
    if let Some((value, length)) = parse_long_real(ty, ahead)
        && ahead.get(length) == Some(&b')')
    {
        return Some((value, length));
    }
    let length = memchr::memchr(b')', ahead)?;
    Some((Operand::parse(ty, str::from_utf8(&ahead[..length]).ok()?).ok()?, length))
}
