//! The numbers of the reference interpreter. They share no arithmetic with the real ones.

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
            Self::Int(_, number) => i32::try_from(number).unwrap().into(),
            Self::Float(number) => number.try_into().unwrap(),
            Self::Double(number) => number.try_into().unwrap(),
        }
    }

    pub fn exact(self) -> f64 {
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

    /// `number` as a value of the type with this name, as `cast` makes it.
    pub fn cast(ty: &str, number: f64) -> Result<Self, Code> {
        let (value, largest) = match ty {
            "float" => (Self::Float(number as f32), f64::MAX),
            "double" => (Self::Double(number), f64::MAX),
            _ => {
                let bits = ty["int".len()..].parse().unwrap();
                (Self::Int(bits, number.trunc() as i64), 2_f64.powi(bits as i32 - 1) - 1.0)
            }
        };
        match value.exact() {
            exact if exact > largest => Err("overflow"),
            exact if exact < -largest - 1.0 => Err("underflow"),
            0.0 if ty == "float" && number != 0.0 => Err("underflow"),
            _ => Ok(value),
        }
    }

    pub fn unary(self, mnemonic: &str) -> Result<Self, Code> {
        match (mnemonic, self) {
            ("not", _) => Self::cast(&self.type_name(), (-1 - self.integer()?) as f64),
            ("neg", _) => Self::cast(&self.type_name(), -self.exact()),
            ("abs", _) => Self::cast(&self.type_name(), self.exact().abs()),
            ("floor", _) => Self::cast(&self.type_name(), libm::floor(self.exact())),
            ("ceil", _) => Self::cast(&self.type_name(), libm::ceil(self.exact())),
            ("round", _) => Self::cast(&self.type_name(), libm::round(self.exact())),
            ("sin", _) => self.real(libm::sin(self.exact())),
            ("cos", _) => self.real(libm::cos(self.exact())),
            ("tan", _) => self.real(libm::tan(self.exact())),
            ("exp", _) => match self.real(libm::exp(self.exact()))? {
                power if power.exact() == 0.0 => Err("underflow"),
                power => Ok(power),
            },
            ("log", _) if self.exact() > 0.0 => self.real(libm::log(self.exact())),
            ("log", _) => Err("domain"),
            _ if self.exact() < 0.0 => Err("domain"),
            (_, Self::Float(number)) => Ok(Self::Float(number.sqrt())),
            _ => Ok(Self::Double(self.exact().sqrt())),
        }
    }

    /// The result of a function of reals for this operand.
    fn real(self, result: f64) -> Result<Self, Code> {
        let is_float = matches!(self, Self::Float(_));
        let value = if is_float { Self::Float(result as f32) } else { Self::Double(result) };
        if value.exact().is_finite() { Ok(value) } else { Err("overflow") }
    }

    pub fn binary(self, mnemonic: &str, right: Self) -> Result<Self, Code> {
        let ty = self.operand().ty().max(right.operand().ty()).to_string();
        let a = Self::cast(&ty, self.exact())?;
        let b = Self::cast(&ty, right.exact())?;
        match mnemonic {
            "min" => Ok(if b.exact() < a.exact() { b } else { a }),
            "max" => Ok(if b.exact() > a.exact() { b } else { a }),
            "pow" => a.power(b),
            "atan2" => a.real(libm::atan2(a.exact(), b.exact())),
            "and" | "or" | "xor" | "shl" | "shr" => a.bitwise(mnemonic, b),
            _ => self.calculate(mnemonic, right),
        }
    }

    fn power(self, exponent: Self) -> Result<Self, Code> {
        let base = self.exact();
        let ty = self.type_name();
        // Every power that an integer type can hold is exact in a double.
        match libm::pow(base, exponent.exact()) {
            _ if base == 0.0 && exponent.exact() < 0.0 => Err("division-by-zero"),
            result if result.is_nan() => Err("domain"),
            0.0 if base != 0.0 && self.integer().is_err() => Err("underflow"),
            result => Self::cast(&ty, result),
        }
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
        let a = self.exact();
        let b = right.exact();
        if b == 0.0 && matches!(mnemonic, "div" | "mod") {
            return Err("division-by-zero");
        }
        let (result, lowest, largest) = match (self, right) {
            (Self::Int(left_bits, a), Self::Int(right_bits, b)) => {
                let bits = left_bits.max(right_bits);
                let half = 2_f64.powi(bits as i32 - 1);
                (Self::Int(bits, apply!(a, b)), -half, half - 1.0)
            }
            (Self::Double(_), _) | (_, Self::Double(_)) => {
                (Self::Double(apply!(a, b)), f64::MIN, f64::MAX)
            }
            _ => (Self::Float(apply!(a as f32, b as f32)), f64::MIN, f64::MAX),
        };
        let may_vanish = matches!(mnemonic, "mul" | "div") && !matches!(result, Self::Int(..));
        match result.exact() {
            value if value > largest => Err("overflow"),
            value if value < lowest => Err("underflow"),
            0.0 if may_vanish && a != 0.0 && b != 0.0 => Err("underflow"),
            _ => Ok(result),
        }
    }
}
