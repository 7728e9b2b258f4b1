//! The constant pool: for each constant a type number, then its value at its own width, low byte
//! first.
//!
//! A generated program can have a constant for every second instruction, and uses most of them
//! once. Decoding them all into a table would take longer than running the program. So only those
//! that a one-word `push` can name are decoded ahead, and the rest are read from the file.
//!
//! The types come in no order, so the code here selects by type and does not branch on it.

use std::hint::select_unpredictable;

use super::code::SHORT_PUSH;
use super::error::LoadError;
use crate::memory::{try_push, try_with_capacity};
use crate::operand::types::{Type, numbered_type, type_bits, type_number};
use crate::operand::value::{Operand, from_bits, to_bits};

/// The constants whose positions are counted from one base. Their distances from it fit in a byte.
const GROUP: usize = 16;

/// The bytes that [`encode`] may write after the end of the pool.
pub(super) const ENCODE_SLACK: usize = size_of::<u64>();

/// A constant in nine bytes: its value as the file has it, but always of the greatest width, and then
/// its type number. The assembler keeps hundreds of thousands, and an [`Operand`] takes 16 bytes.
pub type PackedOperand = [u8; 9];

/// Packs an operand. The bytes differ for all operands, even for `0` and `-0`.
#[inline(always)]
pub fn pack(operand: Operand) -> PackedOperand {
    pack_as(operand.ty(), operand)
}

/// Like [`pack`], and faster, for a caller that knows the operand's type.
#[inline(always)]
pub fn pack_as(ty: Type, operand: Operand) -> PackedOperand {
    let float = (operand.real() as f32).to_bits().into();
    let bits = select_unpredictable(ty == Type::Float, float, to_bits(operand));
    let mut packed = [type_number(ty); _];
    packed[..8].copy_from_slice(&bits.to_le_bytes());
    packed
}

/// Returns the operand again.
#[inline]
pub fn unpack([bytes @ .., type_number]: PackedOperand) -> Operand {
    operand_of(type_number, u64::from_le_bytes(bytes))
}

/// Bits beyond the width of the type are ignored.
#[inline(always)]
fn operand_of(type_number: u8, bits: u64) -> Operand {
    let (ty, unused) = LAYOUTS[usize::from(type_number) % LAYOUTS.len()];
    let extended = ((bits << unused) as i64 >> unused) as u64;
    let float = f64::from(f32::from_bits(bits as u32)).to_bits();
    from_bits(ty, select_unpredictable(ty == Type::Float, float, extended))
}

/// The bytes of a constant with this type number, the number included.
#[inline(always)]
fn encoded_bytes(type_number: u8) -> usize {
    // A table in a register: checking a pool waits for each size before it finds the next.
    const SIZES: u64 = {
        let mut sizes = [0; LAYOUTS.len()];
        let mut number = 0;
        while number < sizes.len() {
            sizes[number] = 1 + (type_bits(LAYOUTS[number].0) / u8::BITS) as u8;
            number += 1;
        }
        u64::from_le_bytes(sizes)
    };
    usize::from(SIZES.wrapping_shr(u32::from(type_number) * u8::BITS) as u8)
}

/// For each type number: the type, and the bits of a `u64` that it does not have.
const LAYOUTS: [(Type, u32); 8] = {
    let mut layouts = [(Type::Double, 0); _];
    let mut number = 0;
    while let Some(ty) = numbered_type(number) {
        layouts[number] = (ty, u64::BITS - type_bits(ty));
        number += 1;
    }
    layouts
};

pub(super) fn encoded_length(constants: &[PackedOperand]) -> usize {
    constants.iter().map(|&[.., type_number]| encoded_bytes(type_number)).sum()
}

/// Writes the constants at the start of `out`.
pub(super) fn encode(constants: &[PackedOperand], out: &mut [u8]) {
    let mut position = 0;
    for [bytes @ .., type_number] in constants {
        out[position] = *type_number;
        out[position + 1..][..ENCODE_SLACK].copy_from_slice(bytes);
        position += encoded_bytes(*type_number);
    }
}

/// Returns the type number and the bits at `position`. `rest` is the file from the pool on, and always goes on for
/// eight bytes after a type number.
#[inline(always)]
fn raw_constant(rest: &[u8], position: u32) -> (u8, u64) {
    let [type_number, bytes @ ..]: [u8; 9] =
        rest[position as usize..position as usize + 9].try_into().expect("it has that length");
    (type_number, u64::from_le_bytes(bytes))
}

/// What checking a pool learns about it.
#[derive(Debug)]
pub(super) struct PoolIndex {
    pub count: usize,
    /// The constants that a one-word `push` can name.
    pub first: Vec<Operand>,
    /// For each group, the position of its first constant, and the distance of each from there.
    groups: Vec<(u32, [u8; GROUP])>,
}

impl PoolIndex {
    /// Checks the pool, which is the first `length` bytes of `rest`, the remainder of the file. It may
    /// use this many type numbers.
    #[inline(never)]
    pub fn new(rest: &[u8], length: usize, types: usize) -> Result<Self, LoadError> {
        /// For each type number, the bits that are all set in a NaN or an infinity. No integer matches.
        const NOT_FINITE: [(u64, u64); Type::ALL.len()] = {
            let float = f32::INFINITY.to_bits() as u64;
            let double = f64::INFINITY.to_bits();
            [(0, 1), (0, 1), (0, 1), (float, float), (double, double), (0, 1)]
        };
        let not_finite = &NOT_FINITE[..types];
        let refuse =
            |number, reason| Err(LoadError::malformed(format!("constant {number} {reason}")));
        let mut groups = Vec::new();
        let mut position = 0_u32;
        let mut count = 0;
        while (position as usize) < length {
            let base = position;
            let mut distances = [0; GROUP];
            for distance in &mut distances {
                if position as usize + 2 > length {
                    break;
                }
                let (type_number, bits) = raw_constant(rest, position);
                let Some(&(mask, not_finite)) = not_finite.get(usize::from(type_number)) else {
                    return refuse(count, "has an unknown type");
                };
                *distance = (position - base) as u8;
                position += encoded_bytes(type_number) as u32;
                if position as usize > length {
                    return refuse(count, "is cut short");
                }
                if bits & mask == not_finite {
                    return refuse(count, "is NaN or infinite");
                }
                count += 1;
            }
            if position as usize + 1 == length {
                return refuse(count, "is cut short");
            }
            try_push(&mut groups, (base, distances))?;
        }
        let decoded_ahead = count.min(SHORT_PUSH.into());
        let mut first = try_with_capacity(decoded_ahead)?;
        let view = PoolView { first: &[], bytes: rest, groups: &groups };
        first.extend((0..decoded_ahead).map(|number| view.decode(number)));
        Ok(Self { count, first, groups })
    }

    #[inline]
    pub fn view<'a>(&'a self, bytes: &'a [u8]) -> PoolView<'a> {
        PoolView { first: &self.first, bytes, groups: &self.groups }
    }
}

/// The constants of a verified program.
#[derive(Clone, Copy, Debug)]
pub struct PoolView<'a> {
    /// Those that a one-word `push` can name.
    pub first: &'a [Operand],
    bytes: &'a [u8],
    groups: &'a [(u32, [u8; GROUP])],
}

impl PoolView<'_> {
    /// Reads the constant with this number, which must exist, from the file.
    #[inline(always)]
    pub fn decode(&self, number: usize) -> Operand {
        let (base, distances) = &self.groups[number / GROUP];
        let (type_number, bits) =
            raw_constant(self.bytes, base + u32::from(distances[number % GROUP]));
        operand_of(type_number, bits)
    }
}
