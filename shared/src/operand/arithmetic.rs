//! The language's arithmetic: the function behind each operation of the instruction table.
//!
//! The operands of a function already have one type, which its row allows, and the result has that
//! type too. Every interpreter runs these same functions. They are always inlined, so where the
//! caller knows the type, only the few machine instructions for that type remain.

use std::hint::cold_path;

use self::ArithmeticError::*;
use super::types::Type;
use super::value::{Operand, Tag, from_bits, has_type};
use crate::trap_kind::TrapKind;

/// Why an operation has no result.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ArithmeticError {
    /// The result is above the largest value of its type.
    #[error("the result is above the largest value of its type")]
    Overflow,
    /// The result is below the lowest value of its type.
    #[error("the result is below the lowest value of its type")]
    Underflow,
    /// A product or quotient is not zero, but too close to zero for its type.
    #[error("the result is too close to zero for its type")]
    RoundsToZero,
    /// The divisor is zero.
    #[error("the divisor is zero")]
    DivisionByZero,
    /// The operation is not defined for the value, like the square root of -1.
    #[error("the operation is not defined for this value")]
    Domain,
    /// The operation needs an integer, and has a real.
    #[error("the operation needs an integer")]
    NotInteger,
}

impl ArithmeticError {
    /// The code of the trap: `overflow`, `underflow`, `division-by-zero`, `domain` or `not-integer`.
    pub const fn code(self) -> &'static str {
        arithmetic_trap(self).code()
    }
}

/// Returns the trap that an error of arithmetic raises.
pub const fn arithmetic_trap(error: ArithmeticError) -> TrapKind {
    match error {
        ArithmeticError::Overflow => TrapKind::Overflow,
        ArithmeticError::Underflow | ArithmeticError::RoundsToZero => TrapKind::Underflow,
        ArithmeticError::DivisionByZero => TrapKind::DivisionByZero,
        ArithmeticError::Domain => TrapKind::Domain,
        ArithmeticError::NotInteger => TrapKind::NotInteger,
    }
}

/// Every whole number below this is exact in a `double`, and prints with all its digits.
pub const EXACT_WHOLE_LIMIT: f64 = (1_u64 << f64::MANTISSA_DIGITS) as f64;

/// What an operation gives.
pub type Outcome = Result<Operand, ArithmeticError>;

#[inline(always)]
pub fn add(a: Operand, b: Operand) -> Outcome {
    match a.is_integer() {
        true => a.with_checked(a.integer().overflowing_add(b.integer()), b.integer() > 0),
        false => a.with_real(a.real() + b.real()),
    }
}

#[inline(always)]
pub fn sub(a: Operand, b: Operand) -> Outcome {
    match a.is_integer() {
        true => a.with_checked(a.integer().overflowing_sub(b.integer()), b.integer() < 0),
        false => a.with_real(a.real() - b.real()),
    }
}

#[inline(always)]
pub fn mul(a: Operand, b: Operand) -> Outcome {
    match a.is_integer() {
        true => {
            a.with_checked(a.integer().overflowing_mul(b.integer()), a.integer() ^ b.integer() >= 0)
        }
        false => a.with_product(a.real() * b.real(), [a, b]),
    }
}

#[inline(always)]
pub fn div(a: Operand, b: Operand) -> Outcome {
    let quotient = match a.is_integer() {
        // Many processors divide 32 bits much faster than 64.
        true if a.tag.is_narrow() => match (a.integer() as i32).checked_div(b.integer() as i32) {
            Some(quotient) => a.with_integer(quotient.into()),
            None => Err(Overflow),
        },
        true => {
            a.integer().checked_div(b.integer()).ok_or(Overflow).and_then(|it| a.with_integer(it))
        }
        false => a.with_product(a.real() / b.real(), [a, b]),
    };
    // A zero divisor always fails, so a quotient that succeeds pays for no test of its own.
    quotient.map_err(|error| if b.to_f64() == 0.0 { DivisionByZero } else { error })
}

#[inline(always)]
pub fn rem(a: Operand, b: Operand) -> Outcome {
    match a.is_integer() {
        true if b.integer() == 0 => Err(DivisionByZero),
        true if a.tag.is_narrow() => {
            Ok(a.with_bits((a.integer() as i32).wrapping_rem(b.integer() as i32) as u64))
        }
        true => Ok(a.with_bits(a.integer().wrapping_rem(b.integer()) as u64)),
        false => a.with_real(remainder(a.real(), b.real())).map_err(|_| DivisionByZero),
    }
}

