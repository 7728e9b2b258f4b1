//! Arithmetic, comparison and array access on the bits of cells. `None` means: bail out.
//!
//! The type, the head and the tail are always constants here, so each call shrinks to a few machine
//! instructions.

use std::hint::cold_path;

use avm_ir::{from_bits, to_bits};
use shared::Type;
use shared::internal::{Array, Operation, UnaryOperation, cast, nearest_whole, type_bits};

use super::form::{Head, Tail};

/// `a head b`, for any head that does not read an array.
#[inline(always)]
pub fn apply_head(ty: Type, head: Head, a: u64, b: u64) -> Option<u64> {
    // These take so long that the first tier's own code serves.
    let binary = |it: Operation| it.apply(from_bits(ty, a)?, from_bits(ty, b)?).ok().map(to_bits);
    let unary = |it: UnaryOperation| it.apply(from_bits(ty, a)?).ok().map(to_bits);
    match head {
        Head::Read => Some(a),
        Head::Pow => binary(Operation::Pow),
        Head::Atan2 => binary(Operation::Atan2),
        Head::Sin => unary(UnaryOperation::Sin),
        Head::Cos => unary(UnaryOperation::Cos),
        Head::Tan => unary(UnaryOperation::Tan),
        Head::Exp => unary(UnaryOperation::Exp),
        Head::Log => unary(UnaryOperation::Log),
        Head::FromReal if ty.is_integer() => {
            in_range(ty, f64::from_bits(a) as i64).map(|it| it as u64)
        }
        Head::FromReal => cast(from_bits(Type::Double, a)?, ty).ok().map(to_bits),
        _ if ty.is_integer() => integer(ty, head, a as i64, b as i64).map(|result| result as u64),
        _ => real(ty, head, a, f64::from_bits(b)).map(f64::to_bits),
    }
}

/// `value tail c`, for an arithmetic tail.
#[inline(always)]
pub fn apply_tail(ty: Type, tail: Tail, value: u64, c: u64) -> Option<u64> {
    match tail {
        Tail::Add => apply_head(ty, Head::Add, value, c),
        Tail::Sub => apply_head(ty, Head::Sub, value, c),
        Tail::Mul => apply_head(ty, Head::Mul, value, c),
        Tail::Div => apply_head(ty, Head::Div, value, c),
        Tail::Mod => apply_head(ty, Head::Mod, value, c),
        Tail::And => apply_head(ty, Head::And, value, c),
        Tail::Or => apply_head(ty, Head::Or, value, c),
        Tail::Xor => apply_head(ty, Head::Xor, value, c),
        Tail::SubFrom => apply_head(ty, Head::Sub, c, value),
        Tail::DivInto => apply_head(ty, Head::Div, c, value),
        _ => None,
    }
}

/// Whether a jump is taken.
#[inline(always)]
pub fn is_taken(ty: Type, tail: Tail, value: u64, c: u64) -> bool {
    if ty.is_integer() {
        holds(tail, value as i64, c as i64)
    } else {
        holds(tail, f64::from_bits(value), f64::from_bits(c))
    }
}

/// A negative index is a huge `u64`, so one comparison checks both ends.
#[inline(always)]
pub fn get(ty: Type, array: &Array, index: u64) -> Option<u64> {
    let index = usize::try_from(index).ok()?;
    Some(match (ty, array) {
        (Type::Int8, Array::Int8(elements)) => *elements.get(index)? as u64,
        (Type::Int16, Array::Int16(elements)) => *elements.get(index)? as u64,
        (Type::Int32, Array::Int32(elements)) => *elements.get(index)? as u64,
        (Type::Float, Array::Float(elements)) => f64::from(*elements.get(index)?).to_bits(),
        (Type::Double, Array::Double(elements)) => elements.get(index)?.to_bits(),
        _ => return None,
    })
}

