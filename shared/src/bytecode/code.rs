//! How instructions are laid out in 16-bit words.
//!
//! ```text
//!  15       8 7        0
//! |1|  constant index  |                         push, for the first 32,768 constants
//! |  opcode  |    0    |                         no argument
//! |  opcode  |  number |                         a register, an array, a type and so on
//! |  opcode  |    0    |  low half | high half | any constant, a text, or a target
//! |  opcode  |  number |  low half | high half | what to read, and a target
//! ```
//!
//! Nearly every instruction of a large program is one word, so neither the verifier nor the
//! dispatch loop has to finish one instruction to know where the next one starts.

use crate::instruction::{ArgumentKind, Opcode};
use crate::operand::types::{Type, numbered_type};

/// One word as the file stores it, low byte first. Offsets into code count words.
pub type Word = [u8; 2];

/// The bit that marks a one-word `push`. The other bits are the constant's index.
pub const SHORT_PUSH: u16 = 0x8000;

/// The words in an instruction with a 32-bit argument.
pub const LONG_WORDS: usize = 3;

/// An instruction, decoded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Instruction {
    /// What it does.
    pub opcode: Opcode,
    /// The number of its constant, register, array and so on, or the offset of its target.
    /// Without an argument it is 0.
    pub argument: usize,
    /// The low byte of its first word. `read` has there what to read, with a target or without.
    pub low_byte: u8,
    /// The offset of the instruction that follows it.
    pub next: usize,
}

impl Instruction {
    /// The type that a `cast` names.
    #[inline]
    pub fn named_type(self) -> Type {
        numbered_type(self.argument).expect("the code is verified")
    }
}

/// Whether this opcode's word is followed by a 32-bit argument.
#[inline]
pub const fn is_long(opcode: Opcode) -> bool {
    matches!(
        opcode.info().argument,
        ArgumentKind::Constant | ArgumentKind::Label | ArgumentKind::Text | ArgumentKind::Locals
    )
}

/// The instruction as one word, if it fits in one.
#[inline]
pub fn short_form(opcode: Opcode, argument: u32) -> Option<Word> {
    if opcode == Opcode::Push && argument < u32::from(SHORT_PUSH) {
        Some((SHORT_PUSH | argument as u16).to_le_bytes())
    } else {
        (!is_long(opcode)).then_some([argument as u8, opcode as u8])
    }
}

/// The instruction with a 32-bit argument.
#[inline]
pub const fn long_form(opcode: Opcode, argument: u32) -> [Word; LONG_WORDS] {
    let [a, b, c, d] = argument.to_le_bytes();
    [[0, opcode as u8], [a, b], [c, d]]
}

/// The 32-bit argument of the instruction at `offset`, unless the code ends first.
#[inline]
pub fn long_argument(code: &[Word], offset: usize) -> Option<usize> {
    let &[_, [a, b], [c, d]] = code.get(offset..)?.first_chunk()?;
    Some(u32::from_le_bytes([a, b, c, d]) as usize)
}

/// The instruction at `offset`. In verified code, `None` means the end.
#[inline(always)]
pub fn decode(code: &[Word], offset: usize) -> Option<Instruction> {
    let word @ [low, high] = *code.get(offset)?;
    if let Some(index) = u16::from_le_bytes(word).checked_sub(SHORT_PUSH) {
        return Some(Instruction {
            opcode: Opcode::Push,
            argument: index.into(),
            low_byte: low,
            next: offset + 1,
        });
    }
    let opcode = Opcode::from_number(high)?;
    let short = Instruction { opcode, argument: low.into(), low_byte: low, next: offset + 1 };
    Some(if is_long(opcode) {
        Instruction { argument: long_argument(code, offset)?, next: offset + LONG_WORDS, ..short }
    } else {
        short
    })
}

/// The number of the text that lists the registers, if the instruction at `offset` is a `local`.
#[inline(always)]
pub fn locals_at(code: &[Word], offset: usize) -> Option<usize> {
    long_argument(code, offset).filter(|_| code[offset][1] == Opcode::Local as u8)
}

/// Every instruction in turn, with its offset.
pub fn instructions(code: &[Word]) -> impl Iterator<Item = (usize, Instruction)> {
    let at = |offset| Some((offset, decode(code, offset)?));
    std::iter::successors(at(0), move |(_, instruction)| at(instruction.next))
}
