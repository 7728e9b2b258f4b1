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

/// The eight bytes after the type number at `position`, with zeros after the end of the pool.
#[inline(always)]
fn value_bits(pool: &[u8], position: usize) -> u64 {
    let rest = &pool[position + 1..];
    match rest.first_chunk() {
        Some(&bytes) => u64::from_le_bytes(bytes),
        None => rest.iter().rev().fold(0, |bits, &byte| bits << 8 | u64::from(byte)),
    }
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
    #[inline(never)]
    pub fn new(pool: &[u8]) -> Result<Self, LoadError> {
        /// For each type, the bits that are all set in a NaN or an infinity. No integer matches.
        const NOT_FINITE: [(u64, u64); 5] = {
            let float = f32::INFINITY.to_bits() as u64;
            let double = f64::INFINITY.to_bits();
            [(0, 1), (0, 1), (0, 1), (float, float), (double, double)]
        };
        let mut index = Self { count: 0, first: Vec::new(), groups: Vec::new() };
        let mut position = 0;
        let mut count = 0;
        while position < pool.len() {
            let base = position;
            let mut distances = [0; GROUP];
            for distance in &mut distances {
                let Some(&type_number) = pool.get(position) else { break };
                let refuse =
                    move |reason| Err(LoadError::malformed(format!("constant {count} {reason}")));
                let Some(&(mask, not_finite)) = NOT_FINITE.get(usize::from(type_number)) else {
                    return refuse("has an unknown type");
                };
                let next = position + encoded_bytes(type_number);
                if next > pool.len() {
                    return refuse("is cut short");
                }
                if value_bits(pool, position) & mask == not_finite {
                    return refuse("is NaN or infinite");
                }
                *distance = (position - base) as u8;
                position = next;
                count += 1;
            }
            try_push(&mut index.groups, (base as u32, distances))?;
        }
        let decoded_ahead = count.min(SHORT_PUSH.into());
        let mut first = try_with_capacity(decoded_ahead)?;
        first.extend((0..decoded_ahead).map(|number| index.view(pool).decode(number)));
        Ok(Self { count, first, ..index })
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
        const UNUSED_BITS: [u32; 5] = [56, 48, 32, 0, 0];
        let (base, distances) = &self.groups[number / GROUP];
        let position = *base as usize + usize::from(distances[number % GROUP]);
        let ty = Type::ALL[usize::from(self.bytes[position])];
        let bits = value_bits(self.bytes, position);
        let unused = UNUSED_BITS[ty as usize];
        let integer = ((bits << unused) as i64 >> unused) as f64;
        let float = f64::from(f32::from_bits(bits as u32));
        // The compiler would turn a selection between reals into a branch.
        Operand { value: [integer, integer, integer, float, f64::from_bits(bits)][ty as usize], ty }
    }
}
