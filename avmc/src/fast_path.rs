//! The fast path of the lexer and the parser, for lines as a script writes them.
//!
//! A large program is nearly all lines such as `add`, `push double(12.5)` and `load total`. This
//! module reads those straight from the bytes, with no tokens. It reports no errors: any other line
//! goes to the general lexer and parser.
//!
//! The processor cannot guess which kind of line comes next, and a wrong guess costs more than
//! reading the line. So a whole batch of lines is first sorted by kind, without a branch. Each kind
//! is then read in a loop of its own, where the branches are easy to guess.

use std::hint::select_unpredictable;

use shared::internal::code::{LONG_WORDS, Word, long_form};
use shared::internal::{
    ArgumentKind, Group, NUMBERED_REGISTERS, Opcode, OpcodeInfo, PackedOperand, pack, pack_as,
    parse_long_real, parse_short_integer, parse_short_real, type_number, type_version, unpack,
};
use shared::{Operand, Type};

use crate::decode::{Ahead, BATCH_BYTES, Batch, ends_in_exit};
use crate::interner::Names;

/// The most lines in a batch, and so the longest list.
const MAX_LINES: usize = BATCH_BYTES;

/// The bytecode for one line. It can be copied and measured without a branch.
#[derive(Clone, Copy)]
#[repr(C, align(8))]
pub struct Encoded {
    pub words: [Word; LONG_WORDS],
    /// How many of the words are used. Until the emitter has numbered a literal, that is all.
    pub length: u16,
}

impl Encoded {
    /// A line that is empty, or only a comment.
    const NOTHING: Self = Self { words: [[0; 2]; _], length: 0 };
    /// A line that needs the general parser.
    const NOT_PLAIN: Self = Self { length: u16::MAX, ..Self::NOTHING };

    fn with_argument(mut self, argument: u8) -> Self {
        self.words[0][0] = argument;
        self
    }

    pub fn is_plain(self) -> bool {
        self.length != Self::NOT_PLAIN.length
    }
}

/// What has been read of a batch.
#[derive(Default)]
pub struct PlainLines {
    /// The instruction on each line.
    pub encoded: Vec<Encoded>,
    /// By line, the literal of a `push` or an `assert`.
    pub constants: Vec<PackedOperand>,
    pub has_exit_in_comment: bool,
}

/// A line that names a register or an array is plain only if the name is among these.
#[derive(Clone, Copy)]
pub struct KnownNames<'a> {
    pub registers: &'a Names,
    pub arrays: &'a Names,
}

/// It keeps its memory from one batch to the next.
pub struct Scanner {
    /// The lines of each [`kind`].
    kinds: Box<[[Place; MAX_LINES]; 4]>,
    /// Whether a line is plain only if it is also in the assignment's grammar.
    strict: bool,
}

/// A line of the batch, and a position in it.
#[derive(Clone, Copy, Default)]
#[repr(align(4))]
struct Place {
    line: u16,
    position: u16,
}

impl Scanner {
    pub fn new(strict: bool) -> Self {
        Self { kinds: Box::new([[Place::default(); _]; _]), strict }
    }

    pub fn scan(&mut self, batch: &Batch<'_>, names: KnownNames<'_>, lines: &mut PlainLines) {
        lines.encoded.resize(batch.count(), Encoded::NOTHING);
        lines.constants.resize(batch.count(), pack(Operand::from(0)));
        lines.has_exit_in_comment = false;
        let counts = self.sort_by_kind(batch, &mut lines.encoded);
        let places = |kind: u8| &self.kinds[usize::from(kind)][..counts[usize::from(kind)]];
        scan_literals(batch, places(kind::INTEGER), self.strict, parse_short_integer, lines);
        scan_literals(batch, places(kind::REAL), self.strict, parse_short_real, lines);
        scan_others(batch, places(kind::OTHER), names, self.strict, lines);
    }

