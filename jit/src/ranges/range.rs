//! A range of numbers, and arithmetic on ranges.
//!
//! Rounding never changes the order of two numbers. So the bounds of a result come from the same
//! operation on the bounds of its operands, and need no margin. Only those of a large integer do,
//! since that is not rounded as they are. `tests.rs` holds these rules to
//! those of `shared/src/operand/arithmetic.rs`.

use std::cmp::Ordering;

use shared::Type;
use shared::internal::{Condition, EXACT_WHOLE_LIMIT, Operation, type_bits};

/// A bound that keeps growing jumps to the next of these. The last but one is there for a counter
/// that is below some `int32`.
const STEPS: [i32; 14] = [
    0,
    1,
    15,
    255,
    1023,
    4095,
    16_383,
    32_767,
    65_535,
    0xf_ffff,
    0xff_ffff,
    0x3fff_ffff,
    i32::MAX - 1,
    i32::MAX,
];

/// A sum that is not zero is above this share of its lesser operand: it is a multiple of that
/// operand's last digit.
const LAST_DIGIT: f64 = f64::EPSILON / 4.0;

/// What is known of a number. The bounds of an integer are whole, but it may lie between two `f64`s.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Range {
    pub low: f64,
    pub high: f64,
    /// Unless the number is zero, its magnitude is at least this. For a result, 0 here means that
    /// it may underflow.
    pub least: f64,
}

impl Range {
    /// Any number of any type.
    pub const ANY: Self = Self { low: f64::MIN, high: f64::MAX, least: f64::from_bits(1) };

    /// A result that may be out of range in every way.
    const UNKNOWN: Self = Self::between(f64::NEG_INFINITY, f64::INFINITY);

    pub const fn between(low: f64, high: f64) -> Self {
        Self { low, high, least: 0.0 }
    }

    pub fn exactly(value: f64) -> Self {
        Self { least: if value == 0.0 { 1.0 } else { value.abs() }, ..Self::between(value, value) }
    }

    /// The least range that holds the number in a cell.
    pub fn of_bits(is_integer: bool, bits: u64) -> Self {
        if !is_integer {
            return Self::exactly(f64::from_bits(bits));
        }
        let nearest = bits as i64 as f64;
        match (nearest as i128).cmp(&(bits as i64).into()) {
            Ordering::Equal => Self::exactly(nearest),
            Ordering::Less => Self { least: 1.0, ..Self::between(nearest, nearest.next_up()) },
            Ordering::Greater => Self { least: 1.0, ..Self::between(nearest.next_down(), nearest) },
        }
    }

    pub fn of_type(ty: Type) -> Self {
        let least = match ty {
            Type::Float => f32::from_bits(1).into(),
            Type::Double => f64::from_bits(1),
            _ => 1.0,
        };
        Self { low: ty.lowest().to_f64(), high: ty.largest().to_f64(), least }
    }

    pub fn contains(self, value: f64) -> bool {
        (self.low..=self.high).contains(&value) && (value == 0.0 || value.abs() >= self.least)
    }

    /// Whether it holds a range from [`of_bits`](Self::of_bits).
    pub fn covers(self, number: Self) -> bool {
        self.contains(number.low) && self.contains(number.high)
    }

    /// Whether a result cannot be above or below the type.
    pub fn fits(self, ty: Type) -> bool {
        let Self { low, high, .. } = Self::of_type(ty);
        // The largest `int64` was rounded up.
        self.low >= low && if ty == Type::Int64 { self.high < high } else { self.high <= high }
    }

    pub fn may_underflow(self) -> bool {
        self.least == 0.0
    }

    pub fn may_be_negative(self) -> bool {
        self.low < 0.0
    }

    /// The only integer in it, if there is just one.
    pub fn constant(self) -> Option<i64> {
        (self.low == self.high).then_some(self.low as i64)
    }

    /// The part that is also in `limits`. If there is none, no run gets here, and any range is right.
    pub fn within(self, limits: Self) -> Self {
        let low = self.low.max(limits.low);
        let high = self.high.min(limits.high);
        let least = self.least.max(limits.least).max(low).max(-high).min(f64::MAX);
        if low <= high { Self { low, high, least } } else { limits }
    }