#[inline(always)]
pub fn wadd(a: Operand, b: Operand) -> Outcome {
    Ok(a.with_low_bits(a.bits.wrapping_add(b.bits)))
}

#[inline(always)]
pub fn wsub(a: Operand, b: Operand) -> Outcome {
    Ok(a.with_low_bits(a.bits.wrapping_sub(b.bits)))
}

#[inline(always)]
pub fn wmul(a: Operand, b: Operand) -> Outcome {
    Ok(a.with_low_bits(a.bits.wrapping_mul(b.bits)))
}

#[inline(always)]
pub fn min(a: Operand, b: Operand) -> Outcome {
    Ok(if b.is_below(a) { b } else { a })
}

#[inline(always)]
pub fn max(a: Operand, b: Operand) -> Outcome {
    Ok(if a.is_below(b) { b } else { a })
}

#[inline(always)]
pub fn neg(a: Operand) -> Outcome {
    if a.is_integer() {
        a.with_checked(a.integer().overflowing_neg(), true)
    } else {
        Ok(a.with_bits((-a.real()).to_bits()))
    }
}

#[inline(always)]
pub fn abs(a: Operand) -> Outcome {
    match a.is_integer() {
        true => a.with_checked(a.integer().overflowing_abs(), true),
        false => Ok(a.with_bits(a.real().abs().to_bits())),
    }
}

#[inline(always)]
pub fn floor(a: Operand) -> Outcome {
    Ok(a.whole(f64::floor))
}

#[inline(always)]
pub fn ceil(a: Operand) -> Outcome {
    Ok(a.whole(f64::ceil))
}

#[inline(always)]
pub fn round(a: Operand) -> Outcome {
    // Adding 0.5 itself would take the number just below 0.5 up to 1, as a C library for Windows does.
    Ok(a.whole(|real| (real + 0.5_f64.next_down().copysign(real)).trunc()))
}

#[inline(always)]
pub fn and(a: Operand, b: Operand) -> Outcome {
    Ok(a.with_bits(a.bits & b.bits))
}

#[inline(always)]
pub fn or(a: Operand, b: Operand) -> Outcome {
    Ok(a.with_bits(a.bits | b.bits))
}

#[inline(always)]
pub fn xor(a: Operand, b: Operand) -> Outcome {
    Ok(a.with_bits(a.bits ^ b.bits))
}

#[inline(always)]
pub fn not(a: Operand) -> Outcome {
    Ok(a.with_bits(!a.bits))
}

#[inline(always)]
pub fn shl(a: Operand, count: Operand) -> Outcome {
    Ok(a.with_low_bits(a.bits << count.shift_count()?))
}

#[inline(always)]
pub fn shr(a: Operand, count: Operand) -> Outcome {
    let bits = a.bits & a.own_bits();
    Ok(a.with_low_bits(bits >> count.shift_count()?))
}

#[inline(always)]
pub fn sqrt(x: Operand) -> Outcome {
    x.with_real(x.real().sqrt())
}

// The functions of reals come from the crate `pxfm`, which gives the nearest `double`. Those of `std`
// are the platform's, and platforms differ in the last digit.

pub fn pow(base: Operand, exponent: Operand) -> Outcome {
    if base.to_f64() == 0.0 && exponent.to_f64() < 0.0 {
        return Err(DivisionByZero);
    }
    if !base.is_integer() {
        // A product is rounded once too.
        let [x, y] = [base.real(), exponent.real()];
        return base.with_product(if y == 2.0 { x * x } else { pxfm::f_pow(x, y) }, [base]);
    }
    if exponent.integer() < 0 && base.integer().unsigned_abs() > 1 {
        return base.with_integer(0);
    }
    // From 64 on, all that matters is whether the exponent is odd.
    let is_odd = exponent.bits & 1;
    let times = exponent.integer().unsigned_abs().min(64 + is_odd) as u32;
    let error = if base.integer() < 0 && is_odd == 1 { Underflow } else { Overflow };
    base.with_integer(base.integer().checked_pow(times).ok_or(error)?)
}

pub fn sin(x: Operand) -> Outcome {
    x.with_real(pxfm::f_sin(x.real()))
}

pub fn cos(x: Operand) -> Outcome {
    x.with_real(pxfm::f_cos(x.real()))
}

pub fn tan(x: Operand) -> Outcome {
    x.with_real(pxfm::f_tan(x.real()))
}

pub fn exp(x: Operand) -> Outcome {
    x.with_product(pxfm::f_exp(x.real()), [])
}