    /// Reads each line's mnemonic, and returns how many lines there are of each kind. The place of a
    /// line is that of its literal, if it has one.
    #[inline(never)]
    fn sort_by_kind(&mut self, batch: &Batch<'_>, encoded: &mut [Encoded]) -> [usize; 4] {
        // Four counts of 16 bits. In an array, each would have to wait for the last store to any.
        let mut counts = 0_u64;
        let count = |counts: u64, kind: u8| usize::from((counts >> (16 * kind)) as u16);
        let strict = self.strict;
        for (line, (&start, encoded)) in batch.starts().iter().zip(encoded).enumerate() {
            let position = skip_blanks(batch, start);
            let ahead = batch.ahead(position);
            let (mnemonic, is_known, length) = scan_mnemonic(ahead, strict);
            *encoded = mnemonic.encoded;

            // Of the first letters of the types, only `i` is an odd number.
            let usual_kind = mnemonic.kind | (mnemonic.kind >> 1 & ahead[length + 1]);
            let [first, second] = mnemonic.separators;
            let separator = select_unpredictable(ahead[length] == first, first, second);
            let kind = select_unpredictable(
                is_known & (ahead[length] == separator),
                usual_kind,
                kind::OTHER,
            );
            let skipped = select_unpredictable(kind == kind::OTHER, 0, length as u16 + 1);

            let place = Place { line: line as u16, position: position + skipped };
            self.kinds[usize::from(kind % 4)][count(counts, kind) % MAX_LINES] = place;
            counts += 1 << (16 * kind);
        }
        [0, 1, 2, 3].map(|kind| count(counts, kind))
    }
}

#[inline(always)]
fn skip_blanks(batch: &Batch<'_>, mut position: u16) -> u16 {
    while matches!(batch.ahead(position)[0], b' ' | b'\t') {
        position += 1;
    }
    position
}

/// Returns the mnemonic that `ahead` starts with, whether it really is one, and its length.
#[inline(always)]
fn scan_mnemonic(ahead: &Ahead, strict: bool) -> (&'static Mnemonic, bool, usize) {
    // Letters have bit 6 set. Blanks, digits, `;`, `:` and line ends do not.
    const LETTERS: u64 = u64::from_le_bytes([0x40; 8]);
    let bytes = u64::from_le_bytes(ahead.as_chunks().0[0]);
    let length = (!bytes & LETTERS | LETTERS << 56).trailing_zeros() as usize / 8;
    let (table, lower_case) =
        if strict { (&CORE_MNEMONICS, 0) } else { (&ALL_MNEMONICS, LETTERS >> 1) };
    let (mnemonic, is_known) = table.probe((bytes | lower_case) & low_bytes(length));
    (mnemonic, is_known, length)
}

#[inline(never)]
fn scan_literals(
    batch: &Batch<'_>,
    places: &[Place],
    strict: bool,
    parse: impl Parse,
    lines: &mut PlainLines,
) {
    let constants = &mut lines.constants[..];
    for &Place { line, position } in places {
        let ahead = batch.ahead(skip_blanks(batch, position));
        if let Some((value, length)) = scan_literal(ahead, strict, parse)
            && is_at_end(batch, line, &ahead[length..], &mut lines.has_exit_in_comment)
        {
            constants[usize::from(line)] = value;
        } else {
            lines.encoded[usize::from(line)] = Encoded::NOT_PLAIN;
        }
    }
}

#[inline(never)]
fn scan_others(
    batch: &Batch<'_>,
    places: &[Place],
    names: KnownNames<'_>,
    strict: bool,
    lines: &mut PlainLines,
) {
    for &place in places {
        let encoded = scan_other(batch, place, names, strict, lines);
        lines.encoded[usize::from(place.line)] = encoded.unwrap_or(Encoded::NOT_PLAIN);
    }
}

/// Reads an instruction that has a comment, a type, a register or an array after it.
#[inline(always)]
fn scan_other(
    batch: &Batch<'_>,
    Place { line, position }: Place,
    names: KnownNames<'_>,
    strict: bool,
    lines: &mut PlainLines,
) -> Option<Encoded> {
    let ahead = batch.ahead(position);
    let (&Mnemonic { encoded, argument, .. }, true, length) = scan_mnemonic(ahead, strict) else {
        return None;
    };
    let mut is_last = |rest| is_at_end(batch, line, rest, &mut lines.has_exit_in_comment);
    if argument == ArgumentKind::None {
        return is_last(&ahead[length..]).then_some(encoded);
    }
    let operand = ahead[length..].strip_prefix(b" ")?;
    if argument == ArgumentKind::Register
        && let Some((number, end)) = scan_literal(operand, true, parse_short_integer)
    {
        let number = u8::try_from(unpack(number).to_i32()?).ok()?;
        let is_plain = usize::from(number) < NUMBERED_REGISTERS && is_last(&operand[end..]);
        return is_plain.then_some(encoded.with_argument(number));
    }
    let (name, rest) = operand.split_at(operand.iter().position(|&it| it <= b' ' || it == b';')?);
    let number = match argument {
        ArgumentKind::Type => type_number(Type::from_name(str::from_utf8(name).ok()?)?).into(),
        ArgumentKind::Register => NUMBERED_REGISTERS + names.registers.find(name)?,
        ArgumentKind::Array => names.arrays.find(name)?,
        _ => return None,
    };
    // A name that was one too many has a number that does not fit.
    is_last(rest).then_some(encoded.with_argument(number.try_into().ok()?))
}

