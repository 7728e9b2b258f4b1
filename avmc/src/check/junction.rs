//! Joining the states of paths that meet.

use std::collections::BTreeSet;

use shared::internal::{OutOfMemory, check_available};

use super::state::AbstractState;

/// After this many visits, a block whose depth still grows is taken to have any depth.
const VISITS_BEFORE_ANY_DEPTH: u8 = 3;
/// After this many, a value whose type still changes is taken to have any type.
const VISITS_BEFORE_ANY_TYPE: u8 = 8;
/// After this many, nothing is assumed any more. So no block is visited often, and a pass takes
/// near-linear time.
const VISITS_BEFORE_ANYTHING: u8 = 24;

/// The memory that is allowed for the states of one visit.
const BYTES_PER_VISIT: usize = 1 << 14;
const VISITS_PER_MEMORY_CHECK: usize = 256;

/// A point where paths meet: the start of a block, or a return.
#[derive(Default)]
pub struct Junction {
    /// `None` while no path to it is known.
    pub state: Option<AbstractState>,
    visits: u8,
}

/// The junctions that must be visited again.
#[derive(Default)]
pub struct Waiting<T> {
    junctions: BTreeSet<T>,
    visits: usize,
}

impl Junction {
    /// Counts a visit, and returns the state for it.
    pub fn visit(&mut self) -> Option<AbstractState> {
        self.visits = self.visits.saturating_add(1);
        self.state.clone()
    }

    /// Widens its state to cover `arriving` too, and returns whether that changed it.
    pub fn admit(&mut self, arriving: &AbstractState) -> bool {
        let Some(known) = &mut self.state else {
            self.state = Some(arriving.clone());
            return true;
        };
        let mut joined = known.join(arriving);
        if joined == *known {
            return false;
        }
        if self.visits >= VISITS_BEFORE_ANY_DEPTH && joined.max_depth > known.max_depth {
            joined.max_depth = usize::MAX;
        }
        if self.visits >= VISITS_BEFORE_ANYTHING {
            joined.forget();
        } else if self.visits >= VISITS_BEFORE_ANY_TYPE {
            joined.forget_changes_since(known);
        }
        *known = joined;
        true
    }
}

impl<T: Ord> Waiting<T> {
    pub fn add(&mut self, junction: T) {
        self.junctions.insert(junction);
    }

    /// Removes the earliest one, so that code without backward jumps is visited once.
    pub fn next(&mut self) -> Result<Option<T>, OutOfMemory> {
        self.visits += 1;
        if self.visits.is_multiple_of(VISITS_PER_MEMORY_CHECK) {
            check_available(VISITS_PER_MEMORY_CHECK * BYTES_PER_VISIT)?;
        }
        Ok(self.junctions.pop_first())
    }
}
