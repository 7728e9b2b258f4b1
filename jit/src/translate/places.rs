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

use crate::context::{ArrayUse, CALLS, FUEL, SAVED, STACK, array_words};
use crate::input::Input;
use crate::ranges::Ranges;
use crate::shape::{CellSet, Loop, Shape};

/// How many integers and reals a loop keeps. The processor has a few more registers than these.
const KEPT_INTEGERS: usize = 8;
const KEPT_REALS: usize = 8;

/// An update of a register, such as `i = i + 1`, counts as this many uses. If it went around the
/// loop through memory, each turn would have to wait for the store of the last.
const WEIGHT_OF_UPDATE: usize = 16;

/// A value that is used less often than this is not kept. Its way through all the blocks of a large
/// loop would take the register allocator longer than it saves.
const MAX_BLOCKS_PER_USE: usize = 16;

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

    pub fn cell(self) -> Option<Cell> {
        if let Self::Integer(cell) | Self::Real(cell) = self { Some(cell) } else { None }
    }

    pub fn ty(self) -> ir::Type {
        if matches!(self, Self::Real(_)) { F64 } else { I64 }
    }
}

pub struct Places {
    pub arrays: Vec<ArrayUse>,
    /// The greatest depth of an inlined call.
    pub deepest_inlining: Option<u8>,
    /// The fuel that is held back, so that inlined calls need not test for it. Every cycle has a backward
    /// jump, a real call or a return that does test, and each inlined call runs at most once between those.
    pub reserved_fuel: u64,
    /// In recursive code, the values that wait on the stack mostly have one type. The code then neither
    /// writes nor tests their tags: `session.rs` shows it only values of this type, and tags them afterwards.
    pub stack_type: Option<Type>,
    /// The words of the context that the code changes.
    counters: Vec<Place>,
    /// By the first block of a loop.
    pub kept: HashMap<usize, Kept>,
}

/// The places that a loop uses most.
#[derive(Default)]
pub struct Kept {
    /// Those that are passed on wherever paths meet.
    passed: Vec<Place>,
    /// The registers among those that are stored only when the run leaves the loop.
    pub deferred: Vec<Place>,
    /// Those that get their values once, before the loop. Cranelift then sees which work does not
    /// change in the loop, and moves it out.
    pub invariant: Vec<Place>,
}

impl Kept {
    fn new(all: Vec<Place>, shape: &Loop) -> Self {
        let is_written = |place: &Place| place.cell().is_some_and(|cell| shape.writes(cell));
        // A cell that is kept both as an integer and as a real would have two values to store.
        let is_single =
            |place: &Place| all.iter().filter(|it| it.cell() == place.cell()).count() == 1;
        let deferred = all.iter().copied().filter(is_written).filter(is_single).collect();
        let (passed, invariant) =
            all.iter().partition(|place| is_written(place) || !shape.is_simple);
        Self { passed, deferred, invariant }
    }
}

impl Places {
    pub fn of(input: &Input, shape: &Shape, ranges: &[Option<Ranges<'_>>]) -> Self {
        let mut places = Self {
            arrays: Vec::new(),
            deepest_inlining: None,
            reserved_fuel: 0,
            stack_type: only_stack_type(input),
            counters: vec![Place::Word(FUEL)],
            kept: HashMap::default(),
        };
        let mut uses: HashMap<usize, HashMap<Place, usize>> = HashMap::default();
        let mut sizes: HashMap<usize, usize> = HashMap::default();
        shape.loop_of.iter().flatten().for_each(|&head| *sizes.entry(head).or_default() += 1);
        input.ops().for_each(|op| places.add(op));
        for (block, &head) in shape.loop_of.iter().enumerate() {
            let Some(head) = head else { continue };
            for op in shape.loops[&head].ops_of(block, input) {
                places.count_uses(op, input, uses.entry(head).or_default());
            }
        }
        for (head, uses) in uses {
            let Some(ranges) = &ranges[head] else { continue };
            let is_needed = |&place: &Place| is_needed(place, &shape.live[head], ranges);
            let is_worth = |place: &Place| uses[place] * MAX_BLOCKS_PER_USE >= sizes[&head];
            let mut ranked: Vec<_> =
                uses.keys().copied().filter(is_needed).filter(is_worth).collect();
            ranked.sort_by_key(|place| (Reverse(uses[place]), *place));
            let best = |ty, count| {
                ranked.iter().copied().filter(move |place| place.ty() == ty).take(count)
            };
            let integers = best(I64, KEPT_INTEGERS + 1 - places.counters.len());
            let kept =
                Kept::new(integers.chain(best(F64, KEPT_REALS)).collect(), &shape.loops[&head]);
            places.kept.insert(head, kept);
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
        let kept = self.kept_in(block, shape).into_iter().flat_map(|kept| &kept.passed);
        let kept = kept.copied().filter(|&place| is_needed(place, &shape.live[block], ranges));
        let mut places: Vec<_> = self.unsaved(state).chain(kept).collect();
        places.sort();
        places.dedup();
        places
    }

    /// Returns what the innermost loop around a block keeps.
    pub fn kept_in(&self, block: usize, shape: &Shape) -> Option<&Kept> {
        self.kept.get(&shape.loop_of[block]?)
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
            Op::Spill { .. } | Op::Pull { .. } | Op::Clear => {
                add_once(&mut self.counters, Place::Word(STACK.top()));
            }
            Op::Save { .. } | Op::Restore { .. } => {
                add_once(&mut self.counters, Place::Word(SAVED.top()));
            }
            Op::Call { .. } | Op::PushReturn { .. } | Op::Return { .. } => {
                add_once(&mut self.counters, Place::Word(CALLS.top()));
            }
            Op::InlineCall { depth } => {
                self.deepest_inlining = self.deepest_inlining.max(Some(depth));
                self.reserved_fuel += 1;
            }
            _ => {}
        }
    }

    fn count_uses(&self, op: Op, input: &Input, uses: &mut HashMap<Place, usize>) {
        let mut count = |place, weight| *uses.entry(place).or_default() += weight;
        for (cell, ty) in op.operands().filter(|&(cell, _)| !is_temporary(cell)) {
            let is_updated = op.destination() == Some(cell);
            count(Place::of(cell, ty), if is_updated { WEIGHT_OF_UPDATE } else { 1 });
        }
        if let Op::Get { ty, array, .. } | Op::Put { ty, array, .. } = op {
            let (address, length) = self.of_array((array, ty));
            count(address, 1);
            if input.length_of((array, ty)).is_none() {
                count(length, 1);
            }
        }
    }
}

fn only_stack_type(input: &Input) -> Option<Type> {
    let mut types = input.ops().filter_map(|op| match op {
        Op::Spill { ty, .. } | Op::Pull { ty, .. } => Some(Some(ty)),
        // These need the whole stack.
        Op::Clear => Some(None),
        Op::Step { edge } => input.target(edge).map(|_| None),
        _ => None,
    });
    let first = types.next()?;
    let has_calls = input.ops().any(|op| matches!(op, Op::Call { .. }));
    first.filter(|_| has_calls && types.all(|ty| ty == first))
}

/// An integer that can have only one value becomes part of the instructions that use it.
fn is_needed(place: Place, live: &CellSet, ranges: &Ranges<'_>) -> bool {
    match place {
        Place::Integer(cell) => {
            live.contains(cell) && ranges.of(cell, Type::Int64).constant().is_none()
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
