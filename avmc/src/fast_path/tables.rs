//! Looking up a mnemonic or a type by its bytes, read as one number.

use shared::Type;
use shared::internal::{ArgumentKind, Group, Opcode};

/// A mask for the first `count` bytes of a word. Eight give no mask, and so match no key.
#[inline(always)]
pub const fn low_bytes(count: usize) -> u64 {
    1_u64.wrapping_shl(count as u32 * 8) - 1
}

/// Up to eight bytes of text as a number, the first byte lowest.
#[inline(always)]
pub const fn word_of(text: &str) -> u64 {
    let mut bytes = [0; 8];
    bytes.split_at_mut(text.len()).0.copy_from_slice(text.as_bytes());
    u64::from_le_bytes(bytes)
}

#[derive(Clone, Copy)]
pub struct Mnemonic {
    pub opcode: Opcode,
    pub argument: ArgumentKind,
    pub is_core: bool,
}

pub static MNEMONICS: PerfectHash<Mnemonic, 256> = {
    let filler = Mnemonic { opcode: Opcode::Push, argument: ArgumentKind::None, is_core: true };
    let mut entries = [(0, filler); Opcode::ALL.len()];
    let mut index = 0;
    while index < entries.len() {
        let opcode = Opcode::ALL[index];
        let info = Opcode::ALL[index].info();
        let is_core = matches!(info.group, Group::Core);
        entries[index] =
            (word_of(info.mnemonic), Mnemonic { opcode, argument: info.argument, is_core });
        index += 1;
    }
    PerfectHash::new(&entries)
};

/// The name of a type and the parenthesis after it.
#[derive(Clone, Copy)]
pub struct Opening {
    pub ty: Type,
    pub bytes: u64,
    pub mask: u64,
    pub length: usize,
}

/// The length of the shortest opening, `int8(`.
pub const OPENING_KEY_BYTES: usize = 5;

pub static OPENINGS: PerfectHash<Opening, 8> = {
    let filler = Opening { ty: Type::Int8, bytes: 0, mask: 0, length: 0 };
    let mut entries = [(0, filler); Type::ALL.len()];
    let mut index = 0;
    while index < entries.len() {
        let ty = Type::ALL[index];
        let bytes = word_of(ty.name()) | (b'(' as u64) << (ty.name().len() * 8);
        let length = ty.name().len() + 1;
        let opening = Opening { ty, bytes, mask: low_bytes(length), length };
        entries[index] = (bytes & low_bytes(OPENING_KEY_BYTES), opening);
        index += 1;
    }
    PerfectHash::new(&entries)
};

/// A table in which no two keys share a slot, so a lookup is one multiplication and one comparison.
pub struct PerfectHash<T, const SLOTS: usize> {
    multiplier: u64,
    slots: [(u64, T); SLOTS],
}

impl<T: Copy, const SLOTS: usize> PerfectHash<T, SLOTS> {
    /// No key has all bits set, because a key is at most seven bytes.
    const EMPTY: u64 = u64::MAX;

    /// Tries multipliers, at compile time, until one gives each key its own slot.
    const fn new(entries: &[(u64, T)]) -> Self {
        const GOLDEN_RATIO: u64 = 0x9e37_79b9_7f4a_7c15;
        let mut multiplier = GOLDEN_RATIO;
        'search: loop {
            multiplier = multiplier.wrapping_mul(GOLDEN_RATIO);
            let mut table = Self { multiplier, slots: [(Self::EMPTY, entries[0].1); SLOTS] };
            let mut index = 0;
            while index < entries.len() {
                let slot = table.slot(entries[index].0);
                if table.slots[slot].0 != Self::EMPTY {
                    continue 'search;
                }
                table.slots[slot] = entries[index];
                index += 1;
            }
            return table;
        }
    }

    #[inline(always)]
    const fn slot(&self, key: u64) -> usize {
        (key.wrapping_mul(self.multiplier) >> (u64::BITS - SLOTS.ilog2())) as usize
    }

    #[inline(always)]
    pub fn get(&self, key: u64) -> Option<&T> {
        let (stored, value) = &self.slots[self.slot(key)];
        (*stored == key).then_some(value)
    }
}
