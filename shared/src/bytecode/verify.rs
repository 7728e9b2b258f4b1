//! The checks that let the runtime trust code: every opcode is known, everything that an
//! instruction names exists, and every jump lands on the start of an instruction.
//!
//! Checking once, here, means that no tier has to check while it runs. But a long program without
//! loops runs each instruction only once too, so this must take less time than running it. The
//! obvious way, to decode each instruction and `match` on its opcode, does not: the processor
//! guesses wrong at most of those branches.
//!
//! So the code is taken in chunks. One test without a branch marks the words of a chunk that are
//! *plain*: valid as they stand, if they start an instruction. Only the others are looked at:
//!
//! ```text
//! words    push #0   add   jmp   low half   high half   load x   pop
//! plain    yes       yes   no    no         no          no       yes
//! visit                    jmp   (its argument)         load
//! ```
//!
//! A jump may go forward, to code that is not checked yet. So the targets are collected, and are
//! tested at the end against a bit for each word that starts a long instruction.

use std::ops::Range;

use wide::u8x16;

use super::code::{self, LONG_WORDS, SHORT_PUSH, Word};
use super::error::LoadError;
use crate::instruction::{ArgumentKind, Opcode};
use crate::limits::{MAX_DECIMALS, NUMBERED_REGISTERS, REGISTERS};
use crate::memory::{try_push, try_with_capacity};

/// The words that are checked together, and that one [`Chunk`] describes.
const CHUNK_WORDS: usize = u64::BITS as usize;

/// What the code may use.
pub(super) struct Available<'a> {
    pub version: u16,
    pub constants: usize,
    pub registers: usize,
    pub arrays: usize,
    pub types: usize,
    /// Where each text is in their section.
    pub texts: (&'a [Range<u32>], &'a [u8]),
    pub hosts: usize,
}

/// What verifying learns about the code.
#[derive(Debug)]
pub(super) struct Layout {
    chunks: Vec<Chunk>,
    /// Each offset that is jumped to or called, once, in order.
    pub targets: Vec<u32>,
    /// For each of those, how many jumps and calls go there, up to 255.
    pub uses: Vec<u8>,
    pub has_locals: bool,
}

/// Where the instructions of more than one word are.
#[derive(Clone, Copy, Debug)]
struct Chunk {
    /// How many start in earlier chunks.
    long_before: u32,
    /// A bit for each word of this chunk that starts one.
    long_starts: u64,
}

impl Layout {
    /// The number of instructions before the one at `offset`.
    pub fn index(&self, offset: usize) -> usize {
        let chunk = self.chunks[offset / CHUNK_WORDS];
        let earlier_in_chunk = chunk.long_starts & ((1 << (offset % CHUNK_WORDS)) - 1);
        offset - (chunk.long_before + earlier_in_chunk.count_ones()) as usize * (LONG_WORDS - 1)
    }

    fn starts_instruction(&self, offset: usize) -> bool {
        let starts_long =
            |at: usize| self.chunks[at / CHUNK_WORDS].long_starts >> (at % CHUNK_WORDS) & 1 == 1;
        !(offset.saturating_sub(LONG_WORDS - 1)..offset).any(starts_long)
    }
}

#[inline(never)]
pub(super) fn verify(code: &[Word], available: &Available<'_>) -> Result<Layout, LoadError> {
    let limits = low_byte_limits(available);
    // The end of the code is an offset too, so it needs a chunk.
    let chunk_count = code.len() / CHUNK_WORDS + 1;
    let mut layout = Layout {
        chunks: try_with_capacity(chunk_count)?,
        targets: Vec::new(),
        uses: Vec::new(),
        has_locals: false,
    };
    let mut long_before = 0;
    // A bit for each word of the chunk that belongs to the last instruction of the one before.
    let mut carried = 0_u64;
    for start in (0..=code.len()).step_by(CHUNK_WORDS) {
        let mut unchecked = match code[start..].first_chunk() {
            Some(words) => !plain_words(words, available.constants),
            None => (1 << (code.len() - start)) - 1,
        } & !carried;
        let mut long_starts = 0_u64;
        while unchecked != 0 {
            let bit = unchecked & unchecked.wrapping_neg();
            let offset = start + unchecked.trailing_zeros() as usize;
            let [low, high] = code[offset];
            let names_valid_constant = low == 0
                && (high == Opcode::Push as u8 || high == Opcode::Assert as u8)
                && code::long_argument(code, offset).is_some_and(|it| it < available.constants);
            if !names_valid_constant {
                if u16::from(low) < limits[usize::from(high)] {
                    unchecked ^= bit;
                    continue;
                }
                if let Some(target) = check_long(code, offset, available)? {
                    try_push(&mut layout.targets, target)?;
                }
                layout.has_locals |= high == Opcode::Local as u8;
            }
            long_starts |= bit;
            unchecked &= !bit.wrapping_mul((1 << LONG_WORDS) - 1);
        }
        carried = long_starts >> (CHUNK_WORDS - 1) | long_starts >> (CHUNK_WORDS - 2);
        layout.chunks.push(Chunk { long_before, long_starts });
        long_before += long_starts.count_ones();
    }

    layout.targets.sort_unstable();
    for same in layout.targets.chunk_by(|a, b| a == b) {
        try_push(&mut layout.uses, same.len().try_into().unwrap_or(u8::MAX))?;
    }
    layout.targets.dedup();
    match layout.targets.iter().find(|&&target| !layout.starts_instruction(target as usize)) {
        Some(target) => Err(LoadError::malformed(format!(
            "a jump goes to offset {target}, in the middle of an instruction"
        ))),
        None => Ok(layout),
    }
}