    /// The least range that holds both.
    pub fn or(self, other: Self) -> Self {
        Self {
            low: self.low.min(other.low),
            high: self.high.max(other.high),
            least: self.least.min(other.least),
        }
    }

    /// A range that holds both. It grows in large steps, so that a loop soon stops changing it. The
    /// `limits` of counted loops are steps too.
    pub fn widened(self, other: Self, limits: &[f64]) -> Self {
        let steps = || STEPS.into_iter().map(f64::from).chain(limits.iter().copied());
        let step_up = |bound: f64| steps().filter(|&step| step >= bound).reduce(f64::min);
        let high = if other.high > self.high { step_up(other.high) } else { Some(self.high) };
        let low = match other.low {
            low if low >= self.low => Some(self.low),
            1.0.. => Some(1.0),
            0.0.. => Some(0.0),
            low => step_up(-low - 1.0).map(|step| -step - 1.0),
        };
        let least = match other.least {
            least if least >= self.least => self.least,
            1.0.. => 1.0,
            _ => Self::ANY.least,
        };
        Self { low: low.unwrap_or(f64::MIN), high: high.unwrap_or(f64::MAX), least }
    }

    /// Whether `self condition other` holds for all their numbers.
    pub fn always(self, condition: Condition, other: Self) -> bool {
        match condition {
            Condition::Equal => self.high <= other.low && self.low >= other.high,
            Condition::NotEqual => self.high < other.low || self.low > other.high,
            Condition::Less => self.high < other.low,
            Condition::LessOrEqual => self.high <= other.low,
            Condition::Greater => self.low > other.high,
            Condition::GreaterOrEqual => self.low >= other.high,
        }
    }

    /// What is left of it if `self condition other` holds.
    pub fn given(self, ty: Type, condition: Condition, other: Self) -> Self {
        let gap = if ty.is_integer() { 1.0 } else { 0.0 };
        let Self { low, high, .. } = self;
        let limits = match condition {
            Condition::Equal => other,
            Condition::NotEqual if other.low != other.high => self,
            Condition::NotEqual if other.low == low => Self::between(low + gap, high),
            Condition::NotEqual if other.low == high => Self::between(low, high - gap),
            Condition::NotEqual => self,
            Condition::Less => Self::between(low, other.high - gap),
            Condition::LessOrEqual => Self::between(low, other.high),
            Condition::Greater => Self::between(other.low + gap, high),
            Condition::GreaterOrEqual => Self::between(other.low, high),
        };
        limits.with_margin(ty).within(self)
    }

    /// The result of `cast`, before it is checked. So is that of the next function.
    pub fn cast(self, from: Type, ty: Type) -> Self {
        // A real may not be checked yet, and then its range may be wrong. That of an integer never is.
        if ty.is_integer() && !from.is_integer() { Self::UNKNOWN } else { self.rounded(ty) }
    }

