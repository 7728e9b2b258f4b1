//! A shortcut past the lexer and the parser, for lines that have been seen before.
//!
//! Large programs repeat themselves: half their lines are `add` or `pop`, and the same literals
//! come again and again. Lexing a line costs several mispredicted branches. Looking it up by a key
//! of fixed size costs none.
//!
//! The table is not a `HashMap`, whose lookup is a chain of steps too long for the processor to
//! overlap with the next line's. It is only a cache, so it may forget, and no input can slow it.

use shared::internal::bytecode::code::Word;

use crate::decode::{Line, READ_AHEAD};

/// A key and a word fill 32 bytes. All zeros is an empty slot.
type Slot = [u64; 4];

const LONGEST_LINE: usize = size_of::<Slot>() - size_of::<Word>();
const WORD_SHIFT: u32 = u64::BITS - u16::BITS;
const FIRST_SLOTS: usize = 1 << 7;
/// Past this the table outgrows the processor's caches, and a lookup costs as much as parsing.
const MAX_SLOTS: usize = 1 << 16;
const PROBES: usize = 4;

/// No line holds a line feed, so XOR with these leaves no zero byte, and zero can be the padding.
const LINE_FEEDS: u64 = u64::from_le_bytes([b'\n'; 8]);

/// For each length, the bits of a key that the line fills.
static MASKS: [Slot; LONGEST_LINE + 1] = {
    let mut masks = [[0; 4]; LONGEST_LINE + 1];
    let mut byte = 0;
    while byte < LONGEST_LINE {
        masks[byte + 1] = masks[byte];
        masks[byte + 1][byte / 8] |= 0xff << (byte % 8 * 8);
        byte += 1;
    }
    masks
};

/// The code of a line, padded to a fixed size.
#[derive(Clone, Copy)]
pub struct Key(Slot);

impl Key {
    /// The key of a line that is short enough to have one.
    #[inline(always)]
    pub fn of(line: &Line<'_>) -> Option<Self> {
        let (parts, _) = line.ahead.first_chunk::<READ_AHEAD>()?.as_chunks();
        let masks = MASKS.get(line.code.len())?;
        Some(Self([0, 1, 2, 3].map(|at| (u64::from_le_bytes(parts[at]) ^ LINE_FEEDS) & masks[at])))
    }

    /// Two independent multiplications by odd-looking numbers, with their halves folded together.
    #[inline(always)]
    fn hash(self) -> usize {
        let fold = |a: u64, b: u64| {
            let product =
                u128::from(a ^ 0x9e37_79b9_7f4a_7c15) * u128::from(b ^ 0xc2b2_ae3d_27d4_eb4f);
            (product ^ product >> 64) as u64
        };
        let [a, b, c, d] = self.0;
        ((fold(a, b) ^ fold(d, c)) >> 32) as usize
    }
}

/// The word that each line became.
pub struct Memo {
    slots: Vec<Slot>,
    filled: usize,
}

impl Memo {
    pub fn new() -> Self {
        Self { slots: vec![[0; 4]; FIRST_SLOTS], filled: 0 }
    }

    #[inline(always)]
    pub fn recall(&self, key: Key) -> Option<Word> {
        let [a, b, c, d] = key.0;
        for index in self.places(key) {
            let slot = self.slots[index];
            // No instruction is the word 0.
            let word = Some((slot[3] >> WORD_SHIFT) as u16).filter(|&word| word != 0)?;
            if (slot[0] ^ a) | (slot[1] ^ b) | (slot[2] ^ c) | (slot[3] ^ d) << u16::BITS == 0 {
                return Some(word.to_le_bytes());
            }
        }
        None
    }

    pub fn remember(&mut self, key: Key, word: Word) {
        // A sparse table answers on the first probe, which keeps that branch predictable.
        if self.filled * 8 > self.slots.len() && self.slots.len() < MAX_SLOTS {
            *self = Self { slots: vec![[0; 4]; self.slots.len() * 8], filled: 0 };
        }
        if let Some(index) = self.places(key).find(|&index| self.slots[index][3] == 0) {
            self.slots[index] = key.0;
            self.slots[index][3] |= u64::from(u16::from_le_bytes(word)) << WORD_SHIFT;
            self.filled += 1;
        }
    }

    /// The slots that a key may be in.
    #[inline(always)]
    fn places(&self, key: Key) -> impl Iterator<Item = usize> + use<> {
        let (first, mask) = (key.hash(), self.slots.len() - 1);
        (0..PROBES).map(move |probe| first.wrapping_add(probe) & mask)
    }
}
