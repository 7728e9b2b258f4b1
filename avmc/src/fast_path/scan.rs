//! Reading the plain lines of a batch.

use std::hint::select_unpredictable;

use shared::internal::{
    ArgumentKind, NUMBERED_REGISTERS, PackedOperand, parse_short_integer, parse_short_real,
};
use shared::{Operand, Type};

use super::lines::{Encoded, PlainLines};
use super::pieces::{Parse, is_at_end, scan_literal};
use super::tables::{ALL_MNEMONICS, CORE_MNEMONICS, Mnemonic, kind, low_bytes};
use crate::decode::{Ahead, Batch};
use crate::interner::Names;

/// The most lines in a batch, and so the longest list.
const MAX_LINES: usize = crate::decode::BATCH_BYTES;

/// A line of the batch, and a position in it.
#[derive(Clone, Copy, Default)]
#[repr(align(4))]
struct Place {
    line: u16,
    position: u16,
}

/// A line that names a register or an array is plain only if the name is among these.
#[derive(Clone, Copy)]
pub struct KnownNames<'a> {
    pub registers: &'a Names,
    pub arrays: &'a Names,
}

/// It keeps its memory from one batch to the next.
pub struct Scanner {
    /// The lines of each [`kind`].
    kinds: Box<[[Place; MAX_LINES]; 4]>,
    /// Whether a line is plain only if it is also in the assignment's grammar.
    strict: bool,
}

impl Scanner {
    pub fn new(strict: bool) -> Self {
        Self { kinds: Box::new([[Place::default(); _]; _]), strict }
    }

    pub fn scan(&mut self, batch: &Batch<'_>, names: KnownNames<'_>, lines: &mut PlainLines) {
        lines.encoded.resize(batch.count(), Encoded::NOTHING);
        lines.constants.resize(batch.count(), PackedOperand::new(Operand::from(0)));
        lines.has_exit_in_comment = false;
        let counts = self.sort_by_kind(batch, &mut lines.encoded);
        let places = |kind: u8| &self.kinds[usize::from(kind)][..counts[usize::from(kind)]];
        scan_literals(batch, places(kind::INTEGER), self.strict, parse_short_integer, lines);
        scan_literals(batch, places(kind::REAL), self.strict, parse_short_real, lines);
        scan_others(batch, places(kind::OTHER), names, self.strict, lines);
    }

    /// Reads each line's mnemonic, and returns how many lines there are of each kind. The place of a
    /// line is that of its literal, if it has one.
    #[inline(never)]
    fn sort_by_kind(&mut self, batch: &Batch<'_>, encoded: &mut [Encoded]) -> [usize; 4] {
        // Four counts of 16 bits. In an array, each would have to wait for the last store to any.
        let mut counts = 0_u64;
        let count = |counts: u64, kind: u8| usize::from((counts >> (16 * kind)) as u16);
        let strict = self.strict;
        for (line, (&start, encoded)) in batch.starts().iter().zip(encoded).enumerate() {
            let position = skip_blanks(batch, start);
            let ahead = batch.ahead(position);
            let (mnemonic, is_known, length) = scan_mnemonic(ahead, strict);
            *encoded = mnemonic.encoded;

            // Of the first letters of the types, only `i` is an odd number.
            let usual_kind = mnemonic.kind | (mnemonic.kind >> 1 & ahead[length + 1]);
            let [first, second] = mnemonic.separators;
            let separator = select_unpredictable(ahead[length] == first, first, second);
            let kind = select_unpredictable(
                is_known & (ahead[length] == separator),
                usual_kind,
                kind::OTHER,
            );
            let skipped = select_unpredictable(kind == kind::OTHER, 0, length as u16 + 1);

            let place = Place { line: line as u16, position: position + skipped };
            self.kinds[usize::from(kind % 4)][count(counts, kind) % MAX_LINES] = place;
            counts += 1 << (16 * kind);
        }
        [0, 1, 2, 3].map(|kind| count(counts, kind))
    }
}