pub fn log(x: Operand) -> Outcome {
    x.with_real(pxfm::f_log(x.real())).map_err(|_| Domain)
}

pub fn log2(x: Operand) -> Outcome {
    x.with_real(pxfm::f_log2(x.real())).map_err(|_| Domain)
}

pub fn log10(x: Operand) -> Outcome {
    x.with_real(pxfm::f_log10(x.real())).map_err(|_| Domain)
}

pub fn asin(x: Operand) -> Outcome {
    x.with_real(pxfm::f_asin(x.real()))
}

pub fn acos(x: Operand) -> Outcome {
    x.with_real(pxfm::f_acos(x.real()))
}

pub fn atan2(y: Operand, x: Operand) -> Outcome {
    y.with_real(pxfm::f_atan2(y.real(), x.real()))
}

/// The same number as a `ty`: truncated for an integer type, and rounded to nearest for `float`.
///
/// # Errors
///
/// `ty` cannot hold the number.
#[inline(always)]
pub fn cast(operand: Operand, ty: Type) -> Outcome {
    let zero = from_bits(ty, 0);
    match (operand.is_integer(), ty.is_integer()) {
        (true, true) => zero.with_integer(operand.integer()),
        (false, true) if ty == Type::Int64 && operand.real() >= -(i64::MIN as f64) => Err(Overflow),
        (false, true) if ty == Type::Int64 && operand.real() < i64::MIN as f64 => Err(Underflow),
        (false, true) => zero.with_integer(operand.real() as i64),
        (false, false) if ty == Type::Float => zero.with_product(operand.real(), [operand]),
        _ => Ok(operand.widened(Tag::of(ty))),
    }
}

/// Converts a value for an array or a host function that takes a `ty`: as [`cast`] does, but it
/// never drops a fraction.
///
/// # Errors
///
/// `ty` cannot hold the number, or is an integer type while the value is a real.
#[inline(always)]
pub fn convert(operand: Operand, ty: Type) -> Outcome {
    match ty {
        _ if has_type(operand, ty) => Ok(operand),
        _ if ty.is_integer() && !operand.is_integer() => Err(NotInteger),
        _ => cast(operand, ty),
    }
}

/// Promotion, and the check of each result. `with_` gives another number of the same type.
impl Operand {
    /// The same number in the higher of the two types.
    #[inline(always)]
    fn promoted_with(self, other: Self) -> Self {
        self.widened(self.tag | other.tag)
    }

    /// The same number in a type that is no lower. An integer is rounded once.
    #[inline(always)]
    pub(crate) fn widened(self, tag: Tag) -> Self {
        if tag.is_integer() || !self.is_integer() {
            return Self { tag, ..self };
        }
        // Without this hint every real would wait for the conversion too.
        cold_path();
        let integer = self.integer();
        let real = if tag == Tag::FLOAT { f64::from(integer as f32) } else { integer as f64 };
        Self { bits: real.to_bits(), tag }
    }

    /// The higher of the two types.
    #[inline(always)]
    pub(crate) fn common_tag(self, other: Self) -> Tag {
        self.tag | other.tag
    }

    #[inline(always)]
    fn with_bits(self, bits: u64) -> Self {
        Self { bits, ..self }
    }

    /// Drops the bits that the integer type does not have, and extends the sign.
    #[inline(always)]
    pub(super) fn with_low_bits(self, bits: u64) -> Self {
        let sign = self.tag.largest() + 1;
        self.with_bits(((bits & self.own_bits()) ^ sign).wrapping_sub(sign))
    }

    /// A mask for the bits that the integer type has.
    #[inline(always)]
    fn own_bits(self) -> u64 {
        2 * self.tag.largest() + 1
    }

    #[inline(always)]
    pub(super) fn with_integer(self, exact: i64) -> Outcome {
        if self.tag.holds(exact) {
            return Ok(self.with_bits(exact as u64));
        }
        cold_path();
        Err(if exact > 0 { Overflow } else { Underflow })
    }

    /// For the result of an `overflowing_` method. If that is out of range, `is_positive` has its true sign.
    #[inline(always)]
    fn with_checked(self, (wrapped, has_wrapped): (i64, bool), is_positive: bool) -> Outcome {
        let fits = if self.tag.is_narrow() { self.tag.holds(wrapped) } else { !has_wrapped };
        if fits {
            return Ok(self.with_bits(wrapped as u64));
        }
        cold_path();
        Err(if is_positive { Overflow } else { Underflow })
    }

