//! The range of each cell at one place, and how an operation changes them.

use avm_ir::{Cell, Cells, FIRST_CONSTANT, Op};
use shared::Type;
use shared::internal::{Condition, Operation};

use super::range::Range;
use crate::context::ArrayUse;
use crate::input::Input;
use crate::shape::CellSet;

/// The range of the number in a cell, if that is read as an integer or as a real.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Fact {
    pub cell: Cell,
    is_integer: bool,
    range: Range,
}

impl Fact {
    pub fn holds(&self, cells: &Cells) -> bool {
        self.range.covers(Range::of_bits(self.is_integer, cells[usize::from(self.cell)]))
    }
}

#[derive(Clone)]
pub struct Ranges<'a> {
    /// A cell that is not among these may hold anything.
    pub facts: Vec<Fact>,
    /// Two integers of which the last comparison in this block has shown that the first is no less.
    ordered: Option<[Cell; 2]>,
    pub input: &'a Input,
}

impl<'a> Ranges<'a> {
    pub fn unknown(input: &'a Input) -> Self {
        Self { facts: Vec::new(), ordered: None, input }
    }

    /// Returns the range of a cell that holds a value of type `ty`, or of a narrower type.
    pub fn of(&self, cell: Cell, ty: Type) -> Range {
        if cell >= FIRST_CONSTANT {
            return Range::of_bits(ty.is_integer(), self.input.cells[&cell]);
        }
        let fact = self.find(cell, ty.is_integer());
        fact.map_or(Range::ANY, |fact| fact.range).within(Range::of_type(ty))
    }

    pub fn set(&mut self, cell: Cell, ty: Type, range: Range) {
        self.facts.retain(|fact| fact.cell != cell);
        let widest = if ty.is_integer() { ty.max(Type::Int32) } else { Type::Double };
        if cell < FIRST_CONSTANT && range != Range::of_type(widest) {
            self.facts.push(Fact { cell, is_integer: ty.is_integer(), range });
        }
    }

    pub fn length(&self, array: ArrayUse) -> Range {
        let any = Range::between(0.0, i32::MAX.into());
        self.input.length_of(array).map_or(any, |length| Range::exactly(length as f64))
    }

    /// Returns whether an index is certain to be inside an array.
    pub fn is_inside(&self, array: ArrayUse, index: Cell) -> bool {
        let index = self.of(index, Type::Int64);
        !index.may_be_negative() && index.always(Condition::Less, self.length(array))
    }

    /// Returns whether a conditional jump is taken, if the ranges decide that.
    pub fn decides(&self, op: Op) -> Option<bool> {
        let Op::Branch { ty, condition, a, b, .. } = op else { return None };
        let always = |condition| self.of(a, ty).always(condition, self.of(b, ty));
        (always(condition) || always(condition.negated())).then(|| always(condition))
    }

    /// The type of an operation's result, and its range before it is checked.
    pub fn result(&self, op: Op) -> Option<(Type, Range)> {
        Some(match op {
            Op::Copy { ty, a, .. } => (ty, self.of(a, ty)),
            Op::Cast { ty, a, from, .. } => (ty, self.of(a, from).cast(from, ty)),
            Op::Calculate { ty, operation, a, b, .. } => {
                let range = self.of(a, ty).calculate(ty, operation, self.of(b, ty));
                let is_square = operation == Operation::Mul && a == b;
                let is_distance = operation == Operation::Sub && self.ordered == Some([a, b]);
                let low = if is_square || is_distance { range.low.max(0.0) } else { range.low };
                (ty, Range { low, ..range })
            }
            Op::Get { ty, .. }
            | Op::Input { ty, .. }
            | Op::Pull { ty, .. }
            | Op::Restore { ty, .. } => (ty, Range::of_type(ty)),
            Op::Len { ty, array, .. } => (Type::Int32, self.length((array, ty))),
            _ => return None,
        })
    }

    /// Moves on to the next operation of the block. So this one has passed its checks, and has
    /// taken no edge.
    pub fn advance(&mut self, op: Op) {
        match op {
            Op::Get { ty, array, index, .. } | Op::Put { ty, array, index, .. } => {
                let indexes = Range::between(0.0, (self.length((array, ty)).high - 1.0).max(0.0));
                self.set(index, Type::Int64, self.of(index, Type::Int64).within(indexes));
            }
            Op::Branch { ty, condition, a, b, .. } => self.compare(ty, condition.negated(), a, b),
            _ => {}
        }
        if let (Some(to), Some((ty, range))) = (op.destination(), self.result(op)) {
            let range = range.within(Range::of_type(ty));
            self.set(to, ty, range);
            self.ordered.take_if(|cells| cells.contains(&to));
        }
    }

    /// Returns the ranges after an operation has taken an edge.
    pub fn taking(&self, op: Op) -> Self {
        let mut ranges = self.clone();
        if let Op::Branch { ty, condition, a, b, .. } = op {
            ranges.compare(ty, condition, a, b);
        }
        ranges
    }

    /// Returns what the next block gets: only the facts of the `live` cells.
    pub fn of_only(mut self, live: &CellSet) -> Self {
        self.facts.retain(|fact| live.contains(fact.cell));
        Self { ordered: None, ..self }
    }

    /// Adds another path to the same place, and returns whether that changed anything.
    /// `both` returns a range that holds a cell's two ranges.
    pub fn join(&mut self, other: &Self, both: impl Fn(Cell, Range, Range) -> Range) -> bool {
        let joined = |fact: &Fact| {
            let other = other.find(fact.cell, fact.is_integer)?;
            Some(Fact { range: both(fact.cell, fact.range, other.range), ..*fact })
        };
        let facts: Vec<_> = self.facts.iter().filter_map(joined).collect();
        let has_changed = facts != self.facts;
        self.facts = facts;
        has_changed
    }

    fn find(&self, cell: Cell, is_integer: bool) -> Option<&Fact> {
        self.facts.iter().find(|fact| fact.cell == cell && fact.is_integer == is_integer)
    }

    fn compare(&mut self, ty: Type, condition: Condition, a: Cell, b: Cell) {
        let left = self.of(a, ty);
        let right = self.of(b, ty);
        self.set(a, ty, left.given(ty, condition, right));
        self.set(b, ty, right.given(ty, condition.mirrored(), left));
        self.ordered = match condition {
            Condition::Greater | Condition::GreaterOrEqual if ty.is_integer() => Some([a, b]),
            Condition::Less | Condition::LessOrEqual if ty.is_integer() => Some([b, a]),
            _ => None,
        };
    }
}
