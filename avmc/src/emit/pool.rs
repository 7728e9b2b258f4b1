//! The constant pool, while it is being built.

use std::ops::Deref;

use shared::internal::code::SHORT_PUSH;
use shared::internal::{OutOfMemory, PackedOperand};

use crate::interner::Interner;

/// After this many misses in a row, only one constant in [`SAMPLE`] is looked for, until one is found.
const MAX_MISSES: usize = 32;
const SAMPLE: usize = 64;

/// Constants, numbered in order of first use.
pub struct Pool {
    values: Vec<PackedOperand>,
    numbers: Interner,
    /// Only this many constants are remembered. A later one gets a new number each time it is used.
    remembered: usize,
    /// How many constants in a row were not found, since no more are remembered.
    misses: usize,
}

impl Default for Pool {
    /// A pool that holds each constant once.
    fn default() -> Self {
        Self { values: Vec::new(), numbers: Interner::default(), remembered: usize::MAX, misses: 0 }
    }
}

impl Pool {
    /// A pool for bytecode that is never saved. It remembers only the constants that a one-word
    /// `push` can name. A table of all would not fit in the processor's cache, and would cost more
    /// time than the repeats that it saves.
    pub fn with_repeats() -> Self {
        Self { remembered: SHORT_PUSH.into(), ..Self::default() }
    }

    /// Makes room for this many more constants.
    pub fn reserve(&mut self, count: usize) -> Result<(), OutOfMemory> {
        self.values.try_reserve(count)?;
        let to_remember = count.min(self.remembered.saturating_sub(self.values.len()));
        self.numbers.reserve(to_remember, |number| self.values[number])
    }

    #[inline(always)]
    pub fn number(&mut self, constant: PackedOperand) -> usize {
        let next = self.values.len();
        let value_of = |number| self.values[number];
        let is_worth_finding = self.misses < MAX_MISSES || self.misses.is_multiple_of(SAMPLE);
        if is_worth_finding && let Some(number) = self.numbers.find(constant, value_of) {
            self.misses = 0;
            return number;
        }
        if next < self.remembered {
            self.numbers.add(constant, value_of);
        } else {
            self.misses += 1;
        }
        self.values.push(constant);
        next
    }

    pub fn into_values(self) -> Vec<PackedOperand> {
        self.values
    }
}

impl Deref for Pool {
    type Target = [PackedOperand];

    fn deref(&self) -> &Self::Target {
        &self.values
    }
}