    /// Nothing is known of an operation without an arm here, so its result is always checked.
    pub fn calculate(self, ty: Type, operation: Operation, b: Self) -> Self {
        let a @ Self { low, high, least } = self;
        let lesser = a.least.min(b.least);
        let of_sum = (lesser * LAST_DIGIT).max(Self::of_type(ty).least);
        let result = match operation {
            Operation::Add => Self { least: of_sum, ..a.corners(b, |a, b| a + b) },
            Operation::Sub => Self { least: of_sum, ..a.corners(b, |a, b| a - b) },
            Operation::Mul => Self { least: a.least * b.least, ..a.corners(b, |a, b| a * b) },
            Operation::Min => Self { least: lesser, ..a.corners(b, f64::min) },
            Operation::Max => Self { least: lesser, ..a.corners(b, f64::max) },
            Operation::Neg => Self { low: -high, high: -low, least },
            Operation::Abs => Self { low: 0.0, high: a.magnitude(), least },
            Operation::Not => Self::between(-high - 1.0, -low - 1.0),
            Operation::Floor | Operation::Ceil | Operation::Round => {
                Self { low: low.floor(), high: high.ceil(), least: 1.0 }
            }
            Operation::Wadd => a.calculate(ty, Operation::Add, b).wrapped(ty),
            Operation::Wsub => a.calculate(ty, Operation::Sub, b).wrapped(ty),
            Operation::Wmul => a.calculate(ty, Operation::Mul, b).wrapped(ty),
            _ if ty.is_integer() => a.integer_binary(ty, operation, b),
            Operation::Div => {
                let bounds =
                    if b.contains(0.0) { Self::UNKNOWN } else { a.corners(b, |a, b| a / b) };
                Self { least: a.least / b.magnitude(), ..bounds }
            }
            Operation::Sqrt => {
                let [low, high, least] = [low, high, least].map(|it| it.max(0.0).sqrt());
                Self { low, high, least }
            }
            Operation::Sin | Operation::Cos => Self::between(-1.0, 1.0),
            _ => Self::UNKNOWN,
        };
        result.rounded(ty).with_margin(ty)
    }

    fn integer_binary(self, ty: Type, operation: Operation, b: Self) -> Self {
        let a = self;
        let up_to = |high| Self::between(0.0, high);
        match (operation, a.may_be_negative(), b.may_be_negative()) {
            (Operation::Div, _, false) => {
                let divisor = Self::between(b.low.max(1.0), b.high.max(1.0));
                let Self { low, high, .. } = a.corners(divisor, |a, b| a / b);
                // A large dividend can round a quotient up to a whole number.
                let margin = if a.magnitude() < EXACT_WHOLE_LIMIT { 0.0 } else { f64::EPSILON };
                Self::between(
                    (low - low.abs() * margin).trunc(),
                    (high + high.abs() * margin).trunc(),
                )
            }
            (Operation::Div, _, true) => Self::between(-a.magnitude(), a.magnitude()),
            (Operation::Mod, _, _) => {
                let largest = (b.magnitude() - 1.0).max(0.0);
                Self::between(a.low.clamp(-largest, 0.0), a.high.clamp(0.0, largest))
            }
            (Operation::And, false, false) => up_to(a.high.min(b.high)),
            (Operation::And, true, false) => up_to(b.high),
            (Operation::And | Operation::Shr, false, _) => up_to(a.high),
            (Operation::Or | Operation::Xor, false, false) => up_to(a.high + b.high),
            (Operation::Shr, true, _) if b.low >= 1.0 => {
                up_to((u64::MAX >> (u64::BITS - type_bits(ty)) >> b.low.min(63.0) as u32) as f64)
            }
            _ => Self::UNKNOWN,
        }
    }

    fn wrapped(self, ty: Type) -> Self {
        if self.fits(ty) { self } else { Self::of_type(ty) }
    }

    /// For an integer: moves outward each bound that is so large that it may have been rounded.
    fn with_margin(self, ty: Type) -> Self {
        let is_exact = |bound: f64| !ty.is_integer() || bound.abs() < EXACT_WHOLE_LIMIT;
        Self {
            low: if is_exact(self.low) { self.low } else { self.low.next_down() },
            high: if is_exact(self.high) { self.high } else { self.high.next_up() },
            least: if is_exact(self.least) { self.least } else { 1.0 },
        }
    }

    pub fn magnitude(self) -> f64 {
        self.high.max(-self.low)
    }

    /// For an operation that has its extremes where both operands have theirs.
    fn corners(self, other: Self, operation: fn(f64, f64) -> f64) -> Self {
        let [[a, b], [c, d]] = [self.low, self.high]
            .map(|left| [other.low, other.high].map(|right| operation(left, right)));
        Self::between(a.min(b).min(c.min(d)), a.max(b).max(c.max(d)))
    }

    fn rounded(self, ty: Type) -> Self {
        let round = |exact: f64| if ty == Type::Float { f64::from(exact as f32) } else { exact };
        Self { low: round(self.low), high: round(self.high), least: round(self.least) }
    }
}
