//! `pow` and the other functions of reals.
//!
//! They come from the crate `libm`. Those of `std` are the platform's, and platforms differ in the
//! last digit.

use super::error::ArithmeticError;
use super::types::Type;
use super::value::Operand;

/// Both numbers are already converted to `ty`.
pub fn power(ty: Type, base: f64, exponent: f64) -> Result<Operand, ArithmeticError> {
    if base == 0.0 && exponent < 0.0 {
        return Err(ArithmeticError::DivisionByZero);
    }
    if ty.is_integer() {
        let base = base as i64;
        let exponent = exponent as i32;
        let sign = if exponent % 2 == 0 { 1.0 } else { base.signum() as f64 };
        let value = match base.checked_pow(exponent.unsigned_abs()) {
            _ if exponent < 0 && base.abs() > 1 => 0.0,
            Some(exact) => exact as f64,
            None => sign * f64::INFINITY,
        };
        return Operand::in_range(ty, value);
    }
    let value = rounded(ty, libm::pow(base, exponent));
    if value.is_nan() {
        Err(ArithmeticError::Domain)
    } else if value == 0.0 && base != 0.0 {
        Err(ArithmeticError::RoundsToZero)
    } else {
        Operand::in_range(ty, value)
    }
}

/// Returns `atan2` as a real of type `ty`.
pub fn angle(ty: Type, y: f64, x: f64) -> Operand {
    Operand { value: rounded(ty, libm::atan2(y, x)), ty }
}

/// Returns the nearest value of a real type.
#[inline(always)]
pub fn rounded(ty: Type, value: f64) -> f64 {
    if ty == Type::Float { f64::from(value as f32) } else { value }
}
