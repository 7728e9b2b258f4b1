//! Watching a register or an element: its name, and noticing that it has changed.

use std::fmt::{self, Display};

use shared::internal::code::Instruction;
use shared::internal::{
    Module, NUMBERED_REGISTERS, NameList, Opcode, Quoted, is_blank, parse_literal, to_bits,
};
use shared::{Operand, Type};

use crate::run::Run;

/// A register or an element, by the numbers that the program's bytecode uses.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Watch {
    /// The register with this number.
    Register(usize),
    /// An element. It need not exist yet, since a later `alloc` may make it.
    Element {
        /// The number of the array.
        array: usize,
        /// The index in it.
        index: usize,
    },
}

/// Why a text names nothing that can be watched.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum WatchError {
    /// The program has no such register or array.
    #[error("there is no {kind} {}; {}", Quoted(name), listed(kind, known))]
    Unknown {
        /// `register` or `array`.
        kind: &'static str,
        /// The name that was given.
        name: String,
        /// The names that there are.
        known: Vec<String>,
    },
    /// The name of an array has no index.
    #[error("`{0}` is an array; name one element, such as `{0}[0]`")]
    NoIndex(String),
    /// The name of a register has an index.
    #[error("`{0}` is a register, so it takes no index")]
    NotAnArray(String),
    /// What follows the name of this array is not an index.
    #[error("an index is a whole number from 0 to {max} in brackets, as in `{0}[3]`", max = i32::MAX)]
    BadIndex(String),
    /// A literal that is not the number of a register.
    #[error("the numbered registers are `int8(0)` to `int8({})`", NUMBERED_REGISTERS - 1)]
    BadNumber,
}

impl Watch {
    /// Reads `total`, `int8(3)` or `items[7]`, in any letter case and with blanks around the parts.
    ///
    /// # Errors
    ///
    /// The text is none of those, or `module` has no such name.
    pub fn parse(text: &str, module: &Module) -> Result<Self, WatchError> {
        let text = text.to_ascii_lowercase();
        if let Some((name, rest)) = text.split_once('[') {
            element(trimmed(name), rest, module)
        } else if let Some((ty, rest)) = text.split_once('(') {
            let number = integer(trimmed(ty), rest, ')').filter(|&it| it < NUMBERED_REGISTERS);
            number.map(Self::Register).ok_or(WatchError::BadNumber)
        } else {
            named_register(trimmed(&text), module)
        }
    }

    /// Displays it as [`parse`](Self::parse) reads it.
    pub fn text(self, module: &Module) -> impl Display {
        fmt::from_fn(move |out| match self {
            Self::Register(register) => module.register_text(register).fmt(out),
            Self::Element { array, index } => {
                write!(out, "{}[{index}]", module.array_names().get(array))
            }
        })
    }

    /// Whether this instruction can give it another value.
    pub(crate) fn may_change_at(
        self,
        Instruction { opcode, argument, .. }: Instruction,
        module: &Module,
    ) -> bool {
        match (self, opcode) {
            (Self::Register(register), Opcode::Store) => register == argument,
            (Self::Register(_), Opcode::Call | Opcode::Ret) => module.has_locals(),
            (Self::Element { array, .. }, Opcode::Put | Opcode::Alloc) => array == argument,
            _ => false,
        }
    }

    /// Returns its value, unless the register is empty or the element does not exist.
    #[inline]
    pub fn value(self, run: &Run) -> Option<Operand> {
        match self {
            Self::Register(register) => *run.view().registers.get(register)?,
            Self::Element { array, index } => run.view().arrays.get(array)?.get(index),
        }
    }
}

/// What one instruction did to a watched value. `None` is an empty register or a missing element.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Change {
    /// What was changed.
    pub watch: Watch,
    /// The offset of the instruction.
    pub offset: usize,
    /// The value before it.
    pub old: Option<Operand>,
    /// The value after it.
    pub new: Option<Operand>,
}

/// Notices that a watched value has changed. Values are compared before and after each
/// instruction that may change one.
#[derive(Default)]
pub struct Watchpoints {
    watches: Vec<Watch>,
    /// Their values at the last look, and the offset of the next instruction then.
    values: Vec<Option<Operand>>,
    offset: usize,
}

impl Watchpoints {
    pub fn watches(&self) -> &[Watch] {
        &self.watches
    }

    pub fn set(&mut self, watch: Watch, is_set: bool, run: &Run) {
        if !is_set {
            self.watches.retain(|&each| each != watch);
        } else if !self.watches.contains(&watch) {
            self.watches.push(watch);
        }
        self.start_from(run);
    }

    /// Forgets the last look, after the run has moved by more than a step.
    pub fn start_from(&mut self, run: &Run) {
        self.values = self.watches.iter().map(|watch| watch.value(run)).collect();
        self.offset = run.view().offset;
    }

    /// Returns the first change since the last look. Only a single step may have made it.
    #[inline]
    pub fn look(&mut self, run: &Run) -> Option<Change> {
        if self.watches.is_empty() { None } else { self.compare(run) }
    }

    fn compare(&mut self, run: &Run) -> Option<Change> {
        let offset = std::mem::replace(&mut self.offset, run.view().offset);
        let mut first = None;
        for (&watch, value) in self.watches.iter().zip(&mut self.values) {
            let new = watch.value(run);
            let old = std::mem::replace(value, new);
            if differ(old, new) {
                first.get_or_insert(Change { watch, offset, old, new });
            }
        }
        first
    }
}

/// Unlike `!=`, this tells `0` from `-0`, as the screen does.
#[inline]
pub fn differ(old: Option<Operand>, new: Option<Operand>) -> bool {
    let exact = |value: Operand| (value.ty(), to_bits(value));
    old.map(exact) != new.map(exact)
}

fn named_register(name: &str, module: &Module) -> Result<Watch, WatchError> {
    match module.register_names().find(name) {
        Some(index) => Ok(Watch::Register(NUMBERED_REGISTERS + index)),
        None if module.array_names().find(name).is_some() => Err(WatchError::NoIndex(name.into())),
        None if name.parse::<i64>().is_ok() => Err(WatchError::BadNumber),
        None => Err(unknown("register", name, module.register_names())),
    }
}

/// `rest` is what follows the opening bracket.
fn element(name: &str, rest: &str, module: &Module) -> Result<Watch, WatchError> {
    match module.array_names().find(name) {
        Some(array) => {
            let index = integer("int32", rest, ']').ok_or(WatchError::BadIndex(name.into()))?;
            Ok(Watch::Element { array, index })
        }
        None if module.register_names().find(name).is_some() => {
            Err(WatchError::NotAnArray(name.into()))
        }
        None => Err(unknown("array", name, module.array_names())),
    }
}

/// Returns the integer before the `closer` that ends `text`, unless it is negative.
fn integer(type_name: &str, text: &str, closer: char) -> Option<usize> {
    let ty = Type::from_name(type_name)?;
    let digits = trimmed(trimmed(text).strip_suffix(closer)?);
    parse_literal(ty, digits).ok()?.to_i32()?.try_into().ok()
}

fn trimmed(text: &str) -> &str {
    text.trim_matches(is_blank)
}

fn unknown(kind: &'static str, name: &str, known: &NameList) -> WatchError {
    WatchError::Unknown { kind, name: name.into(), known: known.iter().map(Into::into).collect() }
}

fn listed(kind: &str, names: &[String]) -> String {
    match names {
        [] => format!("the program has no named {kind}s"),
        _ => format!("the program's {kind}s are: {}", names.join(", ")),
    }
}
