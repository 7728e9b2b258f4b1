//! Operands as text.

use std::fmt::{self, Debug, Display, Write};

use super::types::Type;
use super::value::Operand;

impl Operand {
    /// Displays it with its type, as source text would give it: `int8(5)`.
    pub fn literal(self) -> impl Display {
        fmt::from_fn(move |out| write!(out, "{}({self})", self.ty()))
    }

    /// The shortest digits that read back the same. Unlike `std`, `zmij` breaks ties to even.
    #[inline]
    fn shortest(self, buffer: &mut zmij::Buffer) -> &str {
        match self.ty() {
            Type::Float => buffer.format_finite(self.real() as f32),
            _ => buffer.format_finite(self.real()),
        }
    }
}

/// Like [`Operand::literal`], but with an exponent in place of a long run of zeros.
pub fn compact(operand: Operand) -> impl Display {
    fmt::from_fn(move |out| {
        if operand.is_integer()
            || operand.real() == 0.0
            || (1e-7..1e16).contains(&operand.real().abs())
        {
            write!(out, "{}", operand.literal())
        } else {
            write!(out, "{}({})", operand.ty(), operand.shortest(&mut zmij::Buffer::new()))
        }
    })
}

/// Writes what `dump` prints, without the overhead of a `Formatter`.
#[inline]
pub fn write_operand(operand: Operand, out: &mut impl Write) -> fmt::Result {
    if operand.is_integer() {
        return out.write_str(itoa::Buffer::new().format(operand.integer()));
    }
    let mut buffer = zmij::Buffer::new();
    let text = operand.shortest(&mut buffer);
    // Only very small and very large numbers have an exponent. Testing the value first is
    // faster than searching every text for an `e`.
    if !(1e-4..1e6).contains(&operand.real().abs())
        && let Some((digits, exponent)) = text.split_once('e')
    {
        return write_positional(out, digits, exponent.parse().map_err(|_| fmt::Error)?);
    }
    out.write_str(text.strip_suffix(".0").unwrap_or(text))
}

/// The range of a type as a sentence, for messages.
pub fn describe_range(ty: Type) -> String {
    match ty {
        Type::Float => "float holds 0 and magnitudes from 1e-45 to 3.4028235e38".into(),
        Type::Double => {
            "double holds 0 and magnitudes from 5e-324 to 1.7976931348623157e308".into()
        }
        _ => format!("{ty} holds {} to {}", ty.lowest(), ty.largest()),
    }
}

/// Writes `d.ddd` times ten to the `exponent` without the exponent.
#[cold]
fn write_positional(out: &mut impl Write, digits: &str, exponent: isize) -> fmt::Result {
    let (sign, digits) = digits.split_at(usize::from(digits.starts_with('-')));
    let (first, rest) = digits.split_once('.').unwrap_or((digits, ""));
    let places = exponent.unsigned_abs();
    if exponent < 0 {
        write!(out, "{sign}0.{first:0>places$}{rest}")
    } else if places >= rest.len() {
        write!(out, "{sign}{first}{rest:0<places$}")
    } else {
        write!(out, "{sign}{first}{}.{}", &rest[..places], &rest[places..])
    }
}

/// The text that `dump` prints: the shortest decimal that reads back to the same value, with no
/// exponent and no trailing `.0`.
impl Display for Operand {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        if out.width().is_none() {
            return write_operand(*self, out);
        }
        let mut text = String::new();
        write_operand(*self, &mut text)?;
        out.pad_integral(!text.starts_with('-'), "", text.trim_start_matches('-'))
    }
}

impl Debug for Operand {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}", compact(*self))
    }
}
