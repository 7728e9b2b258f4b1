//! The checks that let the runtime trust code: every opcode is known, every constant and register
//! exists, and every jump lands on the start of an instruction.

use super::code::{self, LONG_WORDS, SHORT_PUSH, Word};
use crate::internal::instruction::{ArgumentKind, Opcode};
use crate::load_error::LoadError;

/// What verifying learns about the code.
#[derive(Debug)]
pub(super) struct Layout {
    /// The offset of each instruction of more than one word, in order.
    long: Vec<u32>,
    /// Each offset that is jumped to, once, in order.
    pub targets: Vec<u32>,
}

impl Layout {
    /// The number of instructions before the one at `offset`.
    pub fn index(&self, offset: usize) -> usize {
        offset - self.long_before(offset).len() * (LONG_WORDS - 1)
    }

    fn long_before(&self, offset: usize) -> &[u32] {
        &self.long[..self.long.partition_point(|&start| (start as usize) < offset)]
    }

    fn starts_instruction(&self, offset: usize) -> bool {
        self.long_before(offset).last().is_none_or(|&start| start as usize + LONG_WORDS <= offset)
    }
}

pub(super) fn verify(
    code: &[Word],
    constants: usize,
    registers: usize,
) -> Result<Layout, LoadError> {
    let limits = low_byte_limits(constants, registers);
    let needs_full_check = |&[low, high]: &Word| u16::from(low) >= limits[usize::from(high)];

    let mut layout = Layout { long: Vec::new(), targets: Vec::new() };
    let mut offset = 0;
    while let Some(skipped) = position(&code[offset..], constants, needs_full_check) {
        offset += skipped;
        let target = check_long(code, offset, constants).map_err(|reason| {
            LoadError::malformed(format!("the instruction at offset {offset} {reason}"))
        })?;
        layout.targets.extend(target);
        layout.long.push(offset as u32);
        offset += LONG_WORDS;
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

/// The first word that needs the full check. Most blocks of a large program hold only `push`, `pop` and
/// arithmetic, which two comparisons recognise, and the compiler does those many words at a time.
fn position(
    code: &[Word],
    constants: usize,
    needs_full_check: impl Fn(&Word) -> bool,
) -> Option<usize> {
    const BLOCK_WORDS: usize = 32;
    let short_pushes = constants.min(SHORT_PUSH.into()) as u16;
    let is_plain = |word: Word| {
        let is_push = u16::from_le_bytes(word).wrapping_sub(SHORT_PUSH) < short_pushes;
        is_push | (Opcode::Pop as u16..=Opcode::Mod as u16).contains(&u16::from_be_bytes(word))
    };
    code.chunks(BLOCK_WORDS).enumerate().find_map(|(index, block)| {
        if block.iter().fold(true, |all, &word| all & is_plain(word)) {
            return None;
        }
        Some(index * BLOCK_WORDS + block.iter().position(&needs_full_check)?)
    })
}

/// A table with a limit for each high byte. A word is a valid one-word instruction if its low byte
/// is below that limit, so one lookup checks both the opcode and the argument.
fn low_byte_limits(constants: usize, registers: usize) -> [u16; 256] {
    std::array::from_fn(|high| {
        let limit = match (high << 8).checked_sub(SHORT_PUSH.into()) {
            Some(first_index) => constants.saturating_sub(first_index),
            None => match Opcode::from_number(high as u8).map(|opcode| opcode.info().argument) {
                Some(ArgumentKind::None) => 1,
                Some(ArgumentKind::Register) => registers,
                Some(ArgumentKind::Constant | ArgumentKind::Label) | None => 0,
            },
        };
        limit.min(256) as u16
    })
}

/// Checks what is not a valid one-word instruction, and gives its target if it is a jump.
fn check_long(code: &[Word], offset: usize, constants: usize) -> Result<Option<u32>, String> {
    let [low, high] = code[offset];
    let Some(instruction) = code::decode(code, offset) else {
        return Err(match Opcode::from_number(high) {
            Some(_) => "is cut short".into(),
            None => format!("has the unknown opcode {high:#04x}"),
        });
    };
    let argument = instruction.argument;
    match instruction.opcode.info().argument {
        ArgumentKind::Register => Err(format!("uses register {argument}, which does not exist")),
        ArgumentKind::Constant if argument >= constants => {
            Err(format!("uses constant {argument}, and the pool holds {constants}"))
        }
        ArgumentKind::Label if argument > code.len() => {
            Err(format!("jumps to offset {argument}, past the end of the code"))
        }
        _ if low != 0 => Err("has a reserved byte that is not zero".into()),
        ArgumentKind::Label => Ok(Some(argument as u32)),
        ArgumentKind::Constant | ArgumentKind::None => Ok(None),
    }
}
