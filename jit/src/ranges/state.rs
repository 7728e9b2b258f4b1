//! The range of each cell at one place, and how an operation changes them.

use avm_ir::{Cell, Cells, Condition, FIRST_CONSTANT, Op, TEMPORARIES, is_register};
use shared::Type;
use shared::internal::Operation;

use super::range::Range;

const LENGTHS: Range = Range::between(0.0, i32::MAX as f64);
const INDEXES: Range = Range::between(0.0, (i32::MAX - 1) as f64);

#[derive(Clone, Copy, PartialEq)]
struct Fact {
    range: Range,
    /// Whether the cell may still hold what it held when the region was entered.
    is_from_entry: bool,
}

#[derive(Clone)]
pub struct Ranges<'a> {
    /// The temporaries and the scratch cell, and then only as many registers as are used.
    facts: Vec<Fact>,
    constants: &'a Cells,
}

fn index(cell: Cell) -> usize {
    let temporaries = FIRST_CONSTANT - TEMPORARIES.start;
    usize::from(if is_register(cell) { temporaries + cell } else { cell - TEMPORARIES.start })
}

/// The number in a cell.
pub fn number(ty: Type, bits: u64) -> f64 {
    if ty.is_integer() { bits as i64 as f64 } else { f64::from_bits(bits) }
}

impl<'a> Ranges<'a> {
    /// Nothing is known, of the registers up to `last_register`.
    pub fn unknown(last_register: Cell, constants: &'a Cells) -> Self {
        let fact = Fact { range: Range::ANY, is_from_entry: false };
        Self { facts: vec![fact; index(last_register) + 1], constants }
    }

    /// The range of a cell that holds a value of type `ty`, or of a narrower type.
    pub fn of(&self, cell: Cell, ty: Type) -> Range {
        match cell {
            FIRST_CONSTANT.. => Range::exactly(number(ty, self.constants[usize::from(cell)])),
            _ => self.facts[index(cell)].range.within(Range::of_type(ty)),
        }
    }

    pub fn assume_on_entry(&mut self, register: Cell, range: Range) {
        self.facts[index(register)] = Fact { range, is_from_entry: true };
    }

    pub fn is_from_entry(&self, cell: Cell) -> bool {
        is_register(cell) && self.facts[index(cell)].is_from_entry
    }

    /// The type of an operation's result, and its range before it is checked.
    pub fn result(&self, op: Op) -> Option<(Type, Range)> {
        Some(match op {
            Op::Copy { ty, a, .. } => (ty, self.of(a, ty)),
            Op::Cast { ty, a, from, .. } => (ty, self.of(a, from).cast(ty)),
            Op::Unary { ty, operation, a, .. } => (ty, self.of(a, ty).unary(ty, operation)),
            Op::Binary { ty, operation, a, b, .. } => {
                let range = self.of(a, ty).binary(ty, operation, self.of(b, ty));
                let is_square = operation == Operation::Mul && a == b;
                (ty, if is_square { Range { low: range.low.max(0.0), ..range } } else { range })
            }
            Op::Get { ty, .. } | Op::Pull { ty, .. } => (ty, Range::of_type(ty)),
            Op::Len { .. } => (Type::Int32, LENGTHS),
            _ => return None,
        })
    }

    /// Moves on to the next operation of the block. So this one has passed its checks, and has
    /// taken no edge.
    pub fn advance(&mut self, op: Op) {
        match op {
            Op::Get { index, .. } | Op::Put { index, .. } => {
                self.narrow(index, self.of(index, Type::Int32).within(INDEXES));
            }
            Op::Branch { ty, condition, a, b, .. } => self.compare(ty, condition.negated(), a, b),
            _ => {}
        }
        if let (Some(to), Some((ty, range))) = (op.destination(), self.result(op)) {
            let range = range.within(Range::of_type(ty));
            self.facts[index(to)] = Fact { range, is_from_entry: false };
        }
    }

    /// The ranges after an operation has taken an edge.
    pub fn on_edge(&self, op: Op) -> Self {
        let mut ranges = self.clone();
        if let Op::Branch { ty, condition, a, b, .. } = op {
            ranges.compare(ty, condition, a, b);
        }
        ranges
    }

    /// Adds another path to the same place, and returns whether that changed anything.
    pub fn join(&mut self, other: &Self) -> bool {
        let mut has_changed = false;
        for (fact, other) in self.facts.iter_mut().zip(&other.facts).filter(|(a, b)| *a != *b) {
            let is_from_entry = fact.is_from_entry || other.is_from_entry;
            let joined = Fact { range: fact.range.widened(other.range), is_from_entry };
            has_changed |= std::mem::replace(fact, joined) != joined;
        }
        has_changed
    }

    fn compare(&mut self, ty: Type, condition: Condition, a: Cell, b: Cell) {
        let left = self.of(a, ty);
        let right = self.of(b, ty);
        self.narrow(a, left.given(ty, condition, right));
        self.narrow(b, right.given(ty, condition.mirrored(), left));
    }

    fn narrow(&mut self, cell: Cell, range: Range) {
        if cell < FIRST_CONSTANT {
            self.facts[index(cell)].range = range;
        }
    }
}
