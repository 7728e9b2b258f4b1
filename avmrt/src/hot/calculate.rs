//! Arithmetic and comparison on cells. `None` leaves the verdict to the first tier.
//!
//! The type and the stage are always constants here, so each call shrinks to a few machine
//! instructions.

use std::hint::cold_path;

use shared::Type;

use super::op::Stage;

/// `value stage other`, as the bits of a cell.
#[inline(always)]
pub fn calculate(ty: Type, stage: Stage, value: u64, other: u64) -> Option<u64> {
    if stage == Stage::Keep {
        Some(value)
    } else if ty.is_integer() {
        integer(ty, stage, value as i64, other as i64).map(|result| result as u64)
    } else {
        real(ty, stage, value, f64::from_bits(other)).map(f64::to_bits)
    }
}

/// Whether the jump `stage` is taken.
#[inline(always)]
pub fn is_taken(ty: Type, stage: Stage, value: u64, other: u64) -> bool {
    if ty.is_integer() {
        holds(stage, value as i64, other as i64)
    } else {
        holds(stage, f64::from_bits(value), f64::from_bits(other))
    }
}

#[inline(always)]
fn holds<T: PartialOrd>(stage: Stage, value: T, other: T) -> bool {
    match stage {
        Stage::IfLess => value < other,
        Stage::IfAtMost => value <= other,
        Stage::IfGreater => value > other,
        Stage::IfAtLeast => value >= other,
        Stage::IfEqual => value == other,
        Stage::IfUnequal => value != other,
        _ => true,
    }
}

#[inline(always)]
fn integer(ty: Type, stage: Stage, value: i64, other: i64) -> Option<i64> {
    let result = match stage {
        Stage::Add => value + other,
        Stage::Sub => value - other,
        Stage::SubFrom => other - value,
        Stage::Mul => value * other,
        // A remainder cannot leave the range.
        Stage::Mod => return (value as i32).checked_rem(other as i32).map(i64::from),
        Stage::Div => (value as i32).checked_div(other as i32)?.into(),
        Stage::DivInto => (other as i32).checked_div(value as i32)?.into(),
        _ => return None,
    };
    let fits = match ty {
        Type::Int8 => result == i64::from(result as i8),
        Type::Int16 => result == i64::from(result as i16),
        _ => result == i64::from(result as i32),
    };
    fits.then_some(result)
}

#[inline(always)]
fn real(ty: Type, stage: Stage, bits: u64, other: f64) -> Option<f64> {
    // An `f64` has more than twice the digits of an `f32`, so a result that is rounded to the one
    // and then to the other is as if rounded once.
    let round = |exact: f64| if ty == Type::Float { f64::from(exact as f32) } else { exact };
    let value = f64::from_bits(bits);
    let result = round(match stage {
        Stage::FromInteger => return Some(round(bits as i64 as f64)),
        Stage::Add => value + other,
        Stage::Sub => value - other,
        Stage::SubFrom => other - value,
        Stage::Mul => value * other,
        Stage::Div => value / other,
        Stage::DivInto => other / value,
        Stage::Mod => value % other,
        _ => return None,
    });
    // Overflow and a zero divisor both give infinity or NaN. Without its sign, a zero wraps around
    // to above those, so one comparison finds all that needs a second look.
    let magnitude = result.to_bits() << 1;
    let infinity = f64::INFINITY.to_bits() << 1;
    if !matches!(stage, Stage::Mul | Stage::Div | Stage::DivInto) {
        return (magnitude < infinity).then_some(result);
    }
    if magnitude.wrapping_sub(1) < infinity - 1 {
        return Some(result);
    }
    cold_path();
    (result == 0.0 && (value == 0.0 || other == 0.0)).then_some(result)
}
