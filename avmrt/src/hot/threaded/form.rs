//! The forms of a slot: each pair of head and tail that has a handler.

use std::fmt;

use avm_ir::Cell;
use shared::Type;
use shared::internal::Condition::{self, *};
use shared::internal::Operation::{self, *};

/// How a slot gets its value from the cells `a` and `b`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Head {
    /// The value is `a`.
    Read,
    /// Converts an integer to the slot's type.
    FromInteger,
    /// Converts a real to the slot's type.
    FromReal,
    /// The element at index `a + b`.
    Get,
    Len,
    Calculate(Operation),
}

/// What a slot does with its value and the cell `c`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Tail {
    /// Nothing more.
    Store,
    Calculate(Operation),
    /// Calculates with `c` on the left.
    Reversed(Operation),
    If(Condition),
    /// Sets the element at index `c`. After [`Head::Read`], the index is `b + c`.
    Put,
    Jump,
    Call,
    /// Then copies the cell `c` to the cell `target`.
    Copy,
    // The rest come only after `Head::Read`. The first nine are the operations of these names.
    Spill,
    Pull,
    Clear,
    Save,
    Restore,
    InlineCall,
    PushReturn,
    Return,
    BailOut,
    /// Reads or prints, as the request in `c` says.
    Transfer,
    /// Spills `a`, and then `c`.
    SpillTwo,
    /// Pulls into `to`, and then into `c`.
    PullTwo,
    /// Sets aside `a`, and then `b`. Both have the tag in `c`.
    SaveTwo,
    /// Restores `to`, and then `a`. Both have the tag in `c`.
    RestoreTwo,
}

/// What a slot does, apart from the cells that it does it to.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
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
    /// [`Tail::PullTwo`] or a [`Tail::RestoreTwo`] fails, that jumps to `b`.
    pub target: u16,
    /// For [`Tail::InlineCall`], its depth.
    pub head_array: u8,
    pub tail_array: u8,
    /// What its jump costs: 1 or 0.
    pub fuel: u8,
}

/// Every operation is a head too. Both lists are in ascending order.
const OTHER_HEADS: &[Head] = &[Head::Read, Head::FromInteger, Head::FromReal, Head::Get, Head::Len];

#[rustfmt::skip]
const TAILS: &[Tail] = {
    use Tail::*;
    &[
        Store,
        Calculate(Add), Calculate(Sub), Calculate(Mul), Calculate(Div), Calculate(Mod),
        Calculate(Wadd), Calculate(Wmul), Calculate(And), Calculate(Or), Calculate(Xor),
        Reversed(Sub), Reversed(Div),
        If(Equal), If(NotEqual), If(Less), If(LessOrEqual), If(Greater), If(GreaterOrEqual),
        Put, Jump, Call, Copy,
        Spill, Pull, Clear, Save, Restore, InlineCall, PushReturn, Return, BailOut, Transfer,
        SpillTwo, PullTwo, SaveTwo, RestoreTwo,
    ]
};

pub const FORM_COUNT: usize = list_forms(&mut []);

/// The forms that have a handler, in ascending order.
pub static FORMS: [Form; FORM_COUNT] = {
    let mut forms = [Form { ty: Type::Int8, head: Head::Read, tail: Tail::Store }; _];
    list_forms(&mut forms);
    forms
};

/// Writes as many forms as fit in `out`, and returns how many there are.
const fn list_forms(out: &mut [Form]) -> usize {
    const HEADS: usize = OTHER_HEADS.len() + Operation::ALL.len();
    let mut count = 0;
    let mut index = 0;
    while index < Type::ALL.len() * HEADS * TAILS.len() {
        let head = index / TAILS.len() % HEADS;
        let head = match head.checked_sub(OTHER_HEADS.len()) {
            Some(operation) => Head::Calculate(Operation::ALL[operation]),
            None => OTHER_HEADS[head],
        };
        let ty = Type::ALL[index / TAILS.len() / HEADS];
        let form = Form { ty, head, tail: TAILS[index % TAILS.len()] };
        if form.deserves_handler() {
            if count < out.len() {
                out[count] = form;
            }
            count += 1;
        }
        index += 1;
    }
    count
}

impl Tail {
    /// The tail that does the same with its two sides exchanged, if there is one.
    pub const fn mirrored(self) -> Option<Self> {
        match self {
            Self::Calculate(Add | Mul | Wadd | Wmul | And | Or | Xor) => Some(self),
            Self::Calculate(operation) => Some(Self::Reversed(operation)),
            Self::If(condition) => Some(Self::If(condition.mirrored())),
            _ => None,
        }
    }

    /// Whether lowering can produce this tail after [`Head::Read`], in the type `ty`.
    const fn follows_read_in(self, ty: Type) -> bool {
        match self {
            Self::Calculate(_) | Self::Reversed(_) => false,
            // Arrays and the real stack keep the exact type of a value.
            Self::Put | Self::Spill | Self::SpillTwo | Self::Pull | Self::PullTwo => true,
            // `assert` compares in the type of its literal, and a jump in the widest of its kind.
            Self::If(NotEqual) => true,
            Self::If(_) => matches!(ty, Type::Int32 | Type::Int64 | Type::Double),
            // The rest do not look at the value, so one type serves for all.
            _ => matches!(ty, Type::Int32),
        }
    }
}

impl Form {
    /// Returns its index among [`FORMS`], if it has a handler.
    pub fn index(self) -> Option<usize> {
        FORMS.binary_search(&self).ok()
    }

    /// Every single operation that lowering can produce has a handler, and so has each pair that is
    /// common. A handler for every pair would make the build slow and the program large.
    const fn deserves_handler(self) -> bool {
        let is_usual_integer = matches!(self.ty, Type::Int32 | Type::Int64);
        let is_real = !self.ty.is_integer();
        let head_fuses = match self.head {
            Head::Read => return self.tail.follows_read_in(self.ty),
            // A cell holds every integer as an `int64` and every real as a `double` already.
            Head::FromInteger if matches!(self.ty, Type::Int64) => return false,
            Head::FromReal if matches!(self.ty, Type::Double) => return false,
            Head::Calculate(operation) if !operation.works_in(self.ty) => return false,
            Head::Calculate(Add | Sub | Mul | Div | Mod | Sqrt) | Head::Get => true,
            Head::Calculate(Wadd | Wmul | And | Or | Xor | Shl | Shr) => is_usual_integer,
            Head::FromInteger => is_real,
            _ => false,
        };
        match self.tail {
            Tail::Store | Tail::Jump => true,
            Tail::Calculate(Wadd | Wmul | And | Or | Xor) | Tail::Call | Tail::Copy => {
                head_fuses && is_usual_integer
            }
            Tail::Calculate(_) | Tail::Reversed(_) | Tail::If(_) | Tail::Put => head_fuses,
            _ => false,
        }
    }
}

impl fmt::Display for Form {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{} {:?} {:?}", self.ty, self.head, self.tail)
    }
}
