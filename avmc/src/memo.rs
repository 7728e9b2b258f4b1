//! A shortcut past the lexer and the parser, for lines that have been seen before.
//!
//! Large programs repeat themselves: half their lines are `add` or `pop`, and the same literals
//! come again and again. Lexing a line costs several mispredicted branches. Looking it up by a key
//! of fixed size costs none.

use std::collections::HashMap;

use foldhash::fast::RandomState;
use shared::bytecode::code::Word;

use crate::decode::{Line, READ_AHEAD};

/// Past this the table outgrows the processor's caches, and a lookup costs as much as parsing.
const MOST_LINES: usize = 28_000;

/// The code of a line, padded with a byte that no line holds.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Key([u8; READ_AHEAD]);

impl Key {
    /// The key of a line that is short enough to have one.
    #[inline]
    pub fn of(line: &Line<'_>) -> Option<Self> {
        let length =
            u8::try_from(line.code.len()).ok().filter(|&n| usize::from(n) <= READ_AHEAD)?;
        let bytes: &[u8; READ_AHEAD] = line.ahead.first_chunk()?;
        Some(Self(std::array::from_fn(|at| if (at as u8) < length { bytes[at] } else { b'\n' })))
    }
}

/// The word that each line became.
#[derive(Default)]
pub struct Memo(HashMap<Key, Word, RandomState>);

impl Memo {
    #[inline]
    pub fn recall(&self, key: &Key) -> Option<Word> {
        self.0.get(key).copied()
    }

    pub fn remember(&mut self, key: Key, word: Word) {
        if self.0.len() < MOST_LINES {
            self.0.insert(key, word);
        }
    }
}