#[inline(always)]
fn skip_blanks(batch: &Batch<'_>, mut position: u16) -> u16 {
    while matches!(batch.ahead(position)[0], b' ' | b'\t') {
        position += 1;
    }
    position
}

/// Returns the mnemonic that `ahead` starts with, whether it really is one, and its length.
#[inline(always)]
fn scan_mnemonic(ahead: &Ahead, strict: bool) -> (&'static Mnemonic, bool, usize) {
    // Letters have bit 6 set. Blanks, digits, `;`, `:` and line ends do not.
    const LETTERS: u64 = u64::from_le_bytes([0x40; 8]);
    let bytes = u64::from_le_bytes(ahead.as_chunks().0[0]);
    let length = (!bytes & LETTERS | LETTERS << 56).trailing_zeros() as usize / 8;
    let (table, lower_case) =
        if strict { (&CORE_MNEMONICS, 0) } else { (&ALL_MNEMONICS, LETTERS >> 1) };
    let (mnemonic, is_known) = table.probe((bytes | lower_case) & low_bytes(length));
    (mnemonic, is_known, length)
}

#[inline(never)]
fn scan_literals(
    batch: &Batch<'_>,
    places: &[Place],
    strict: bool,
    parse: impl Parse,
    lines: &mut PlainLines,
) {
    let constants = &mut lines.constants[..];
    for &Place { line, position } in places {
        let ahead = batch.ahead(skip_blanks(batch, position));
        if let Some((value, length)) = scan_literal(ahead, strict, parse)
            && is_at_end(batch, line, &ahead[length..], &mut lines.has_exit_in_comment)
        {
            constants[usize::from(line)] = PackedOperand::new(value);
        } else {
            lines.encoded[usize::from(line)] = Encoded::NOT_PLAIN;
        }
    }
}

#[inline(never)]
fn scan_others(
    batch: &Batch<'_>,
    places: &[Place],
    names: KnownNames<'_>,
    strict: bool,
    lines: &mut PlainLines,
) {
    for &place in places {
        let encoded = scan_other(batch, place, names, strict, lines);
        lines.encoded[usize::from(place.line)] = encoded.unwrap_or(Encoded::NOT_PLAIN);
    }
}

/// Reads an instruction that has a comment, a type, a register or an array after it.
#[inline(always)]
fn scan_other(
    batch: &Batch<'_>,
    Place { line, position }: Place,
    names: KnownNames<'_>,
    strict: bool,
    lines: &mut PlainLines,
) -> Option<Encoded> {
    let ahead = batch.ahead(position);
    let (&Mnemonic { encoded, argument, .. }, true, length) = scan_mnemonic(ahead, strict) else {
        return None;
    };
    let mut is_last = |rest| is_at_end(batch, line, rest, &mut lines.has_exit_in_comment);
    if argument == ArgumentKind::None {
        return is_last(&ahead[length..]).then_some(encoded);
    }
    let operand = ahead[length..].strip_prefix(b" ")?;
    if argument == ArgumentKind::Register
        && let Some((number, end)) = scan_literal(operand, true, parse_short_integer)
    {
        let number = u8::try_from(number.to_i32()?).ok()?;
        let is_plain = usize::from(number) < NUMBERED_REGISTERS && is_last(&operand[end..]);
        return is_plain.then_some(encoded.with_argument(number));
    }
    let (name, rest) = operand.split_at(operand.iter().position(|&it| it <= b' ' || it == b';')?);
    let number = match argument {
        ArgumentKind::Type => Type::from_name(str::from_utf8(name).ok()?)? as usize,
        ArgumentKind::Register => NUMBERED_REGISTERS + names.registers.find(name)?,
        ArgumentKind::Array => names.arrays.find(name)?,
        _ => return None,
    };
    // A name that was one too many has a number that does not fit.
    is_last(rest).then_some(encoded.with_argument(number.try_into().ok()?))
}
