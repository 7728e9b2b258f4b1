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

/// No line holds a line feed, so XOR with these leaves no zero byte, and zero can be the padding.
const LINE_FEEDS: u128 = u128::from_le_bytes([b'\n'; 16]);

/// For each length, the bits of a key that the line fills.
const MASKS: [[u128; 2]; READ_AHEAD + 1] = {
    let mut masks = [[0; 2]; READ_AHEAD + 1];
    let mut byte = 0;
    while byte < READ_AHEAD {
        masks[byte + 1] = masks[byte];
        masks[byte + 1][byte / 16] |= 0xff << (byte % 16 * 8);
        byte += 1;
    }
    masks
};

/// The code of a line, padded to a fixed size.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Key(u128, u128);

impl Key {
    /// The key of a line that is short enough to have one.
    #[inline]
    pub fn of(line: &Line<'_>) -> Option<Self> {
        let [low, high] = line.ahead.first_chunk::<READ_AHEAD>()?.as_chunks().0 else {
            return None;
        };
        let [low_mask, high_mask] = *MASKS.get(line.code.len())?;
        let masked = |bytes, mask: u128| (u128::from_le_bytes(bytes) ^ LINE_FEEDS) & mask;
        Some(Self(masked(*low, low_mask), masked(*high, high_mask)))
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
