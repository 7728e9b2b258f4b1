//! Looking up a mnemonic or a type by its bytes, read as one number.

use shared::Type;
use shared::internal::code::{LONG_WORDS, long_form};
use shared::internal::{ArgumentKind, Group, Opcode, OpcodeInfo};

use super::lines::Encoded;

/// A mask for the first `count` bytes of a word. `count` is below 8.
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

/// What is left to read of a line, after its mnemonic.
pub mod kind {
    pub const OTHER: u8 = 0;
    pub const NOTHING: u8 = 1;
    pub const REAL: u8 = 2;
    pub const INTEGER: u8 = 3;
}

/// What a line starts with.
#[derive(Clone, Copy)]
pub struct Mnemonic {
    pub encoded: Encoded,
    pub argument: ArgumentKind,
    /// The bytes that usually follow it: a blank before a literal, and else a line end.
    pub separators: [u8; 2],
    /// The [`kind`] of its line, if one of those follows. For a literal it is `REAL`.
    pub kind: u8,
}

pub type Mnemonics = PerfectHash<Mnemonic, 512>;

pub static ALL_MNEMONICS: Mnemonics = mnemonics(false);
pub static CORE_MNEMONICS: Mnemonics = mnemonics(true);

/// A line without an instruction has the empty mnemonic.
const fn mnemonics(only_core: bool) -> Mnemonics {
    let empty = Mnemonic {
        encoded: Encoded::NOTHING,
        argument: ArgumentKind::None,
        separators: *b"\n\r",
        kind: kind::NOTHING,
    };
    let mut entries = [(0, empty); Opcode::ALL.len() + 1];
    let mut count = 1;
    let mut opcodes = Opcode::ALL;
    while let [opcode, rest @ ..] = opcodes {
        let OpcodeInfo { mnemonic, argument, group, .. } = *opcode.info();
        let (separators, kind, length) = match argument {
            ArgumentKind::None => (empty.separators, kind::NOTHING, 1),
            ArgumentKind::Constant => (*b" \t", kind::REAL, LONG_WORDS as u16),
            _ => (empty.separators, kind::OTHER, 1),
        };
        let encoded = Encoded { words: long_form(*opcode, 0), length };
        if !opcode.is_second_form() && (!only_core || matches!(group, Group::Core)) {
            entries[count] = (word_of(mnemonic), Mnemonic { encoded, argument, separators, kind });
            count += 1;
        }
        opcodes = rest;
    }
    PerfectHash::new(entries.split_at(count).0)
}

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

    /// Returns the only entry that can have this key, and whether it has. There is no branch.
    #[inline(always)]
    pub fn probe(&self, key: u64) -> (&T, bool) {
        let (stored, value) = &self.slots[self.slot(key)];
        (value, *stored == key)
    }
}
