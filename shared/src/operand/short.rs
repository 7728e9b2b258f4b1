//! A fast way to read the numbers that most literals have.
//!
//! The digits are read eight at a time, as the bytes of a `u64`. There is no loop, so the length of
//! a number costs no mispredicted branch.

use std::hint::select_unpredictable;

use super::types::Type;
use super::value::Operand;

const EACH_BYTE: u64 = u64::from_le_bytes([1; 8]);
const POWERS_OF_TEN: [u32; 9] =
    [1, 10, 100, 1000, 10_000, 100_000, 1_000_000, 10_000_000, 100_000_000];

/// The bits that an `f64` has and an `f32` lacks, and their value halfway between two `f32`s.
const EXTRA_BITS: u64 = (1 << (f64::MANTISSA_DIGITS - f32::MANTISSA_DIGITS)) - 1;
const HALFWAY: u64 = EXTRA_BITS.div_ceil(2);

/// For each type, the lowest and the largest value.
static RANGES: [(f64, f64); Type::ALL.len()] = {
    let mut ranges = [(0.0, 0.0); Type::ALL.len()];
    let mut index = 0;
    while index < ranges.len() {
        ranges[index] = (Type::ALL[index].lowest().value, Type::ALL[index].largest().value);
        index += 1;
    }
    ranges
};

/// Reads a number at the start of `bytes`, and gives it with the length of its text.
///
/// It takes an optional `-` and one to eight digits. For a real type, a point and one to eight more
/// digits must follow. The caller checks that the number ends there. `None` does not mean an
/// error: it leaves the text to [`Operand::parse`].
#[inline(always)]
pub fn parse_short(ty: Type, bytes: &[u8; 24]) -> Option<(Operand, usize)> {
    let is_negative = bytes[0] == b'-';
    let start = usize::from(is_negative);
    let (whole, whole_digits) = leading_digits(bytes[start..].first_chunk()?);
    let point = start + whole_digits;
    let is_real = !ty.is_integer();
    let (fraction, decimals) = leading_digits(bytes[point + 1..].first_chunk()?);
    let (fraction, decimals) = select_unpredictable(is_real, (fraction, decimals), (0, 0));

    // Both sides of this division are exact in an `f64`, so the result is correctly rounded.
    let scale = POWERS_OF_TEN[decimals];
    let digits = whole * u64::from(scale) + fraction;
    let magnitude = (digits as i64 as f64 / f64::from(scale)).to_bits();
    let rounded = f64::from(f64::from_bits(magnitude) as f32).to_bits();
    let has_sign = is_negative & (is_real | (digits != 0));
    let value = f64::from_bits(
        select_unpredictable(ty == Type::Float, rounded, magnitude) | u64::from(has_sign) << 63,
    );

    let (lowest, largest) = RANGES[ty as usize];
    let is_valid = (whole_digits > 0)
        & (!is_real | (bytes[point] == b'.') & (decimals > 0))
        & (digits < 1 << f64::MANTISSA_DIGITS)
        // Rounding to `f64` and then to `f32` can only go wrong from exactly halfway.
        & ((ty != Type::Float) | (magnitude & EXTRA_BITS != HALFWAY))
        & (lowest <= value)
        & (value <= largest);
    is_valid.then_some((Operand { value, ty }, point + usize::from(is_real) + decimals))
}

/// The value of the digits that `bytes` starts with, and how many there are. Without any, the
/// value means nothing.
#[inline(always)]
fn leading_digits(bytes: &[u8; 8]) -> (u64, usize) {
    let values = u64::from_le_bytes(*bytes) ^ (EACH_BYTE * u64::from(b'0'));
    // Adding 118 sets the high bit of a byte that is above 9.
    let others = (values.wrapping_add(EACH_BYTE * 118) | values) & (EACH_BYTE * 0x80);
    let count = others.trailing_zeros() / u8::BITS;
    // The shift drops what follows the digits, and adds leading zeros. Each step after it joins
    // neighbours: digits to pairs, pairs to fours, and fours to the whole number.
    let digits = values.wrapping_shl(u64::BITS - count * u8::BITS);
    let pairs = (digits.wrapping_mul(10 << 8 | 1) >> 8) & 0x00ff_00ff_00ff_00ff;
    let fours = (pairs.wrapping_mul(100 << 16 | 1) >> 16) & 0x0000_ffff_0000_ffff;
    (fours.wrapping_mul(10_000 << 32 | 1) >> 32, count as usize)
}
