//! The constant pool: for each constant a type number, then its value at its own width, low byte
//! first. The type number is the type's precision.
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
use crate::operand::packed::PackedOperand;
use crate::operand::types::Type;
use crate::operand::value::Operand;

/// The constants whose positions are counted from one base. Their distances from it fit in a byte.
const GROUP: usize = 16;

/// The bytes that [`encode`] may write after the end of the pool.
pub(super) const ENCODE_SLACK: usize = size_of::<u64>();

/// The bytes of a constant with this type number, the number included.
#[inline(always)]
fn encoded_bytes(type_number: u8) -> usize {
    const SIZES: u64 = u64::from_le_bytes([2, 3, 5, 5, 9, 1, 1, 1]);
    usize::from(SIZES.wrapping_shr(u32::from(type_number) * u8::BITS) as u8)
}

pub(super) fn encoded_length(constants: &[PackedOperand]) -> usize {
    constants.iter().map(|constant| encoded_bytes(constant.unpack().precision())).sum()
}

/// Writes the constants at the start of `out`.
pub(super) fn encode(constants: &[PackedOperand], out: &mut [u8]) {
    let mut position = 0;
    for constant in constants {
        let Operand { value, ty } = constant.unpack();
        let real = select_unpredictable(
            ty == Type::Float,
            (value as f32).to_bits().into(),
            value.to_bits(),
        );
        let bits = select_unpredictable(ty.is_integer(), value as i64 as u64, real);
        out[position] = ty.precision();
        out[position + 1..][..ENCODE_SLACK].copy_from_slice(&bits.to_le_bytes());
        position += encoded_bytes(ty.precision());
    }
}

/// Returns the type number at `position`, and the eight bytes after it. The file always goes on for
/// that long, so `rest`, which is the file from the pool on, has them.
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
    /// Checks the pool, which is the first `length` bytes of `rest`, the remainder of the file.
    #[inline(never)]
    pub fn new(rest: &[u8], length: usize) -> Result<Self, LoadError> {
        /// For each type, the bits that are all set in a NaN or an infinity. No integer matches.
        const NOT_FINITE: [(u64, u64); 5] = {
            let float = f32::INFINITY.to_bits() as u64;
            let double = f64::INFINITY.to_bits();
            [(0, 1), (0, 1), (0, 1), (float, float), (double, double)]
        };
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
                let Some(&(mask, not_finite)) = NOT_FINITE.get(usize::from(type_number)) else {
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
        /// For each type number: the type, and the bits of a `u64` that an integer does not have.
        const TYPES: [(Type, u32); 8] = {
            let mut types = [(Type::Double, 0); 8];
            types[0] = (Type::Int8, 56);
            types[1] = (Type::Int16, 48);
            types[2] = (Type::Int32, 32);
            types[3] = (Type::Float, 0);
            types
        };
        let (base, distances) = &self.groups[number / GROUP];
        let (type_number, bits) =
            raw_constant(self.bytes, base + u32::from(distances[number % GROUP]));
        let (ty, unused) = TYPES[usize::from(type_number % 8)];
        let integer = ((bits << unused) as i64 >> unused) as f64;
        let float = f64::from(f32::from_bits(bits as u32));
        // The compiler would turn a selection between reals into a branch.
        let by_kind = [integer, float, f64::from_bits(bits)];
        Operand { value: by_kind[(ty as usize).saturating_sub(Type::Int32 as usize)], ty }
    }
}