#[inline(always)]
pub fn put(ty: Type, array: &mut Array, index: u64, value: u64) -> Option<()> {
    let index = usize::try_from(index).ok()?;
    match (ty, array) {
        (Type::Int8, Array::Int8(elements)) => *elements.get_mut(index)? = value as i8,
        (Type::Int16, Array::Int16(elements)) => *elements.get_mut(index)? = value as i16,
        (Type::Int32, Array::Int32(elements)) => *elements.get_mut(index)? = value as i32,
        (Type::Float, Array::Float(elements)) => {
            *elements.get_mut(index)? = f64::from_bits(value) as f32
        }
        (Type::Double, Array::Double(elements)) => {
            *elements.get_mut(index)? = f64::from_bits(value)
        }
        _ => return None,
    }
    Some(())
}

#[inline(always)]
fn holds<T: PartialOrd>(tail: Tail, value: T, c: T) -> bool {
    match tail {
        Tail::IfLess => value < c,
        Tail::IfLessOrEqual => value <= c,
        Tail::IfGreater => value > c,
        Tail::IfGreaterOrEqual => value >= c,
        Tail::IfEqual => value == c,
        Tail::IfNotEqual => value != c,
        _ => true,
    }
}

/// Drops the bits that `ty` does not have, and extends the sign.
#[inline(always)]
fn wrap(ty: Type, value: i64) -> i64 {
    match ty {
        Type::Int8 => (value as i8).into(),
        Type::Int16 => (value as i16).into(),
        _ => (value as i32).into(),
    }
}

#[inline(always)]
fn in_range(ty: Type, value: i64) -> Option<i64> {
    (wrap(ty, value) == value).then_some(value)
}

#[inline(always)]
fn integer(ty: Type, head: Head, a: i64, b: i64) -> Option<i64> {
    let bits = u64::from(type_bits(ty));
    match head {
        Head::Add => in_range(ty, a + b),
        Head::Sub => in_range(ty, a - b),
        Head::Mul => in_range(ty, a * b),
        Head::Div => in_range(ty, (a as i32).checked_div(b as i32)?.into()),
        Head::Mod => (a as i32).checked_rem(b as i32).map(i64::from),
        Head::Min => Some(a.min(b)),
        Head::Max => Some(a.max(b)),
        Head::And => Some(a & b),
        Head::Or => Some(a | b),
        Head::Xor => Some(a ^ b),
        Head::Shl => ((b as u64) < bits).then(|| wrap(ty, a << b)),
        Head::Shr => ((b as u64) < bits).then(|| wrap(ty, (a & ((1 << bits) - 1)) >> b)),
        Head::Neg => in_range(ty, -a),
        Head::Abs => in_range(ty, a.abs()),
        Head::Not => Some(!a),
        Head::FromInteger => in_range(ty, a),
        _ => None,
    }
}

#[inline(always)]
fn real(ty: Type, head: Head, a_bits: u64, b: f64) -> Option<f64> {
    // An `f64` has more than twice the digits of an `f32`, so a result that is rounded to the one
    // and then to the other is as if rounded once.
    let round = |exact: f64| if ty == Type::Float { f64::from(exact as f32) } else { exact };
    let a = f64::from_bits(a_bits);
    let result = round(match head {
        Head::FromInteger => return Some(round(a_bits as i64 as f64)),
        Head::Neg => return Some(-a),
        Head::Abs => return Some(a.abs()),
        Head::Floor => return Some(a.floor()),
        Head::Ceil => return Some(a.ceil()),
        Head::Round => return Some(nearest_whole(a)),
        Head::Min => return Some(if b < a { b } else { a }),
        Head::Max => return Some(if b > a { b } else { a }),
        Head::Add => a + b,
        Head::Sub => a - b,
        Head::Mul => a * b,
        Head::Div => a / b,
        Head::Mod => a % b,
        Head::Sqrt => a.sqrt(),
        _ => return None,
    });
    // Overflow, a zero divisor and the root of a negative number all give infinity or NaN. Without
    // the sign, the bits of those are above the bits of every finite number.
    let magnitude = result.to_bits() << 1;
    let infinity = f64::INFINITY.to_bits() << 1;
    if !matches!(head, Head::Mul | Head::Div) {
        return (magnitude < infinity).then_some(result);
    }
    // A zero here may be an underflow. Subtracting 1 wraps it around, so one comparison finds both.
    if magnitude.wrapping_sub(1) < infinity - 1 {
        return Some(result);
    }
    cold_path();
    (result == 0.0 && (a == 0.0 || b == 0.0)).then_some(result)
}
