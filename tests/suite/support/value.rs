//! The numbers of the reference interpreter. They share no arithmetic with the real ones.

use std::cmp::Ordering;

use avmrt::Operand;

#[derive(Clone, Copy, Debug)]
pub enum Value {
    /// A width in bits, and a number.
    Int(u32, i64),
    Float(f32),
    Double(f64),
}

pub type Code = &'static str;

impl Value {
    pub fn parse(literal: &str) -> Self {
        let (ty, number) = literal.strip_suffix(')').unwrap().split_once('(').unwrap();
        match ty {
            "float" => Self::Float(number.parse().unwrap()),
            "double" => Self::Double(number.parse().unwrap()),
            _ => Self::Int(ty["int".len()..].parse().unwrap(), number.parse().unwrap()),
        }
    }

    pub fn operand(self) -> Operand {
        match self {
            Self::Int(8, number) => i8::try_from(number).unwrap().into(),
            Self::Int(16, number) => i16::try_from(number).unwrap().into(),
            Self::Int(64, number) => number.into(),
            Self::Int(_, number) => i32::try_from(number).unwrap().into(),
            Self::Float(number) => number.try_into().unwrap(),
            Self::Double(number) => number.try_into().unwrap(),
        }
    }

    /// The nearest `f64`. It is exact for all but an `int64`.
    pub fn real(self) -> f64 {
        match self {
            Self::Int(_, number) => number as f64,
            Self::Float(number) => number.into(),
            Self::Double(number) => number,
        }
    }

    pub fn type_name(self) -> String {
        self.operand().ty().to_string()
    }

    pub fn integer(self) -> Result<i64, Code> {
        if let Self::Int(_, number) = self { Ok(number) } else { Err("not-integer") }
    }

    pub fn compare(self, other: Self) -> Ordering {
        // A whole part and a fraction. A real beyond every integer keeps its order by the second.
        let parts = |value: Self| match value {
            Self::Int(_, number) => (number.into(), 0.0),
            _ if value.real().abs() > 1e30 => (value.real() as i128, value.real()),
            _ => (value.real() as i128, value.real().fract()),
        };
        parts(self).partial_cmp(&parts(other)).unwrap()
    }

    fn of_integer(bits: u32, number: i128) -> Result<Self, Code> {
        match number {
            _ if number >= 1 << (bits - 1) => Err("overflow"),
            _ if number < -1 << (bits - 1) => Err("underflow"),
            _ => Ok(Self::Int(bits, number as i64)),
        }
    }

    /// The same number in the type with this name, as `cast` makes it.
    pub fn to(self, ty: &str) -> Result<Self, Code> {
        match (self, ty) {
            (Self::Int(_, number), "float") => Ok(Self::Float(number as f32)),
            (Self::Int(_, number), _) if let Some(bits) = ty.strip_prefix("int") => {
                Self::of_integer(bits.parse().unwrap(), number.into())
            }
            _ => Self::cast(ty, self.real()),
        }
    }

    /// `number` as a value of the type with this name.
    pub fn cast(ty: &str, number: f64) -> Result<Self, Code> {
        let value = match ty {
            "float" => Self::Float(number as f32),
            "double" => Self::Double(number),
            _ => return Self::of_integer(ty["int".len()..].parse().unwrap(), number as i128),
        };
        match value.real() {
            f64::INFINITY => Err("overflow"),
            f64::NEG_INFINITY => Err("underflow"),
            0.0 if ty == "float" && number != 0.0 => Err("underflow"),
            _ => Ok(value),
        }
    }

    pub fn unary(self, mnemonic: &str) -> Result<Self, Code> {
        match (mnemonic, self) {
            ("not", Self::Int(bits, number)) => Self::of_integer(bits, -1 - i128::from(number)),
            ("not", _) => Err("not-integer"),
            ("neg", Self::Int(bits, number)) => Self::of_integer(bits, -i128::from(number)),
            ("abs", Self::Int(bits, number)) => Self::of_integer(bits, i128::from(number).abs()),
            ("floor" | "ceil" | "round", Self::Int(..)) => Ok(self),
            ("neg", _) => Self::cast(&self.type_name(), -self.real()),
            ("abs", _) => Self::cast(&self.type_name(), self.real().abs()),
            ("floor", _) => Self::cast(&self.type_name(), f64::floor(self.real())),
            ("ceil", _) => Self::cast(&self.type_name(), f64::ceil(self.real())),
            ("round", _) => Self::cast(&self.type_name(), nearest_whole(self.real())),
            ("sin", _) => self.with_result(pxfm::f_sin(self.real())),
            ("cos", _) => self.with_result(pxfm::f_cos(self.real())),
            ("tan", _) => self.with_result(pxfm::f_tan(self.real())),
            ("exp", _) => match self.with_result(pxfm::f_exp(self.real()))? {
                power if power.real() == 0.0 => Err("underflow"),
                power => Ok(power),
            },
            ("log" | "log2" | "log10", _) if self.real() <= 0.0 => Err("domain"),
            ("log", _) => self.with_result(pxfm::f_log(self.real())),
            ("log2", _) => self.with_result(pxfm::f_log2(self.real())),
            ("log10", _) => self.with_result(pxfm::f_log10(self.real())),
            ("asin" | "acos", _) if self.real().abs() > 1.0 => Err("domain"),
            ("asin", _) => self.with_result(pxfm::f_asin(self.real())),
            ("acos", _) => self.with_result(pxfm::f_acos(self.real())),
            _ if self.real() < 0.0 => Err("domain"),
            (_, Self::Float(number)) => Ok(Self::Float(number.sqrt())),
            _ => Ok(Self::Double(self.real().sqrt())),
        }
    }