/// Reads a short number of a type, and returns it with the length of its text.
trait Parse: Copy + Fn(Type, &[u8; 24]) -> Option<(Operand, usize)> {}
impl<F: Copy + Fn(Type, &[u8; 24]) -> Option<(Operand, usize)>> Parse for F {}

/// Whether `rest` has only blanks and a comment before the end of its line.
#[inline(always)]
fn is_at_end(batch: &Batch<'_>, line: u16, mut rest: &[u8], has_exit: &mut bool) -> bool {
    if let [b'\n', ..] = rest {
        return true;
    }
    while let [b' ' | b'\t', more @ ..] = rest {
        rest = more;
    }
    if let [b';', ..] = rest {
        let bytes = batch.bytes_of(line.into());
        // The `exit` of `exit ;` is not in the comment.
        *has_exit |= ends_in_exit(bytes) && ends_in_exit(batch.line(line.into()).comment);
    }
    matches!(rest, [b'\n' | b'\r' | b';', ..])
}

/// Returns the literal that `ahead` starts with, and its length.
#[inline(always)]
fn scan_literal(ahead: &[u8], strict: bool, parse: impl Parse) -> Option<(PackedOperand, usize)> {
    let mut bytes = u64::from_le_bytes(*ahead.first_chunk()?);
    if !strict {
        // Letters have bit 6 set, and are in lower case with bit 5.
        bytes |= (bytes & u64::from_le_bytes([0x40; 8])) >> 1;
    }
    let (opening, _) = OPENINGS.probe(bytes & low_bytes(OPENING_KEY_BYTES));
    if bytes & opening.mask != opening.bytes || strict && type_version(opening.ty) > 1 {
        return None;
    }
    let number = &ahead[opening.length..];
    let (value, length) = match parse(opening.ty, number.first_chunk()?) {
        Some((value, length)) if number[length] == b')' => (value, length),
        _ if strict => return None,
        _ => scan_other_number(opening.ty, number)?,
    };
    Some((pack_as(opening.ty, value), opening.length + length + 1))
}

#[inline(never)]
fn scan_other_number(ty: Type, ahead: &[u8]) -> Option<(Operand, usize)> {
    const MAX_BYTES: usize = 64;
    let ahead = ahead.get(..MAX_BYTES)?;
    if let Some((value, length)) = parse_long_real(ty, ahead)
        && ahead.get(length) == Some(&b')')
    {
        return Some((value, length));
    }
    let length = memchr::memchr(b')', ahead)?;
    Some((Operand::parse(ty, str::from_utf8(&ahead[..length]).ok()?).ok()?, length))
}

/// A mask for the first `count` bytes of a word. `count` is below 8.
#[inline(always)]
const fn low_bytes(count: usize) -> u64 {
    1_u64.wrapping_shl(count as u32 * 8) - 1
}

/// Up to eight bytes of text as a number, the first byte lowest.
#[inline(always)]
const fn word_of(text: &str) -> u64 {
    let mut bytes = [0; 8];
    bytes.split_at_mut(text.len()).0.copy_from_slice(text.as_bytes());
    u64::from_le_bytes(bytes)
}

/// What is left to read of a line, after its mnemonic.
mod kind {
    pub const OTHER: u8 = 0;
    pub const NOTHING: u8 = 1;
    pub const REAL: u8 = 2;
    pub const INTEGER: u8 = 3;
}

/// What a line starts with.
#[derive(Clone, Copy)]
struct Mnemonic {
    encoded: Encoded,
    argument: ArgumentKind,
    /// The bytes that usually follow it: a blank before a literal, and else a line end.
    separators: [u8; 2],
    /// The [`kind`] of its line, if one of those follows. For a literal it is `REAL`.
    kind: u8,
}

type Mnemonics = PerfectHash<Mnemonic, 512>;

static ALL_MNEMONICS: Mnemonics = mnemonics(false);
static CORE_MNEMONICS: Mnemonics = mnemonics(true);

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

    /// Returns the only entry that can have this key, and whether it has. There is no branch.
    #[inline(always)]
    fn probe(&self, key: u64) -> (&T, bool) {
        let (stored, value) = &self.slots[self.slot(key)];
        (value, *stored == key)
    }
}
