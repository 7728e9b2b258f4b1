//! Operands from text, and the type to suggest for a number that does not fit.

use std::borrow::Cow;
use std::str::FromStr;

use super::arithmetic::ArithmeticError::{Overflow, Underflow};
use super::arithmetic::EXACT_WHOLE_LIMIT;
use super::types::{Type, type_bits};
use super::value::{Operand, exact_operand, from_bits};
use crate::text::rules::{MINUS_SIGNS, character, is_blank};
use crate::trap_kind::TrapKind;

/// Why a text or a Rust number is not an [`Operand`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum OperandError {
    /// The text is not a decimal number.
    #[error("not a decimal number")]
    NotANumber,
    /// The type is an integer, and the number has a point or an exponent.
    #[error("an integer cannot have a fraction or an exponent")]
    NotAnInteger,
    /// A Rust float is NaN or infinite.
    #[error("NaN and infinity are not values")]
    NotFinite,
    /// The number is above the largest value of this type.
    #[error("above the largest {0}")]
    Overflow(Type),
    /// The number is below the lowest value of this type.
    #[error("below the lowest {0}")]
    Underflow(Type),
    /// The number is not zero, but too close to zero for this type.
    #[error("too close to zero for a {0}")]
    RoundsToZero(Type),
    /// The name before the parenthesis is not a type.
    #[error("the type is not int8, int16, int32, int64, float or double")]
    UnknownType,
}

impl OperandError {
    /// The code of the assembly error: `bad-number`, `overflow`, `underflow` or `unknown-type`.
    pub const fn code(self) -> &'static str {
        match self {
            Self::NotANumber | Self::NotAnInteger | Self::NotFinite => "bad-number",
            Self::Overflow(_) => TrapKind::Overflow.code(),
            Self::Underflow(_) | Self::RoundsToZero(_) => TrapKind::Underflow.code(),
            Self::UnknownType => "unknown-type",
        }
    }
}

impl Operand {
    /// Reads the number of a literal, such as `-4.2` or `1e-3`, rounding it once to `ty`. For an
    /// integer type it may also be a bit pattern, such as `0xFF`.
    ///
    /// # Errors
    ///
    /// The text is not a number, or `ty` cannot hold the number.
    pub fn parse(ty: Type, text: &str) -> Result<Self, OperandError> {
        if ty.is_integer()
            && let [b'0', b'x' | b'X', ..] = text.as_bytes()
        {
            return parse_bit_pattern(ty, &text[2..]);
        }
        let number = Decimal::scan(text).ok_or(OperandError::NotANumber)?;
        if ty.is_integer() && !number.is_integer() {
            return Err(OperandError::NotAnInteger);
        }
        let zero = from_bits(ty, 0);
        let value = if ty.is_integer() {
            let magnitude = saturating_value(number.whole);
            let exact = i64::try_from(if number.negative { -magnitude } else { magnitude });
            let error = if number.negative { Underflow } else { Overflow };
            exact.map_or(Err(error), |exact| zero.with_integer(exact))
        } else {
            let magnitude = number.magnitude(ty).ok_or(OperandError::NotANumber)?;
            if magnitude == 0.0 && number.digits().any(|digit| digit != '0') {
                return Err(OperandError::RoundsToZero(ty));
            }
            zero.with_real(if number.negative { -magnitude } else { magnitude })
        };
        value.map_err(|error| match error {
            Overflow => OperandError::Overflow(ty),
            _ => OperandError::Underflow(ty),
        })
    }
}

/// Reads what stands between the parentheses of a literal: a number, or a character such as `'a'`.
///
/// # Errors
///
/// The same as for [`Operand::parse`].
#[inline]
pub fn parse_literal(ty: Type, text: &str) -> Result<Operand, OperandError> {
    match (character(text), ty) {
        (Some(byte), Type::Int8) => Ok((byte as i8).into()),
        (Some(byte), _) if ty.is_integer() => Ok(from_bits(ty, byte.into())),
        _ => Operand::parse(ty, text),
    }
}

/// Reads what `--set` accepts: a literal such as `int8(3)`, or a bare number. That is an `int32`
/// if it is written as an integer, or an `int64` if it needs that, and otherwise a `double`.
impl FromStr for Operand {
    type Err = OperandError;

    fn from_str(text: &str) -> Result<Self, OperandError> {
        let text = text.trim_matches(is_blank);
        if let Some((name, number)) = text.strip_suffix(')').and_then(|text| text.split_once('(')) {
            let ty = Type::from_name(name.trim_matches(is_blank));
            return parse_literal(
                ty.ok_or(OperandError::UnknownType)?,
                number.trim_matches(is_blank),
            );
        }
        match Self::parse(Type::Int32, text) {
            Err(OperandError::NotAnInteger) => Self::parse(Type::Double, text),
            Err(OperandError::Overflow(_) | OperandError::Underflow(_)) => {
                Self::parse(Type::Int64, text)
            }
            integer => integer,
        }
    }
}