/// Returns a bit for each word that is a valid one-word `push`, `pop` or core arithmetic.
#[inline(always)]
fn plain_words(words: &[Word; CHUNK_WORDS], constants: usize) -> u64 {
    let short_pushes = constants.min(SHORT_PUSH.into()) as u16;
    bit_mask(words, |word| {
        let is_push = u16::from_le_bytes(word).wrapping_sub(SHORT_PUSH) < short_pushes;
        is_push | (Opcode::Pop as u16..=Opcode::Mod as u16).contains(&u16::from_be_bytes(word))
    })
}

/// Returns a bit for each item that passes `test`, the first item lowest. If `test` has no branch,
/// this takes only a few vector instructions.
#[inline(always)]
pub fn bit_mask<T: Copy>(items: &[T; 64], test: impl Fn(T) -> bool) -> u64 {
    let mut flags = [0; 64];
    for (flag, &item) in flags.iter_mut().zip(items) {
        *flag = if test(item) { u8::MAX } else { 0 };
    }
    let [a, b, c, d] = *flags.as_chunks().0 else { unreachable!() };
    let bits = |group| u64::from(u8x16::new(group).move_mask() as u16);
    bits(a) | bits(b) << 16 | bits(c) << 32 | bits(d) << 48
}

/// A table with a limit for each high byte. A word is a valid one-word instruction if its low byte
/// is below that limit, so one lookup checks both the opcode and the argument.
fn low_byte_limits(available: &Available<'_>) -> [u16; 256] {
    std::array::from_fn(|high| {
        let limit = match (high << 8).checked_sub(SHORT_PUSH.into()) {
            Some(first_index) => available.constants.saturating_sub(first_index),
            None => match available.opcode(high as u8).map(|opcode| opcode.info().argument) {
                Some(ArgumentKind::None) => 1,
                Some(ArgumentKind::Register) => available.registers,
                Some(ArgumentKind::Array) => available.arrays,
                Some(ArgumentKind::Type) => available.types,
                Some(ArgumentKind::Decimals) => MAX_DECIMALS + 1,
                Some(ArgumentKind::Readable) => 1 + available.types,
                Some(ArgumentKind::Host) => available.hosts,
                Some(
                    ArgumentKind::Constant
                    | ArgumentKind::Label
                    | ArgumentKind::Text
                    | ArgumentKind::Locals,
                )
                | None => 0,
            },
        };
        limit.min(256) as u16
    })
}

impl Available<'_> {
    /// Whether a text is a list of named registers, all different.
    fn lists_locals(&self, text: usize) -> bool {
        let (places, section) = self.texts;
        let list = &section[places[text].start as usize..places[text].end as usize];
        let mut is_listed = [false; REGISTERS];
        let is_new = |register| {
            (NUMBERED_REGISTERS..self.registers).contains(&register)
                && !std::mem::replace(&mut is_listed[register], true)
        };
        !list.is_empty() && list.iter().copied().map(usize::from).all(is_new)
    }

    fn opcode(&self, number: u8) -> Option<Opcode> {
        Opcode::from_number(number).filter(|opcode| opcode.info().since <= self.version)
    }
}

/// Checks what is not a valid one-word instruction, and returns its target if it has one.
#[inline(never)]
fn check_long(
    code: &[Word],
    offset: usize,
    available: &Available<'_>,
) -> Result<Option<u32>, LoadError> {
    let refuse = |reason: String| {
        Err(LoadError::malformed(format!("the instruction at offset {offset} {reason}")))
    };
    let [low, high] = code[offset];
    if u16::from_le_bytes([low, high]) < SHORT_PUSH && available.opcode(high).is_none() {
        return refuse(format!("has the unknown opcode {high:#04x}"));
    }
    let Some(instruction) = code::decode(code, offset) else {
        return refuse("is cut short".into());
    };
    let argument = instruction.argument;
    let missing = |what: &str| refuse(format!("uses {what} {argument}, which does not exist"));
    let is_read = matches!(instruction.opcode, Opcode::Read | Opcode::ReadOr);
    if is_read && usize::from(low) > available.types {
        return refuse(format!("reads kind {low}, which does not exist"));
    }
    match instruction.opcode.info().argument {
        ArgumentKind::Register => missing("register"),
        ArgumentKind::Array => missing("array"),
        ArgumentKind::Type => missing("type"),
        ArgumentKind::Host => missing("host function"),
        ArgumentKind::Decimals => refuse(format!("has more than {MAX_DECIMALS} decimals")),
        ArgumentKind::Text | ArgumentKind::Locals if argument >= available.texts.0.len() => {
            missing("text")
        }
        ArgumentKind::Locals if !available.lists_locals(argument) => {
            refuse("has a list that is not of different named registers".into())
        }
        ArgumentKind::Constant if argument >= available.constants => {
            refuse(format!("uses constant {argument}, and the pool holds {}", available.constants))
        }
        ArgumentKind::Label if argument > code.len() => {
            refuse(format!("jumps to offset {argument}, past the end of the code"))
        }
        _ if low != 0 && !is_read => refuse("has a reserved byte that is not zero".into()),
        ArgumentKind::Label => Ok(Some(argument as u32)),
        _ => Ok(None),
    }
}
