//! The program so far, and adding one instruction to it.

use shared::internal::code::{self, LONG_WORDS, Word};
use shared::internal::{
    ArgumentKind, DebugData, EncodeError, LineRuns, MAX_ARRAYS, MAX_HOST_FUNCTIONS,
    MAX_NAMED_REGISTERS, NUMBERED_REGISTERS, Opcode, OutOfMemory, PackedOperand, Sections,
    encode_text,
};

use super::Pool;
use super::labels::Labels;
use crate::diagnostics::position::Position;
use crate::interner::Names;
use crate::syntax::error::{LineError, LineErrorKind};
use crate::syntax::escapes::unescape;
use crate::syntax::parser::{Argument, Instruction};

/// The program so far. Constants, names and texts are numbered in order of first use.
#[derive(Default)]
pub struct Emitter {
    pub code: Vec<Word>,
    pub constants: Pool,
    pub labels: Labels,
    pub registers: Names,
    pub arrays: Names,
    hosts: Names,
    texts: Vec<u8>,
    text_count: u32,
    pub(super) lines: LineRuns,
    /// A list for `batch.rs`, kept for its memory.
    pub(super) lines_with_literals: Vec<u16>,
    pub(super) opcodes: UsedOpcodes,
}

pub(super) struct UsedOpcodes(pub [bool; 256]);

impl Default for UsedOpcodes {
    fn default() -> Self {
        Self([false; 256])
    }
}

impl Emitter {
    /// The offset of the next instruction.
    pub fn offset(&self) -> u32 {
        self.code.len() as u32
    }

    pub fn register_count(&self) -> usize {
        NUMBERED_REGISTERS + self.registers.count()
    }

    pub fn has_emitted(&self, opcode: Opcode) -> bool {
        self.opcodes.0[opcode as usize]
    }

    /// The line of the last instruction, or 0.
    pub fn last_line(&self) -> u32 {
        self.lines.last_line()
    }

    /// Makes room for this many more instructions, each with a new constant.
    pub fn reserve(&mut self, instructions: usize) -> Result<(), OutOfMemory> {
        self.code.try_reserve(instructions * LONG_WORDS)?;
        self.constants.reserve(instructions)?;
        self.lines.reserve(instructions)
    }

    /// Makes room for the names and the text in a line of this many bytes.
    pub fn reserve_line(&mut self, bytes: usize) -> Result<(), OutOfMemory> {
        self.labels.reserve_line(bytes)?;
        self.registers.reserve_line(bytes)?;
        self.arrays.reserve_line(bytes)?;
        self.hosts.reserve_line(bytes)?;
        Ok(self.texts.try_reserve(bytes)?)
    }

    /// Adds the instruction on the line with this number and text.
    pub fn emit(
        &mut self,
        instruction: Instruction<'_>,
        number: u32,
        line: &str,
    ) -> Result<(), LineError> {
        if let Some(name) = instruction.argument.label() {
            self.labels.refer(name.text, self.offset(), Position::of(name.span, number, line));
        }
        let argument = match instruction.argument {
            Argument::None | Argument::Label(_) => 0,
            Argument::Constant(literal) => self.constants.number(PackedOperand::new(literal.value)),
            Argument::NumberedRegister(register, _) => register.into(),
            Argument::NamedRegister(name) => match self.registers.number(name.text) {
                index @ ..MAX_NAMED_REGISTERS => NUMBERED_REGISTERS + index,
                _ => return Err(LineErrorKind::TooManyRegisters.at(name.span)),
            },
            Argument::Type(ty, _) => ty.precision().into(),
            Argument::Array(name) => match self.arrays.number(name.text) {
                index @ ..MAX_ARRAYS => index,
                _ => return Err(LineErrorKind::TooManyArrays.at(name.span)),
            },
            Argument::Host(name) => match self.hosts.number(name.text) {
                index @ ..MAX_HOST_FUNCTIONS => index,
                _ => return Err(LineErrorKind::TooManyHosts.at(name.span)),
            },
            Argument::Decimals(count, _) => count.into(),
            Argument::Readable(readable, ..) => readable.number().into(),
            Argument::Text(token) => {
                let mut bytes = Vec::new();
                unescape(token, |piece| bytes.extend_from_slice(piece))?;
                self.texts.extend(encode_text(&bytes));
                self.text_count += 1;
                self.text_count as usize - 1
            }
        };
        self.append(instruction.opcode, argument, number);
        Ok(())
    }

    /// Writes each jump's target, now that all labels are known.
    pub fn patch_jumps(&mut self) {
        for (offset, target) in self.labels.resolved() {
            let halves = &mut self.code[offset as usize..][1..LONG_WORDS];
            halves.as_flattened_mut().copy_from_slice(&target.to_le_bytes());
        }
    }

    /// The file. It has debug data if the source has a name.
    pub fn encode(self, source_name: Option<&str>) -> Result<Vec<u8>, EncodeError> {
        let used = Opcode::ALL.iter().filter(|&&opcode| self.has_emitted(opcode));
        let version = used.map(|opcode| opcode.info().since).fold(1, u16::max);
        let constants = &self.constants.into_values();
        let registers = &self.registers.join(0..self.registers.count())?;
        let arrays = &self.arrays.join(0..self.arrays.count())?;
        let hosts = &self.hosts.join(0..self.hosts.count())?;
        let labels = &self.labels.into_target_names()?;
        let debug =
            source_name.map(|source_name| DebugData { source_name, lines: self.lines, labels });
        let texts = &self.texts;
        let code = self.code;
        Sections { version, constants, code, registers, arrays, texts, hosts, debug }.encode()
    }

    fn append(&mut self, opcode: Opcode, argument: usize, line: u32) {
        match code::short_form(opcode, argument as u32) {
            Some(word) => self.code.push(word),
            // The target comes later, so `argument` is only what goes beside the opcode.
            None if opcode.info().argument == ArgumentKind::Label => {
                self.code.extend([[argument as u8, opcode as u8], [0; 2], [0; 2]]);
            }
            None => self.code.extend_from_slice(&code::long_form(opcode, argument as u32)),
        }
        self.opcodes.0[opcode as usize] = true;
        self.lines.push(line, 1);
    }
}
