//! The latest steps of a run, in a form that lets each be taken back.

use std::collections::VecDeque;

use avmrt::internal::Undo;

use super::output::Output;

const MAX_STEPS: usize = 1 << 14;
/// The most that its copies of whole stacks and arrays may take.
const MAX_COPIED_BYTES: usize = 16 << 20;
/// The most memory that a journal takes.
pub const MAX_JOURNAL_BYTES: usize = MAX_STEPS * size_of::<Entry>() + MAX_COPIED_BYTES;

#[derive(Default)]
pub struct Journal {
    /// Oldest first, and without a gap.
    entries: VecDeque<Entry>,
    copied_bytes: usize,
}

/// What is needed to take back one step.
pub struct Entry {
    pub undo: Undo,
    pub work: u64,
    pub output_length: u64,
    /// An array, and its access before this step.
    pub access: Option<(usize, Access)>,
}

/// The latest `get` or `put` on an array.
#[derive(Clone, Copy, Default)]
pub struct Access {
    pub index: usize,
    /// The number of the step, if it was a `put`.
    pub written_at: Option<u64>,
}

impl Journal {
    /// Adds the latest step, and forgets the oldest ones to make room.
    #[inline]
    pub fn push(&mut self, entry: Entry) {
        self.copied_bytes += entry.undo.copied_bytes();
        while (self.entries.len() == MAX_STEPS || self.copied_bytes > MAX_COPIED_BYTES)
            && let Some(oldest) = self.entries.pop_front()
        {
            self.copied_bytes -= oldest.undo.copied_bytes();
        }
        self.entries.push_back(entry);
    }

    pub fn pop(&mut self) -> Option<Entry> {
        self.entries.pop_back().inspect(|latest| self.copied_bytes -= latest.undo.copied_bytes())
    }

    #[inline]
    pub fn clear(&mut self) {
        if !self.entries.is_empty() {
            self.entries.clear();
            self.copied_bytes = 0;
        }
    }

    /// Returns how many steps can be taken back, given what `output` still keeps.
    pub fn reach(&self, output: &Output) -> usize {
        let lost = self.entries.partition_point(|entry| !output.can_truncate(entry.output_length));
        self.entries.len() - lost
    }
}
