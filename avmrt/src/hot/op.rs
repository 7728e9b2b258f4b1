//! The operations of lowered code.
//!
//! An operation works in one type, and has two stages:
//!
//! ```text
//! value = a HEAD b        a * b          i + 1               n % d
//! value TAIL c            value + c      jump if value < n   jump if value == 0
//! to = value
//! ```
//!
//! It is atomic. If a result is out of range or the fuel is gone, it writes nothing and gives up;
//! the dispatch loop then repeats the instructions that it stood for, and finds the trap.

use shared::Type;

use super::run::{Handler, handler};
use super::state::{Cell, SCRATCH};

/// One operation.
#[derive(Clone, Copy)]
pub struct Op {
    pub handler: Handler,
    /// The number of its form.
    form: u16,
    /// Its place among the operations.
    pub index: u16,
    pub to: Cell,
    pub a: Cell,
    pub b: Cell,
    pub c: Cell,
    /// Where it jumps: the index of an operation; or, past the last possible one, a link.
    pub target: u16,
    /// Whether that jump uses fuel.
    pub is_backward: bool,
}

/// What an operation does, apart from the cells that it does it to.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Form {
    pub ty: Type,
    pub head: Stage,
    pub tail: Stage,
}

macro_rules! stages {
    ($($(#[$doc:meta])* $name:ident,)*) => {
        /// What is done to a value and one other cell.
        #[derive(Clone, Copy, PartialEq, Eq)]
        pub enum Stage {
            $($(#[$doc])* $name,)*
        }

        const STAGES: &[Stage] = &[$(Stage::$name),*];
    };
}

stages! {
    /// Nothing.
    Keep,
    /// Converts an integer to the operation's type.
    FromInteger,
    Add,
    Sub,
    Mul,
    Div,
    Mod,
    /// Integer division by a constant above 1, as a multiplication.
    DivByConstant,
    ModByConstant,

    // The rest are tails only.
    /// `Sub` with its sides exchanged.
    SubFrom,
    /// `Div` with its sides exchanged.
    DivInto,
    Jump,
    IfLess,
    IfAtMost,
    IfGreater,
    IfAtLeast,
    IfEqual,
    IfUnequal,

    // The rest take no head.
    /// Pops the real stack if its top has the operation's type, and jumps if it has another.
    Pull,
    /// Pushes the value on to the real stack.
    Spill,
    /// Has the first tier carry out an instruction that only touches the real stack.
    Step,
    /// Goes back to the dispatch loop.
    Leave,
}

const HEADS: usize = Stage::SubFrom as usize;

/// Every form's number is below this.
pub const FORM_NUMBERS: usize = 1024;
const _: () = assert!(Type::ALL.len() * HEADS * STAGES.len() <= FORM_NUMBERS);

impl Stage {
    pub const fn is_jump(self) -> bool {
        self as u8 >= Self::Jump as u8 && self as u8 <= Self::IfUnequal as u8
    }

    /// The stage that does the same with its two sides exchanged, if there is one.
    pub const fn mirrored(self) -> Option<Self> {
        Some(match self {
            Self::Add | Self::Mul | Self::IfEqual | Self::IfUnequal => self,
            Self::Sub => Self::SubFrom,
            Self::Div => Self::DivInto,
            Self::IfLess => Self::IfGreater,
            Self::IfAtMost => Self::IfAtLeast,
            Self::IfGreater => Self::IfLess,
            Self::IfAtLeast => Self::IfAtMost,
            _ => return None,
        })
    }

    const fn suits(self, ty: Type) -> bool {
        match self {
            Self::FromInteger => !ty.is_integer(),
            Self::DivByConstant | Self::ModByConstant => ty.is_integer(),
            _ => true,
        }
    }
}

impl Form {
    pub const fn number(self) -> usize {
        (self.ty as usize * HEADS + self.head as usize) * STAGES.len() + self.tail as usize
    }

    pub const fn from_number(number: usize) -> Self {
        let (rest, tail) = (number / STAGES.len(), STAGES[number % STAGES.len()]);
        Self { ty: Type::ALL[rest / HEADS % Type::ALL.len()], head: STAGES[rest % HEADS], tail }
    }

    /// Whether there is a form with this number that makes sense. Only those get a handler.
    pub const fn exists(number: usize) -> bool {
        let form @ Self { ty, head, tail } = Self::from_number(number);
        let stages_agree = match tail {
            Stage::FromInteger => false,
            Stage::Pull | Stage::Spill | Stage::Step | Stage::Leave => matches!(head, Stage::Keep),
            _ => true,
        };
        form.number() == number && stages_agree && head.suits(ty) && tail.suits(ty)
    }

    /// Whether it computes a value into a cell, and does nothing else.
    pub const fn only_computes(self) -> bool {
        !matches!(self.head, Stage::Keep) && !self.tail.is_jump()
    }
}

impl Op {
    /// `to = a head b`.
    pub fn compute(ty: Type, to: Cell, a: Cell, head: Stage, b: Cell) -> Self {
        let form = Form { ty, head, tail: Stage::Keep };
        let (handler, form) = (handler(form), form.number() as u16);
        Self { handler, form, index: 0, to, a, b, c: SCRATCH, target: 0, is_backward: false }
    }

    /// `to = from`.
    pub fn copy(to: Cell, from: Cell) -> Self {
        Self::compute(Type::Int32, to, from, Stage::Keep, SCRATCH)
    }

    /// `a tail c`, with no head.
    pub fn act(ty: Type, a: Cell, tail: Stage, c: Cell) -> Self {
        Self::compute(ty, a, a, Stage::Keep, SCRATCH).with_tail(tail, c)
    }

    /// A stage that needs no cell.
    pub fn bare(tail: Stage) -> Self {
        Self::act(Type::Int32, SCRATCH, tail, SCRATCH)
    }

    pub fn with_tail(self, tail: Stage, c: Cell) -> Self {
        let form = Form { tail, ..self.form() };
        Self { handler: handler(form), form: form.number() as u16, c, ..self }
    }

    pub fn form(self) -> Form {
        Form::from_number(self.form.into())
    }
}
