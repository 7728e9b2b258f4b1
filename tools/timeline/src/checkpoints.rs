//! Which checkpoints are made and kept. They lie close together near the present, and further apart
//! in the past, so a short way back is always a short replay.

use shared::internal::OutOfMemory;

use crate::run::{BYTES_PER_WORK, Checkpoint, Run};

const MAX_COUNT: usize = 128;
/// The least work between two checkpoints. Replaying it takes a few milliseconds.
const MIN_GAP: u64 = 1 << 18;

pub struct Checkpoints {
    start: Checkpoint,
    /// Oldest first. None is later than the run.
    later: Vec<Checkpoint>,
    max_bytes: usize,
}

impl Checkpoints {
    /// `run` must be at its start.
    pub fn new(run: &Run, max_bytes: usize) -> Result<Self, OutOfMemory> {
        Ok(Self { start: run.checkpoint()?, later: Vec::new(), max_bytes })
    }

    pub fn latest(&self) -> &Checkpoint {
        self.later.last().unwrap_or(&self.start)
    }

    pub fn forget_after(&mut self, steps: u64) {
        self.later.truncate(self.later.partition_point(|each| each.steps() <= steps));
    }

    /// Adds a checkpoint, if the run has worked for at least as long as copying it takes.
    pub fn offer(&mut self, run: &Run) {
        let bytes = run.checkpoint_bytes();
        let gap = MIN_GAP.max((bytes / BYTES_PER_WORK) as u64);
        let Some(room) = self.max_bytes.checked_sub(self.start.bytes + bytes) else { return };
        if run.work() - self.latest().work() < gap || run.ending().is_some() {
            return;
        }
        while (self.later.len() >= MAX_COUNT || self.later_bytes() > room)
            && let Some(index) = self.least_useful(run.work())
        {
            self.later.remove(index);
        }
        // Without memory for it, going back only takes longer.
        self.later.extend(run.checkpoint());
    }

    fn later_bytes(&self) -> usize {
        self.later.iter().map(|each| each.bytes).sum()
    }

    /// Returns the checkpoint whose removal leaves the smallest gap, in proportion to its age.
    fn least_useful(&self, now: u64) -> Option<usize> {
        let loss = |index: usize| {
            let before = self.later[..index].last().unwrap_or(&self.start).work();
            let after = self.later.get(index + 1).map_or(now, Checkpoint::work);
            (after - before) as f64 / (now - self.later[index].work()) as f64
        };
        (0..self.later.len()).min_by(|&a, &b| loss(a).total_cmp(&loss(b)))
    }
}
