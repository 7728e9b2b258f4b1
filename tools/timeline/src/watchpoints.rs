//! Noticing that a watched value has changed. Values are compared after each step, so it does not
//! matter which instruction wrote one.

use shared::Operand;

use crate::run::Run;
use crate::watch::Watch;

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

    /// Returns the first change since the last look, which must be at most a step ago.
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
    let exact = |value: Operand| (value.ty(), value.to_f64().to_bits());
    old.map(exact) != new.map(exact)
}
