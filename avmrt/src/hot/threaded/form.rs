//! The forms of a slot: each pair of head and tail that has a handler.

use std::fmt;

use avm_ir::Cell;
use shared::Type;

macro_rules! listed_enum {
    ($(#[$about:meta])* $name:ident { $($(#[$doc:meta])* $variant:ident,)* }) => {
        $(#[$about])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum $name {
            $($(#[$doc])* $variant,)*
        }

        impl $name {
            const ALL: &[Self] = &[$(Self::$variant),*];
        }
    };
}

listed_enum! {
    /// How a slot gets its value from the cells `a` and `b`.
    Head {
        /// The value is `a`.
        Read,
        Add, Sub, Mul, Div, Mod, Min, Max, Pow, Atan2,
        And, Or, Xor, Shl, Shr,
        Neg, Abs, Sqrt, Not,
        Floor, Ceil, Round, Sin, Cos, Tan, Exp, Log,
        /// Converts an integer to the slot's type.
        FromInteger,
        /// Converts a real to the slot's type.
        FromReal,
        /// The element at index `a + b`.
        Get,
        Len,
    }
}

listed_enum! {
    /// What a slot does with its value and the cell `c`.
    Tail {
        /// Nothing more.
        Store,
        Add, Sub, Mul, Div, Mod, And, Or, Xor,
        /// `Sub` with its sides exchanged.
        SubFrom,
        /// `Div` with its sides exchanged.
        DivInto,
        /// Sets the element at index `c`. After [`Head::Read`], the index is `b + c`.
        Put,
        Jump, Call,
        /// Then copies the cell `c` to the cell `target`.
        Copy,
        IfEqual, IfNotEqual, IfLess, IfLessOrEqual, IfGreater, IfGreaterOrEqual,
        // The rest come only after `Head::Read`. The first six are the operations of these names.
        Spill, Pull, InlineCall, PushReturn, Return, BailOut,
        /// Reads or prints, as the request in `c` says.
        Transfer,
        /// Spills `a`, and then `c`.
        SpillTwo,
        /// Pulls into `to`, and then into `c`.
        PullTwo,
    }
}

/// What a slot does, apart from the cells that it does it to.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Form {
    pub ty: Type,
    pub head: Head,
    pub tail: Tail,
}

/// The cells, arrays and targets of a slot.
#[derive(Clone, Copy, Default)]
pub struct Fields {
    pub to: Cell,
    pub a: Cell,
    pub b: Cell,
    pub c: Cell,
    /// Where it jumps, or the cell that [`Tail::Copy`] writes. If the second guard of a
    /// [`Tail::PullTwo`] fails, that jumps to `b`.
    pub target: u16,
    /// For [`Tail::InlineCall`], its depth.
    pub head_array: u8,
    pub tail_array: u8,
    /// What its jump costs: 1 or 0.
    pub fuel: u8,
}

/// How many forms have a handler. The table of handlers needs it as a literal.
pub const FORM_COUNT: usize = 862;

/// The forms that have a handler, ordered by [`Form::key`].
pub const FORMS: [Form; FORM_COUNT] = {
    let mut forms = [Form::from_key(0); FORM_COUNT];
    let mut key = 0;
    let mut count = 0;
    while key < Type::ALL.len() * Head::ALL.len() * Tail::ALL.len() {
        if Form::from_key(key).has_handler() {
            forms[count] = Form::from_key(key);
            count += 1;
        }
        key += 1;
    }
    assert!(count == FORM_COUNT, "FORM_COUNT is too large");
    forms
};

impl Tail {
    pub const fn is_arithmetic(self) -> bool {
        Self::Add as u8 <= self as u8 && self as u8 <= Self::DivInto as u8
    }

    pub const fn is_conditional(self) -> bool {
        Self::IfEqual as u8 <= self as u8 && self as u8 <= Self::IfGreaterOrEqual as u8
    }

    /// Whether lowering can produce this tail after [`Head::Read`], in the type `ty`.
    const fn follows_read_in(self, ty: Type) -> bool {
        match self {
            _ if self.is_arithmetic() => false,
            // Arrays and the real stack keep the exact type of a value.
            Self::Put | Self::Spill | Self::SpillTwo | Self::Pull | Self::PullTwo => true,
            // `assert` compares in the type of its literal, and a jump in the widest of its kind.
            Self::IfNotEqual => true,
            _ if self.is_conditional() => matches!(ty, Type::Int32 | Type::Double),
            // The rest do not look at the value, so one type serves for all.
            _ => matches!(ty, Type::Int32),
        }
    }

    /// The tail that does the same with its two sides exchanged, if there is one.
    pub const fn mirrored(self) -> Option<Self> {
        Some(match self {
            Self::Add
            | Self::Mul
            | Self::And
            | Self::Or
            | Self::Xor
            | Self::IfEqual
            | Self::IfNotEqual => self,
            Self::Sub => Self::SubFrom,
            Self::Div => Self::DivInto,
            Self::IfLess => Self::IfGreater,
            Self::IfLessOrEqual => Self::IfGreaterOrEqual,
            Self::IfGreater => Self::IfLess,
            Self::IfGreaterOrEqual => Self::IfLessOrEqual,
            _ => return None,
        })
    }
}

impl fmt::Display for Form {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{} {:?} {:?}", self.ty, self.head, self.tail)
    }
}

impl Form {
    pub const fn key(self) -> usize {
        (self.ty as usize * Head::ALL.len() + self.head as usize) * Tail::ALL.len()
            + self.tail as usize
    }

    const fn from_key(key: usize) -> Self {
        let rest = key / Tail::ALL.len();
        let tail = Tail::ALL[key % Tail::ALL.len()];
        Self {
            ty: Type::ALL[rest / Head::ALL.len()],
            head: Head::ALL[rest % Head::ALL.len()],
            tail,
        }
    }

    /// Every single operation that lowering can produce has a handler, and so has each pair that is
    /// common. A handler for every pair would make the build slow and the program large.
    pub const fn has_handler(self) -> bool {
        let is_int32 = matches!(self.ty, Type::Int32);
        let is_real = !self.ty.is_integer();
        let head_fuses = match self.head {
            Head::Read => return self.tail.follows_read_in(self.ty),
            // A cell holds every integer as an `int32` and every real as a `double` already.
            Head::FromInteger if is_int32 => return false,
            Head::FromReal if matches!(self.ty, Type::Double) => return false,
            Head::And | Head::Or | Head::Xor | Head::Shl | Head::Shr | Head::Not if is_real => {
                return false;
            }
            Head::Floor | Head::Ceil | Head::Round | Head::Sqrt if !is_real => return false,
            Head::Sin | Head::Cos | Head::Tan | Head::Exp | Head::Log | Head::Atan2 if !is_real => {
                return false;
            }
            Head::Add | Head::Sub | Head::Mul | Head::Div | Head::Mod | Head::Get | Head::Sqrt => {
                true
            }
            Head::And | Head::Or | Head::Xor | Head::Shl | Head::Shr => is_int32,
            Head::FromInteger => is_real,
            _ => false,
        };
        match self.tail {
            Tail::Store | Tail::Jump => true,
            Tail::And | Tail::Or | Tail::Xor | Tail::Call | Tail::Copy => head_fuses && is_int32,
            tail if tail as u8 >= Tail::Spill as u8 => false,
            _ => head_fuses,
        }
    }
}
