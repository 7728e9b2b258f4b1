//! The values that generated code has in memory, and which of them stay in the processor's registers.
//!
//! Giving the register allocator every value for the whole region makes it slow, and it then keeps
//! the wrong ones. So where paths meet, only a few values are passed on. Any other is loaded again
//! when it is next used.

use std::cmp::Reverse;

use avm_ir::{Cell, Op, State, is_temporary};
use cranelift_codegen::ir;
use cranelift_codegen::ir::types::{F64, I64};
use foldhash::HashMap;
use shared::Type;

use crate::context::{ArrayUse, CALLS, FUEL, STACK, array_words};
use crate::input::Input;
use crate::ranges::Ranges;
use crate::shape::{CellSet, Shape};

/// How many integers and reals a loop keeps. The processor has a few more registers than these.
const KEPT_INTEGERS: usize = 8;
const KEPT_REALS: usize = 8;

/// An update of a register, such as `i = i + 1`, counts as this many uses. If it went around the
/// loop through memory, each turn would have to wait for the store of the last.
const WEIGHT_OF_UPDATE: usize = 16;

/// A word of memory, and how it is read.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Place {
    Integer(Cell),
    Real(Cell),
    /// A word of the context.
    Word(usize),
}

impl Place {
    pub fn of(cell: Cell, ty: Type) -> Self {
        if ty.is_integer() { Self::Integer(cell) } else { Self::Real(cell) }
    }

    pub fn ty(self) -> ir::Type {
        if matches!(self, Self::Real(_)) { F64 } else { I64 }
    }
}

pub struct Places {
    pub arrays: Vec<ArrayUse>,
    /// The greatest depth of an inlined call.
    pub deepest_inlining: Option<u8>,
    /// The words of the context that the code changes.
    counters: Vec<Place>,
    /// By the first block of a loop: the places that it uses most.
    kept: HashMap<usize, Vec<Place>>,
}

impl Places {
    pub fn of(input: &Input, shape: &Shape, ranges: &[Option<Ranges<'_>>]) -> Self {
        let mut places = Self {
            arrays: Vec::new(),
            deepest_inlining: None,
            counters: vec![Place::Word(FUEL)],
            kept: HashMap::default(),
        };
        let mut uses: HashMap<usize, HashMap<Place, usize>> = HashMap::default();
        for (block, &head) in input.blocks.iter().zip(&shape.loop_of) {
            for &(_, op, _) in &block.ops {
                places.add(op);
                if let Some(head) = head {
                    places.count_uses(op, uses.entry(head).or_default());
                }
            }
        }
        for (head, uses) in uses {
            let Some(ranges) = &ranges[head] else { continue };
            let is_needed = |&place: &Place| is_needed(place, &shape.live[head], ranges);
            let mut ranked: Vec<_> = uses.keys().copied().filter(is_needed).collect();
            ranked.sort_by_key(|place| (Reverse(uses[place]), *place));
            let best = |ty, count| {
                ranked.iter().copied().filter(move |place| place.ty() == ty).take(count)
            };
            let integers = best(I64, KEPT_INTEGERS + 1 - places.counters.len());
            places.kept.insert(head, integers.chain(best(F64, KEPT_REALS)).collect());
        }
        places
    }

    /// Returns the places that are written to memory only when the code stops in `state`.
    pub fn unsaved(&self, state: &State) -> impl Iterator<Item = Place> {
        let temporaries = state.window.iter().filter(|value| is_temporary(value.cell));
        self.counters
            .iter()
            .copied()
            .chain(temporaries.map(|value| Place::of(value.cell, value.ty())))
    }

    /// Returns the places whose values are passed to a block where paths meet.
    pub fn passed_to(
        &self,
        block: usize,
        state: &State,
        shape: &Shape,
        ranges: &Ranges<'_>,
    ) -> Vec<Place> {
        let kept = shape.loop_of[block].and_then(|head| self.kept.get(&head)).into_iter().flatten();
        let kept = kept.copied().filter(|&place| is_needed(place, &shape.live[block], ranges));
        let mut places: Vec<_> = self.unsaved(state).chain(kept).collect();
        places.sort();
        places.dedup();
        places
    }

    /// Whether the code pushes or pops the call stack.
    pub fn has_real_calls(&self) -> bool {
        self.counters.contains(&Place::Word(CALLS.top()))
    }

    /// Returns the places with the address and the length of an array.
    pub fn of_array(&self, array: ArrayUse) -> (Place, Place) {
        let index = self.arrays.iter().position(|&known| known == array);
        let (address, length) = array_words(index.expect("`add` has seen every array"));
        (Place::Word(address), Place::Word(length))
    }

    /// Notes what an operation needs.
    fn add(&mut self, op: Op) {
        match op {
            Op::Get { ty, array, .. } | Op::Put { ty, array, .. } | Op::Len { ty, array, .. } => {
                add_once(&mut self.arrays, (array, ty));
            }
            Op::Spill { .. } | Op::Pull { .. } => {
                add_once(&mut self.counters, Place::Word(STACK.top()));
            }
            Op::Call { .. } | Op::PushReturn { .. } | Op::Return { .. } => {
                add_once(&mut self.counters, Place::Word(CALLS.top()));
            }
            Op::InlineCall { depth } => {
                self.deepest_inlining = self.deepest_inlining.max(Some(depth));
            }
            _ => {}
        }
    }

    fn count_uses(&self, op: Op, uses: &mut HashMap<Place, usize>) {
        let mut count = |place, weight| *uses.entry(place).or_default() += weight;
        for (cell, ty) in op.operands().filter(|&(cell, _)| !is_temporary(cell)) {
            let is_updated = op.destination() == Some(cell);
            count(Place::of(cell, ty), if is_updated { WEIGHT_OF_UPDATE } else { 1 });
        }
        if let Op::Get { ty, array, .. } | Op::Put { ty, array, .. } = op {
            let (address, length) = self.of_array((array, ty));
            count(address, 1);
            count(length, 1);
        }
    }
}

/// An integer that can have only one value becomes part of the instructions that use it.
fn is_needed(place: Place, live: &CellSet, ranges: &Ranges<'_>) -> bool {
    match place {
        Place::Integer(cell) => {
            live.contains(cell) && ranges.of(cell, Type::Int32).constant().is_none()
        }
        Place::Real(cell) => live.contains(cell),
        Place::Word(_) => true,
    }
}

fn add_once<T: PartialEq>(list: &mut Vec<T>, item: T) {
    if !list.contains(&item) {
        list.push(item);
    }
}
