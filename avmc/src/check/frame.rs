//! How much of its caller's state a function has touched.

use shared::internal::{MAX_ARRAYS, REGISTERS};

use super::value::ARGUMENTS;

/// A state has a frame while its depth is a fixed distance from that at the function's start.
#[derive(Clone, PartialEq, Eq)]
pub struct Frame {
    /// How many of the [`ARGUMENTS`], from the bottom, no instruction has taken.
    pub untouched: usize,
    /// The registers and the arrays that may have been replaced.
    pub registers: Numbers,
    pub arrays: Numbers,
}

/// A set of registers, or of arrays.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Numbers([u64; WORDS]);

const WORDS: usize = 4;
const _: () = assert!(REGISTERS <= 64 * WORDS && MAX_ARRAYS <= 64 * WORDS);

impl Frame {
    pub const UNTOUCHED: Self =
        Self { untouched: ARGUMENTS, registers: Numbers::NONE, arrays: Numbers::NONE };

    /// Returns what either has touched.
    pub fn or(&self, other: &Self) -> Self {
        Self {
            untouched: self.untouched.min(other.untouched),
            registers: self.registers.or(other.registers),
            arrays: self.arrays.or(other.arrays),
        }
    }
}

impl Numbers {
    const NONE: Self = Self([0; WORDS]);
    pub const ALL: Self = Self([u64::MAX; WORDS]);

    pub fn insert(&mut self, number: usize) {
        self.0[number / 64] |= 1 << (number % 64);
    }

    pub fn contains(&self, number: usize) -> bool {
        self.0[number / 64] & 1 << (number % 64) != 0
    }

    pub fn or(self, other: Self) -> Self {
        Self(std::array::from_fn(|word| self.0[word] | other.0[word]))
    }
}
