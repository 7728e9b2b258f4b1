//! The constant pool, while it is being built.

use std::ops::Deref;

use shared::internal::code::SHORT_PUSH;
use shared::internal::{Buffer, OutOfMemory, PackedOperand};

use crate::interner::Interner;

/// Once no more constants are remembered, looking pays only if nearly all are found. A miss adds to
/// the doubt, and a hit takes 1 from it. From `MAX_DOUBT` on, only one constant in `SAMPLE` is looked for.
const DOUBT_OF_MISS: usize = 4;
const MAX_DOUBT: usize = 64;
const SAMPLE: usize = 64;

/// Constants, numbered in order of first use.
pub struct Pool {
    values: Buffer<PackedOperand>,
    count: usize,
    numbers: Interner,
    /// Only this many constants are remembered. A later one gets a new number each time it is used.
    remembered: usize,
    doubt: usize,
}

impl Default for Pool {
    /// A pool that holds each constant once.
    fn default() -> Self {
        Self {
            values: Buffer::default(),
            count: 0,
            numbers: Interner::default(),
            remembered: usize::MAX,
            doubt: 0,
        }
    }
}

impl Pool {
    /// A pool for bytecode that is never saved. It remembers only the constants that a one-word
    /// `push` can name. A table of all would not fit in the processor's cache, and would cost more
    /// time than the repeats that it saves.
    pub fn with_repeats() -> Self {
        Self { values: Buffer::paged(), remembered: SHORT_PUSH.into(), ..Self::default() }
    }

    /// Makes room for this many more constants.
    pub fn reserve(&mut self, count: usize) -> Result<(), OutOfMemory> {
        self.values.reserve(count)?;
        let to_remember = count.min(self.remembered.saturating_sub(self.values.len()));
        self.numbers.reserve(to_remember, |number| key(self.values[number]))
    }

    #[inline(always)]
    pub fn number(&mut self, constant: PackedOperand) -> usize {
        let next = self.count;
        let value_of = |number| key(self.values[number]);
        let is_worth_finding = self.doubt < MAX_DOUBT || next.is_multiple_of(SAMPLE);
        if is_worth_finding && let Some(number) = self.numbers.find(key(constant), value_of) {
            self.doubt = self.doubt.saturating_sub(1);
            return number;
        }
        if next < self.remembered {
            self.numbers.add(key(constant), value_of);
        } else if is_worth_finding {
            self.doubt = (self.doubt + DOUBT_OF_MISS).min(2 * MAX_DOUBT);
        }
        self.values.extend(&[constant]);
        self.count += 1;
        next
    }

    pub fn into_values(self) -> Buffer<PackedOperand> {
        self.values
    }
}

/// As one number, a constant is hashed with one multiplication.
#[inline(always)]
fn key([bytes @ .., type_number]: PackedOperand) -> u128 {
    u128::from(u64::from_le_bytes(bytes)) | u128::from(type_number) << u64::BITS
}

impl Deref for Pool {
    type Target = [PackedOperand];

    fn deref(&self) -> &Self::Target {
        &self.values
    }
}
