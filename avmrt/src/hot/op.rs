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

/// How many forms there are. The table in `run.rs` needs it as a literal.
pub const FORM_NUMBERS: usize = 700;
const _: () = assert!(Type::ALL.len() * HEADS * STAGES.len() == FORM_NUMBERS);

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
}

impl Form {
    pub const fn number(self) -> usize {
        (self.ty as usize * HEADS + self.head as usize) * STAGES.len() + self.tail as usize
    }

    pub const fn from_number(number: usize) -> Self {
        let (rest, tail) = (number / STAGES.len(), STAGES[number % STAGES.len()]);
        Self { ty: Type::ALL[rest / HEADS], head: STAGES[rest % HEADS], tail }
    }

    /// Whether lowering can make it. Only those get a handler.
    pub const fn makes_sense(self) -> bool {
        match (self.head, self.tail) {
            (_, Stage::FromInteger) => false,
            (head, Stage::Pull | Stage::Spill | Stage::Step | Stage::Leave) => {
                matches!(head, Stage::Keep)
            }
            (Stage::FromInteger, _) => !self.ty.is_integer(),
            _ => true,
        }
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
