//! The checks that let the runtime trust code: every opcode is known, everything that an
//! instruction names exists, and every jump lands on the start of an instruction.

use super::code::{self, LONG_WORDS, SHORT_PUSH, Word};
use super::error::LoadError;
use crate::instruction::{ArgumentKind, Opcode};
use crate::memory::{try_push, try_with_capacity};
use crate::operand::types::Type;

/// The words that are checked together, and that one [`Chunk`] describes.
const CHUNK_WORDS: usize = u32::BITS as usize;

/// The words of a long `push` and the instruction after it, and a bit for each such pair in a chunk.
const PAIR_WORDS: usize = LONG_WORDS + 1;
const PAIR_STARTS: u32 = u32::MAX / ((1 << PAIR_WORDS) - 1);

/// What the code may use.
pub(super) struct Available {
    pub version: u16,
    pub constants: usize,
    pub registers: usize,
    pub arrays: usize,
    pub texts: usize,
}

/// What verifying learns about the code.
#[derive(Debug)]
pub(super) struct Layout {
    chunks: Vec<Chunk>,
    /// Each offset that is jumped to or called, once, in order.
    pub targets: Vec<u32>,
}

/// Where the instructions of more than one word are.
#[derive(Clone, Copy, Debug)]
struct Chunk {
    /// How many start in earlier chunks.
    long_before: u32,
    /// A bit for each word of this chunk that starts one.
    long_starts: u32,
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
pub(super) fn verify(code: &[Word], available: &Available) -> Result<Layout, LoadError> {
    let limits = low_byte_limits(available);
    // The end of the code is an offset too, so it needs a chunk.
    let chunk_count = code.len() / CHUNK_WORDS + 1;
    let mut layout = Layout { chunks: try_with_capacity(chunk_count)?, targets: Vec::new() };
    let mut offset = 0;
    let mut long_before = 0;
    for chunk in 0..chunk_count {
        let end = ((chunk + 1) * CHUNK_WORDS).min(code.len());
        let mut long_starts = 0_u32;
        if let Some(words) = code[offset..].first_chunk() {
            let skipped = offset % CHUNK_WORDS;
            if skipped == 0 && is_plain(words, available.constants) {
                offset += CHUNK_WORDS;
            } else if skipped < PAIR_WORDS && are_plain_pairs(words, available.constants) {
                long_starts = PAIR_STARTS << skipped;
                offset += CHUNK_WORDS;
            }
        }
        while offset < end {
            let [low, high] = code[offset];
            if u16::from(low) < limits[usize::from(high)] {
                offset += 1;
                continue;
            }
            let is_valid_push = [low, high] == [0, Opcode::Push as u8]
                && code::long_argument(code, offset).is_some_and(|it| it < available.constants);
            if !is_valid_push && let Some(target) = check_long(code, offset, available)? {
                try_push(&mut layout.targets, target)?;
            }
            long_starts |= 1 << (offset % CHUNK_WORDS);
            offset += LONG_WORDS;
        }
        layout.chunks.push(Chunk { long_before, long_starts });
        long_before += long_starts.count_ones();
    }

    layout.targets.sort_unstable();
    layout.targets.dedup();
    match layout.targets.iter().find(|&&target| !layout.starts_instruction(target as usize)) {
        Some(target) => Err(LoadError::malformed(format!(
            "a jump goes to offset {target}, in the middle of an instruction"
        ))),
        None => Ok(layout),
    }
}

/// Whether these words are all valid one-word pushes, `pop` or core arithmetic, as most of a large
/// program is. The test has no branch, so the compiler does it for many words at a time.
fn is_plain(words: &[Word; CHUNK_WORDS], constants: usize) -> bool {
    let short_pushes = constants.min(SHORT_PUSH.into()) as u16;
    words.iter().fold(true, |all, &word| {
        let is_push = u16::from_le_bytes(word).wrapping_sub(SHORT_PUSH) < short_pushes;
        all & (is_push | is_pop_or_arithmetic(word))
    })
}

/// Whether these words are pairs of a valid long `push` and `pop` or core arithmetic.
/// That is what a running total over many constants looks like.
fn are_plain_pairs(words: &[Word; CHUNK_WORDS], constants: usize) -> bool {
    let is_plain_pair = |&[push, [a, b], [c, d], operation]: &[Word; PAIR_WORDS]| {
        push == [0, Opcode::Push as u8]
            && (u32::from_le_bytes([a, b, c, d]) as usize) < constants
            && is_pop_or_arithmetic(operation)
    };
    words.as_chunks().0.iter().all(is_plain_pair)
}

fn is_pop_or_arithmetic(word: Word) -> bool {
    (Opcode::Pop as u16..=Opcode::Mod as u16).contains(&u16::from_be_bytes(word))
}

/// A table with a limit for each high byte. A word is a valid one-word instruction if its low byte
/// is below that limit, so one lookup checks both the opcode and the argument.
fn low_byte_limits(available: &Available) -> [u16; 256] {
    std::array::from_fn(|high| {
        let limit = match (high << 8).checked_sub(SHORT_PUSH.into()) {
            Some(first_index) => available.constants.saturating_sub(first_index),
            None => match available.opcode(high as u8).map(|opcode| opcode.info().argument) {
                Some(ArgumentKind::None) => 1,
                Some(ArgumentKind::Register) => available.registers,
                Some(ArgumentKind::Array) => available.arrays,
                Some(ArgumentKind::Type) => Type::ALL.len(),
                Some(ArgumentKind::Constant | ArgumentKind::Label | ArgumentKind::Text) | None => 0,
            },
        };
        limit.min(256) as u16
    })
}

impl Available {
    fn opcode(&self, number: u8) -> Option<Opcode> {
        Opcode::from_number(number).filter(|opcode| opcode.info().since <= self.version)
    }
}

/// Checks what is not a valid one-word instruction, and returns its target if it has one.
fn check_long(
    code: &[Word],
    offset: usize,
    available: &Available,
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
    match instruction.opcode.info().argument {
        ArgumentKind::Register => missing("register"),
        ArgumentKind::Array => missing("array"),
        ArgumentKind::Type => missing("type"),
        ArgumentKind::Text if argument >= available.texts => missing("text"),
        ArgumentKind::Constant if argument >= available.constants => {
            refuse(format!("uses constant {argument}, and the pool holds {}", available.constants))
        }
        ArgumentKind::Label if argument > code.len() => {
            refuse(format!("jumps to offset {argument}, past the end of the code"))
        }
        _ if low != 0 => refuse("has a reserved byte that is not zero".into()),
        ArgumentKind::Label => Ok(Some(argument as u32)),
        ArgumentKind::Constant | ArgumentKind::Text | ArgumentKind::None => Ok(None),
    }
}
