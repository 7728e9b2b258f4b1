//! Reading the pieces of one plain line.

use shared::internal::{ArgumentKind, MAX_NAMED_REGISTERS, NUMBERED_REGISTERS, Opcode};
use shared::{Operand, Type};

use super::tables::{MNEMONICS, OPENING_KEY_BYTES, OPENINGS, low_bytes, word_of};
use crate::decode::{Ahead, Batch, ends_in_exit};
use crate::interner::Names;

/// Reads a short number of a type, and returns it with the length of its text.
pub trait Parse: Copy + Fn(Type, &[u8; 24]) -> Option<(Operand, usize)> {}
impl<F: Copy + Fn(Type, &[u8; 24]) -> Option<(Operand, usize)>> Parse for F {}

/// One comparison, for a prefix of up to eight bytes.
#[inline(always)]
pub fn starts_with(ahead: &Ahead, prefix: &str) -> bool {
    let bytes = u64::from_le_bytes(ahead.as_chunks().0[0]);
    (bytes ^ word_of(prefix)) << (u64::BITS as usize - 8 * prefix.len()) == 0
}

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

/// An instruction with no argument or with a register: its opcode, its argument and what follows.
#[inline(always)]
pub fn scan_other<'a>(
    ahead: &'a Ahead,
    registers: &Names,
    strict: bool,
) -> Option<(Opcode, u32, &'a [u8])> {
    // Letters have bit 6 set. Blanks, digits, `;`, `:` and line ends do not.
    let bytes = u64::from_le_bytes(*ahead.first_chunk()?);
    let length = (!bytes & u64::from_le_bytes([0x40; 8])).trailing_zeros() as usize / 8;
    let mnemonic = MNEMONICS.get(bytes & low_bytes(length))?;
    match (mnemonic.argument, &ahead[length..]) {
        _ if strict && !mnemonic.is_core => None,
        (ArgumentKind::None, rest) => Some((mnemonic.opcode, 0, rest)),
        (ArgumentKind::Register, [b' ', rest @ ..]) => {
            let (name, rest) = rest.split_at(rest.iter().position(|&it| it <= b' ' || it == b';')?);
            let index = registers.find(name).filter(|&index| index < MAX_NAMED_REGISTERS)?;
            Some((mnemonic.opcode, (NUMBERED_REGISTERS + index) as u32, rest))
        }
        _ => None,
    }
}

/// The literal that `ahead` starts with, and its length.
#[inline(always)]
pub fn scan_literal(ahead: &[u8], strict: bool, parse: impl Parse) -> Option<(Operand, usize)> {
    let bytes = u64::from_le_bytes(*ahead.first_chunk()?);
    let opening = OPENINGS.get(bytes & low_bytes(OPENING_KEY_BYTES))?;
    if bytes & opening.mask != opening.bytes {
        return None;
    }
    let number = &ahead[opening.length..];
    let (value, length) = match parse(opening.ty, number.first_chunk()?) {
        Some((value, length)) if number[length] == b')' => (value, length),
        _ if strict => return None,
        _ => scan_long_number(opening.ty, number)?,
    };
    Some((value, opening.length + length + 1))
}

#[inline(never)]
fn scan_long_number(ty: Type, ahead: &[u8]) -> Option<(Operand, usize)> {
    const MAX_BYTES: usize = 32;
    let length = memchr::memchr(b')', ahead.get(..MAX_BYTES)?)?;
    Some((Operand::parse(ty, str::from_utf8(&ahead[..length]).ok()?).ok()?, length))
}
