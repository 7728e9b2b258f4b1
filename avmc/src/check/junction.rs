//! Joining the states of paths that meet.

use super::state::AbstractState;

/// After this many visits, a block whose depth still grows is taken to have any depth.
const VISITS_BEFORE_ANY_DEPTH: u8 = 3;
/// After this many, nothing is assumed any more. So no block is visited often, and the pass takes
/// near-linear time.
const VISITS_BEFORE_ANYTHING: u8 = 8;

/// A point where paths meet: the start of a block, or the return from a procedure.
#[derive(Default)]
pub struct Junction {
    /// `None` while no path to it is known.
    pub state: Option<AbstractState>,
    pub visits: u8,
}

impl Junction {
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
        }
        *known = joined;
        true
    }
}
