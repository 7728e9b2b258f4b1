//! The fast path of the lexer and the parser, for lines as a script writes them.
//!
//! A large program is nearly all lines such as `add`, `push double(12.5)` and `load total`. This
//! file reads those straight from the bytes, eight at a time, with no tokens and few branches. It
//! reports no errors: any other line goes to the general lexer and parser.

use shared::internal::instruction::{ArgumentKind, Group, Opcode};
use shared::internal::operand::parse_short;
use shared::{Operand, Type};

use crate::decode::Line;

/// A valid line that has an instruction and no label.
pub enum PlainLine<'a> {
    Push(Operand),
    /// An instruction without an argument.
    Bare(Opcode),
    /// An instruction with one word after it, which should be a register's name.
    Register(Opcode, &'a [u8]),
}

/// Recognises a plain line. With `strict`, only one that is also in the assignment's grammar.
#[inline(always)]
pub fn scan<'a>(line: &Line<'a>, strict: bool) -> Option<PlainLine<'a>> {
    let (mut code, mut ahead) = (line.code, line.ahead);
    while let [b' ' | b'\t', rest @ ..] = code {
        (code, ahead) = (rest, &ahead[1..]);
    }
    if let Some(literal) = ahead.strip_prefix(b"push ") {
        let (value, length) = scan_literal(literal, strict)?;
        return is_blank(code.get(b"push ".len() + length..)?).then_some(PlainLine::Push(value));
    }
    // Letters have bit 6 set. Blanks, digits, `;`, `:` and line ends do not.
    let bytes = u64::from_le_bytes(*ahead.first_chunk()?);
    let length = (!bytes & u64::from_le_bytes([0x40; 8])).trailing_zeros() as usize / 8;
    let mnemonic = MNEMONICS.get(bytes & low_bytes(length))?;
    let rest = code.get(length..)?;
    match rest {
        _ if strict && !mnemonic.is_core => None,
        _ if mnemonic.argument == ArgumentKind::None => {
            is_blank(rest).then_some(PlainLine::Bare(mnemonic.opcode))
        }
        [b' ', name @ ..] if mnemonic.argument == ArgumentKind::Register => {
            Some(PlainLine::Register(mnemonic.opcode, name.trim_ascii()))
        }
        _ => None,
    }
}

#[inline(always)]
fn is_blank(bytes: &[u8]) -> bool {
    bytes.iter().all(|byte| matches!(byte, b' ' | b'\t'))
}

/// The literal that `ahead` starts with, and its length.
#[inline(always)]
fn scan_literal(ahead: &[u8], strict: bool) -> Option<(Operand, usize)> {
    let bytes = u64::from_le_bytes(*ahead.first_chunk()?);
    let opening = OPENINGS.get(bytes & low_bytes(OPENING_KEY_BYTES))?;
    if bytes & opening.mask != opening.bytes {
        return None;
    }
    let number = &ahead[opening.length..];
    let (value, length) = match parse_short(opening.ty, number.first_chunk()?) {
        Some((value, length)) if number[length] == b')' => (value, length),
        _ if strict => return None,
        _ => scan_long_number(opening.ty, number)?,
    };
    Some((value, opening.length + length + 1))
}

#[inline(never)]
fn scan_long_number(ty: Type, ahead: &[u8]) -> Option<(Operand, usize)> {
    const MAX_BYTES: usize = 32;
    let length = memchr::memchr(b')', ahead.get(..MAX_BYTES)?)?;
    Some((Operand::parse(ty, str::from_utf8(&ahead[..length]).ok()?).ok()?, length))
}

/// A mask for the first `count` bytes of a word. Eight give no mask, and so match no key.
#[inline(always)]
const fn low_bytes(count: usize) -> u64 {
    1_u64.wrapping_shl(count as u32 * 8) - 1
}

/// Up to seven bytes of text as a number, the first byte lowest.
const fn word_of(text: &str) -> u64 {
    let mut bytes = [0; 8];
    bytes.split_at_mut(text.len()).0.copy_from_slice(text.as_bytes());
    u64::from_le_bytes(bytes)
}

#[derive(Clone, Copy)]
struct Mnemonic {
    opcode: Opcode,
    argument: ArgumentKind,
    is_core: bool,
}

static MNEMONICS: PerfectHash<Mnemonic, 256> = {
    let filler = Mnemonic { opcode: Opcode::Push, argument: ArgumentKind::None, is_core: true };
    let (mut entries, mut index) = ([(0, filler); Opcode::ALL.len()], 0);
    while index < entries.len() {
        let (opcode, info) = (Opcode::ALL[index], Opcode::ALL[index].info());
        let is_core = matches!(info.group, Group::Core);
        entries[index] =
            (word_of(info.mnemonic), Mnemonic { opcode, argument: info.argument, is_core });
        index += 1;
    }
    PerfectHash::new(&entries)
};

/// The name of a type and the parenthesis after it.
#[derive(Clone, Copy)]
struct Opening {
    ty: Type,
    bytes: u64,
    mask: u64,
    length: usize,
}

/// The length of the shortest opening, `int8(`.
const OPENING_KEY_BYTES: usize = 5;

static OPENINGS: PerfectHash<Opening, 8> = {
    let filler = Opening { ty: Type::Int8, bytes: 0, mask: 0, length: 0 };
    let (mut entries, mut index) = ([(0, filler); Type::ALL.len()], 0);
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
struct PerfectHash<T, const SLOTS: usize> {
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
    fn get(&self, key: u64) -> Option<&T> {
        let (stored, value) = &self.slots[self.slot(key)];
        (*stored == key).then_some(value)
    }
}