macro_rules! try_from_float {
    ($($rust:ty => $ty:ident),*) => {$(
        impl TryFrom<$rust> for Operand {
            type Error = OperandError;

            #[inline]
            fn try_from(value: $rust) -> Result<Self, OperandError> {
                exact_operand(Type::$ty, value.into()).ok_or(OperandError::NotFinite)
            }
        }
    )*};
}
try_from_float!(f32 => Float, f64 => Double);

/// Returns the types to suggest for a number that `ty` cannot hold, narrowest first. `float` is not
/// among them: an integer is meant exactly, and a `float` would round a large one.
pub fn wider_types(ty: Type) -> impl Iterator<Item = Type> {
    Type::ALL.iter().copied().filter(move |&wider| wider > ty && wider != Type::Float)
}

/// Whether `ty` holds the number in `text`. One that is written as an integer must stay exact.
pub fn holds(ty: Type, text: &str) -> bool {
    let may_round = !ty.is_integer() && !text.contains(['.', 'e', 'E']);
    Operand::parse(ty, text).is_ok_and(|it| !may_round || it.to_f64().abs() < EXACT_WHOLE_LIMIT)
}

/// Returns the narrowest type that [`holds`] a number which `ty` does not.
pub fn wider_type_for(ty: Type, text: &str) -> Option<Type> {
    wider_types(ty).find(|&wider| holds(wider, text))
}

/// The parts of a well-formed number.
struct Decimal<'a> {
    negative: bool,
    /// Everything after the sign.
    unsigned: &'a str,
    whole: &'a str,
    fraction: &'a str,
    exponent: i64,
}

impl<'a> Decimal<'a> {
    fn scan(text: &'a str) -> Option<Self> {
        let (negative, unsigned) = split_sign(text);
        let (whole, rest) = split_digits(unsigned);
        let (fraction, rest) = rest.strip_prefix('.').map_or(("", rest), split_digits);
        let exponent = if rest.is_empty() {
            0
        } else {
            let (negative, rest) = split_sign(rest.strip_prefix(['e', 'E'])?);
            let (digits, "") = split_digits(rest) else { return None };
            let magnitude = (!digits.is_empty())
                .then(|| saturating_value(digits).min(i64::MAX.into()) as i64)?;
            if negative { -magnitude } else { magnitude }
        };
        let has_digits = !whole.is_empty() || !fraction.is_empty();
        has_digits.then_some(Self { negative, unsigned, whole, fraction, exponent })
    }

    fn is_integer(&self) -> bool {
        self.whole.len() == self.unsigned.len()
    }

    fn digits(&self) -> impl Iterator<Item = char> {
        self.whole.chars().chain(self.fraction.chars())
    }

    fn magnitude(&self, ty: Type) -> Option<f64> {
        match ty {
            Type::Float => self.for_std().parse::<f32>().ok().map(f64::from),
            _ => self.for_std().parse().ok(),
        }
    }

    /// The magnitude in a form that `std` reads correctly. It clamps a huge exponent, and knows
    /// only the ASCII minus, so unusual numbers are rewritten as `0.ddd` with a small exponent.
    fn for_std(&self) -> Cow<'a, str> {
        // Halfway between two doubles there are at most 768 digits. Later ones only break ties.
        const DECISIVE_DIGITS: usize = 800;
        if self.unsigned.len() <= DECISIVE_DIGITS && self.unsigned.is_ascii() {
            return self.unsigned.into();
        }
        let zeros = self.digits().take_while(|&digit| digit == '0').count();
        let mut digits = self.digits().skip(zeros);
        let decisive: String = digits.by_ref().take(DECISIVE_DIGITS).collect();
        let tie_breaker = u8::from(digits.any(|digit| digit != '0'));
        let exponent = self.exponent.saturating_add(self.whole.len() as i64 - zeros as i64);
        format!("0.{decisive}{tie_breaker}e{}", exponent.clamp(-9999, 9999)).into()
    }
}

fn parse_bit_pattern(ty: Type, digits: &str) -> Result<Operand, OperandError> {
    if digits.is_empty() || !digits.bytes().all(|digit| digit.is_ascii_hexdigit()) {
        return Err(OperandError::NotANumber);
    }
    match u64::from_str_radix(digits, 16) {
        Ok(bits) if bits.leading_zeros() >= u64::BITS - type_bits(ty) => {
            Ok(from_bits(ty, 0).with_low_bits(bits))
        }
        _ => Err(OperandError::Overflow(ty)),
    }
}

fn split_sign(text: &str) -> (bool, &str) {
    match text.strip_prefix(MINUS_SIGNS) {
        Some(rest) => (true, rest),
        None => (false, text.strip_prefix('+').unwrap_or(text)),
    }
}

fn split_digits(text: &str) -> (&str, &str) {
    text.split_at(text.bytes().take_while(u8::is_ascii_digit).count())
}

fn saturating_value(digits: &str) -> i128 {
    let append =
        |value: u64, digit| value.saturating_mul(10).saturating_add(u64::from(digit - b'0'));
    digits.bytes().fold(0, append).into()
}
