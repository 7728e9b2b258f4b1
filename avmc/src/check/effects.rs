//! What each function does to the state of its caller.
//!
//! Joining the states of all callers loses the depth of each. So every function is first followed on
//! its own, with a stand-in for each value that it may take. If all its paths change the depth by
//! the same amount, the state at its `ret` is its *effect*, and any caller can put its own values in
//! the place of the stand-ins.

use std::collections::{BTreeMap, BTreeSet};

use shared::internal::OutOfMemory;

use super::blocks::{Blocks, Exit};
use super::junction::{Junction, Waiting};
use super::state::AbstractState;

/// Functions may share code, which is then followed once for each. If that makes the program this
/// many times as large, no effects are found, so that the pass takes near-linear time.
const MAX_GROWTH: usize = 4;
const MIN_BUDGET: usize = 1 << 12;

/// A block, as a part of the function that starts at another.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Place {
    function: usize,
    block: usize,
}

struct Pass<'a> {
    blocks: &'a Blocks<'a>,
    junctions: BTreeMap<Place, Junction>,
    /// The state at the `ret` of each function.
    returns: BTreeMap<usize, Junction>,
    /// For each function, the places that end with a call of it.
    callers: BTreeMap<usize, BTreeSet<Place>>,
    waiting: Waiting<Place>,
    /// The words of code that all places have together.
    size: usize,
}

/// Returns the state at the `ret` of each function, by its first block.
pub fn find(blocks: &Blocks<'_>) -> Result<BTreeMap<usize, AbstractState>, OutOfMemory> {
    let mut pass = Pass {
        blocks,
        junctions: BTreeMap::new(),
        returns: BTreeMap::new(),
        callers: BTreeMap::new(),
        waiting: Waiting::default(),
        size: 0,
    };
    let entry = blocks.first_state().into_function();
    for &function in &blocks.functions {
        pass.flow_to(Place { function, block: function }, &entry);
    }
    let budget = MIN_BUDGET + MAX_GROWTH * blocks.program.code.len();
    while let Some(place) = pass.waiting.next()? {
        if pass.size > budget {
            return Ok(BTreeMap::new());
        }
        pass.visit(place);
    }
    Ok(pass.returns.into_iter().filter_map(|(function, it)| Some((function, it.state?))).collect())
}

impl Pass<'_> {
    fn visit(&mut self, place: Place) {
        let Some(state) = self.junctions.get_mut(&place).and_then(Junction::visit) else { return };
        self.blocks.follow(place.block, state, |exit, state| match exit {
            Exit::To(block) => self.flow_to(Place { block, ..place }, state),
            Exit::Call(callee) => self.call(place, callee, state),
            Exit::Return => self.return_from(place.function, state),
        });
    }

    /// A path through a recursive call waits until another path has returned.
    fn call(&mut self, place: Place, callee: usize, state: &AbstractState) {
        self.callers.entry(callee).or_default().insert(place);
        let Some(effect) = self.returns.get(&callee).and_then(|it| it.state.as_ref()) else {
            return;
        };
        let after = state.after_call(effect).unwrap_or_else(|| state.forgotten());
        let after = after.with_locals_of(state, self.blocks.locals(callee));
        self.flow_to(Place { block: place.block + 1, ..place }, &after);
    }

    fn return_from(&mut self, function: usize, state: &AbstractState) {
        let junction = self.returns.entry(function).or_default();
        if junction.admit(state) {
            junction.visit();
            for &caller in self.callers.get(&function).into_iter().flatten() {
                self.waiting.add(caller);
            }
        }
    }

    fn flow_to(&mut self, place: Place, state: &AbstractState) {
        let junction = self.junctions.entry(place).or_insert_with(|| {
            self.size += self.blocks.size(place.block);
            Junction::default()
        });
        if junction.admit(state) {
            self.waiting.add(place);
        }
    }
}