    #[inline(always)]
    pub(super) fn with_real(self, exact: f64) -> Outcome {
        let result = self.rounded(exact);
        if magnitude(result) < magnitude(f64::INFINITY) {
            return Ok(self.with_bits(result.to_bits()));
        }
        cold_path();
        Err(fault_of(result))
    }

    /// For a real that may be zero only if one of its `factors` is.
    #[inline(always)]
    fn with_product<const N: usize>(self, exact: f64, factors: [Self; N]) -> Outcome {
        let result = self.rounded(exact);
        // Subtracting 1 wraps a zero around, so one comparison finds it and an infinity.
        if magnitude(result).wrapping_sub(1) < magnitude(f64::INFINITY) - 1 {
            return Ok(self.with_bits(result.to_bits()));
        }
        cold_path();
        if result != 0.0 {
            return Err(fault_of(result));
        }
        let is_exact = factors.iter().any(|factor| factor.real() == 0.0);
        if is_exact { Ok(self.with_bits(result.to_bits())) } else { Err(RoundsToZero) }
    }

    /// An `f64` has more than twice the digits of an `f32`, so the result of an arithmetic operation
    /// that is rounded to the one and then to the other is as if rounded once.
    #[inline(always)]
    fn rounded(self, exact: f64) -> f64 {
        if self.tag == Tag::FLOAT { f64::from(exact as f32) } else { exact }
    }

    #[inline(always)]
    fn whole(self, round: impl Fn(f64) -> f64) -> Self {
        if self.is_integer() { self } else { self.with_bits(round(self.real()).to_bits()) }
    }

    #[inline(always)]
    fn is_below(self, other: Self) -> bool {
        if self.is_integer() {
            self.integer() < other.integer()
        } else {
            self.real() < other.real()
        }
    }

    #[inline(always)]
    fn shift_count(self) -> Result<u64, ArithmeticError> {
        let is_valid = self.bits < u64::BITS.into() && self.own_bits() >> self.bits != 0;
        if is_valid { Ok(self.bits) } else { Err(Domain) }
    }
}

/// The same as `%`, which takes a step for each bit of the quotient. A rounded quotient is at most 1
/// too large, and then the fused product is exact too.
#[inline(never)]
fn remainder(dividend: f64, divisor: f64) -> f64 {
    let [a, b] = [dividend.abs(), divisor.abs()];
    let quotient = a / b;
    if quotient < EXACT_WHOLE_LIMIT {
        let rest = (-(quotient as i64 as f64)).mul_add(b, a);
        return (if rest < 0.0 { rest + b } else { rest }).copysign(dividend);
    }
    dividend % divisor
}

/// Returns the error for an infinity or a NaN.
#[inline(always)]
fn fault_of(result: f64) -> ArithmeticError {
    match result {
        f64::INFINITY => Overflow,
        f64::NEG_INFINITY => Underflow,
        _ => Domain,
    }
}

/// Without their sign, the bits of reals are ordered like their magnitudes, and a NaN comes last.
#[inline(always)]
pub(super) const fn magnitude(value: f64) -> u64 {
    value.to_bits() << 1
}

/// Arithmetic for embedders.
impl Operand {
    /// `self + right`, in the more precise of the two types.
    ///
    /// # Errors
    ///
    /// That type cannot hold the result.
    pub fn checked_add(self, right: Self) -> Result<Self, ArithmeticError> {
        add(self.promoted_with(right), right.promoted_with(self))
    }

    /// `self - right`, in the more precise of the two types.
    ///
    /// # Errors
    ///
    /// That type cannot hold the result.
    pub fn checked_sub(self, right: Self) -> Result<Self, ArithmeticError> {
        sub(self.promoted_with(right), right.promoted_with(self))
    }

    /// `self * right`, in the more precise of the two types.
    ///
    /// # Errors
    ///
    /// That type cannot hold the result.
    pub fn checked_mul(self, right: Self) -> Result<Self, ArithmeticError> {
        mul(self.promoted_with(right), right.promoted_with(self))
    }

    /// `self / right`, in the more precise of the two types. Integers truncate toward zero.
    ///
    /// # Errors
    ///
    /// `right` is zero, or that type cannot hold the result.
    pub fn checked_div(self, right: Self) -> Result<Self, ArithmeticError> {
        div(self.promoted_with(right), right.promoted_with(self))
    }

    /// The language's `mod`: the remainder of `self / right`, with the sign of `self`.
    ///
    /// # Errors
    ///
    /// `right` is zero.
    pub fn checked_rem(self, right: Self) -> Result<Self, ArithmeticError> {
        rem(self.promoted_with(right), right.promoted_with(self))
    }
}