    /// The result of a function of reals for this operand.
    fn with_result(self, result: f64) -> Result<Self, Code> {
        let is_float = matches!(self, Self::Float(_));
        let value = if is_float { Self::Float(result as f32) } else { Self::Double(result) };
        if value.real().is_finite() { Ok(value) } else { Err("overflow") }
    }

    pub fn binary(self, mnemonic: &str, right: Self) -> Result<Self, Code> {
        let ty = self.operand().ty().max(right.operand().ty()).to_string();
        let a = self.to(&ty)?;
        let b = right.to(&ty)?;
        match mnemonic {
            "min" => Ok(if b.compare(a).is_lt() { b } else { a }),
            "max" => Ok(if b.compare(a).is_gt() { b } else { a }),
            "pow" => a.power(b),
            "atan2" => a.with_result(pxfm::f_atan2(a.real(), b.real())),
            "and" | "or" | "xor" | "shl" | "shr" => a.bitwise(mnemonic, b),
            "wadd" | "wsub" | "wmul" => a.wrapping(mnemonic, b),
            _ => a.calculate(mnemonic, b),
        }
    }

    fn power(self, exponent: Self) -> Result<Self, Code> {
        if let (Self::Int(bits, base @ (..-1 | 2..)), Self::Int(_, times)) = (self, exponent) {
            let power = (0..times.min(130 + times % 2))
                .fold(1, |it: i128, _| it.saturating_mul(base.into()));
            return Self::of_integer(bits, if times < 0 { 0 } else { power });
        }
        if let (Self::Int(bits, -1), Self::Int(_, times)) = (self, exponent) {
            return Ok(Self::Int(bits, if times % 2 == 0 { 1 } else { -1 }));
        }
        let base = self.real();
        let ty = self.type_name();
        match pxfm::f_pow(base, exponent.real()) {
            _ if base == 0.0 && exponent.real() < 0.0 => Err("division-by-zero"),
            result if result.is_nan() => Err("domain"),
            0.0 if base != 0.0 && self.integer().is_err() => Err("underflow"),
            result => Self::cast(&ty, result),
        }
    }

    fn wrapping(self, mnemonic: &str, right: Self) -> Result<Self, Code> {
        let (Self::Int(bits, a), Self::Int(_, b)) = (self, right) else {
            return Err("not-integer");
        };
        let [a, b] = [a, b].map(i128::from);
        let exact = match mnemonic {
            "wadd" => a + b,
            "wsub" => a - b,
            _ => a * b,
        };
        let half = 1 << (bits - 1);
        Self::of_integer(bits, (exact + half).rem_euclid(2 * half) - half)
    }

    /// Works on the bits one by one.
    fn bitwise(self, mnemonic: &str, right: Self) -> Result<Self, Code> {
        let (Self::Int(width, a), Self::Int(_, b)) = (self, right) else {
            return Err("not-integer");
        };
        let places = 0..i64::from(width);
        if mnemonic.starts_with("sh") && !places.contains(&b) {
            return Err("domain");
        }
        let bit = |number: i64, place: i64| places.contains(&place) && number >> place & 1 == 1;
        let is_set = |&place: &i64| match mnemonic {
            "and" => bit(a, place) && bit(b, place),
            "or" => bit(a, place) || bit(b, place),
            "xor" => bit(a, place) != bit(b, place),
            "shl" => bit(a, place - b),
            _ => bit(a, place + b),
        };
        let weight = |place| if place + 1 == places.end { -1_i64 << place } else { 1_i64 << place };
        Ok(Self::Int(width, places.clone().filter(is_set).map(weight).sum()))
    }

    fn calculate(self, mnemonic: &str, right: Self) -> Result<Self, Code> {
        macro_rules! apply {
            ($left:expr, $right:expr) => {
                match mnemonic {
                    "add" => $left + $right,
                    "sub" => $left - $right,
                    "mul" => $left * $right,
                    "div" => $left / $right,
                    _ => $left % $right,
                }
            };
        }
        let a = self.real();
        let b = right.real();
        if b == 0.0 && matches!(mnemonic, "div" | "mod") {
            return Err("division-by-zero");
        }
        let result = match (self, right) {
            (Self::Int(bits, a), Self::Int(_, b)) => {
                return Self::of_integer(bits, apply!(i128::from(a), i128::from(b)));
            }
            (Self::Double(_), _) => Self::Double(apply!(a, b)),
            _ => Self::Float(apply!(a as f32, b as f32)),
        };
        let may_vanish = matches!(mnemonic, "mul" | "div");
        match result.real() {
            f64::INFINITY => Err("overflow"),
            f64::NEG_INFINITY => Err("underflow"),
            0.0 if may_vanish && a != 0.0 && b != 0.0 => Err("underflow"),
            _ => Ok(result),
        }
    }
}

/// Halves go away from zero.
fn nearest_whole(number: f64) -> f64 {
    if number.fract().abs() < 0.5 { number.trunc() } else { number.trunc() + number.signum() }
}
