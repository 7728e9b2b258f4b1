//! A fast way to read the numbers that most literals have.
//!
//! The digits are read eight at a time, as the bytes of a `u64`. There is no loop, so the length of
//! a number costs no mispredicted branch.

use std::hint::select_unpredictable;

use fast_float2::parse_partial;

use super::types::Type;
use super::value::{Operand, Tag, exact_operand, from_bits};

const EACH_BYTE: u64 = u64::from_le_bytes([1; 8]);
const POWERS_OF_TEN: [u32; 9] =
    [1, 10, 100, 1000, 10_000, 100_000, 1_000_000, 10_000_000, 100_000_000];

/// The bits that an `f64` has and an `f32` lacks, and their value halfway between two `f32`s.
const EXTRA_BITS: u64 = (1 << (f64::MANTISSA_DIGITS - f32::MANTISSA_DIGITS)) - 1;
const HALFWAY: u64 = EXTRA_BITS.div_ceil(2);

/// Reads an integer at the start of `bytes`, and returns it with the length of its text.
///
/// It takes an optional `-` and one to ten digits. The caller checks that the number ends there.
/// `None` does not mean an error: it leaves the text to [`Operand::parse`].
#[inline(always)]
pub fn parse_short_integer(ty: Type, bytes: &[u8; 24]) -> Option<(Operand, usize)> {
    const MAX_LENGTH: usize = "-2147483648".len();
    let is_negative = bytes[0] == b'-';
    let start = usize::from(is_negative);
    let (mut magnitude, digits) = leading_digits(bytes[start..].first_chunk()?);
    let mut end = start + digits;
    while end < MAX_LENGTH && bytes[end].is_ascii_digit() {
        magnitude = magnitude * 10 + u64::from(bytes[end] - b'0');
        end += 1;
    }
    let limit = Tag::of(ty).largest() + u64::from(is_negative);
    let bits = select_unpredictable(is_negative, magnitude.wrapping_neg(), magnitude);
    (ty.is_integer() && digits > 0 && magnitude <= limit).then_some((from_bits(ty, bits), end))
}

/// Like [`parse_short_integer`], for a real: one to eight digits on each side of a point.
#[inline(always)]
pub fn parse_short_real(ty: Type, bytes: &[u8; 24]) -> Option<(Operand, usize)> {
    let is_negative = bytes[0] == b'-';
    let start = usize::from(is_negative);
    let (whole, whole_digits) = leading_digits(bytes[start..].first_chunk()?);
    let point = start + whole_digits;
    let (fraction, decimals) = leading_digits(bytes[point + 1..].first_chunk()?);
    let end = point + 1 + decimals;
    if whole_digits == 0 || bytes[point] != b'.' || decimals == 0 || bytes[end].is_ascii_digit() {
        return None;
    }

    // Both sides of this division are exact in an `f64`, so the result is correctly rounded.
    let scale = POWERS_OF_TEN[decimals];
    let digits = whole * u64::from(scale) + fraction;
    let magnitude = (digits as i64 as f64 / f64::from(scale)).to_bits();
    // Rounding once more, to a `float`, can only go wrong from exactly halfway. The exponent is far
    // from both ends of its range, so rounding is only a matter of dropping bits.
    let dropped = select_unpredictable(ty == Type::Float, EXTRA_BITS, 0);
    let rounded = (magnitude + (dropped & HALFWAY)) & !dropped;
    let value = from_bits(ty, rounded | u64::from(is_negative) << 63);

    let is_exact = digits < 1 << f64::MANTISSA_DIGITS && magnitude & dropped != HALFWAY;
    (!ty.is_integer() && is_exact).then_some((value, end))
}

/// Like [`parse_short_real`], for a real of any form and length. It takes about twice as long.
#[inline]
pub fn parse_long_real(ty: Type, bytes: &[u8]) -> Option<(Operand, usize)> {
    let (real, length) = match ty {
        Type::Float => {
            parse_partial(bytes).map(|(real, length): (f32, _)| (real.into(), length)).ok()?
        }
        Type::Double => parse_partial(bytes).ok()?,
        _ => return None,
    };
    // Besides our reals, that crate reads only infinities and NaN. A zero may be an underflow.
    Some((exact_operand(ty, real).filter(|_| real != 0.0)?, length))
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
