//! The latest steps of a run, in a form that lets each be taken back.

use std::collections::VecDeque;

use avmrt::internal::{Access, InputMark, Undo};

use crate::output::Output;

pub const MAX_STEPS: usize = 1 << 14;
/// The steps may take this fraction of the whole history, and so may their copies of whole stacks
/// and arrays.
const SHARE: usize = 16;

pub struct Journal {
    /// Oldest first, and without a gap.
    entries: VecDeque<Entry>,
    max_steps: usize,
    copied_bytes: usize,
    max_copied_bytes: usize,
}

/// What is needed to take back one step.
pub struct Entry {
    pub undo: Undo,
    pub work: u64,
    pub output_length: u64,
    pub input: InputMark,
    /// An array, and its access before this step.
    pub access: Option<(usize, Access)>,
}

impl Journal {
    /// Returns a journal that takes its share of a history of this many bytes.
    pub fn within(history_bytes: usize) -> Self {
        let share = history_bytes / SHARE;
        let max_steps = MAX_STEPS.min(share / size_of::<Entry>());
        let entries = VecDeque::with_capacity(max_steps);
        Self { entries, max_steps, copied_bytes: 0, max_copied_bytes: share }
    }

    /// Returns the most memory that it takes.
    pub fn max_bytes(&self) -> usize {
        self.max_steps * size_of::<Entry>() + self.max_copied_bytes
    }

    /// Adds the latest step, and forgets the oldest ones to make room. If it does not fit even
    /// alone, nothing is left.
    #[inline]
    pub fn push(&mut self, entry: Entry) {
        let bytes = entry.undo.copied_bytes();
        while self.entries.len() == self.max_steps
            || self.copied_bytes + bytes > self.max_copied_bytes
        {
            let Some(oldest) = self.entries.pop_front() else { return };
            self.copied_bytes -= oldest.undo.copied_bytes();
        }
        self.copied_bytes += bytes;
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
