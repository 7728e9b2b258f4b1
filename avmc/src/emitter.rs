//! The last stage: instructions to bytecode. It folds nothing and reorders nothing.

use shared::Operand;
use shared::internal::bytecode::code::{self, LONG_WORDS, Word};
use shared::internal::bytecode::{DebugData, EncodeError, LineRuns, Sections, encode_text};
use shared::internal::instruction::Opcode;
use shared::internal::limits::{MAX_ARRAYS, MAX_NAMED_REGISTERS, NUMBERED_REGISTERS};
use shared::internal::memory::OutOfMemory;
use shared::internal::operand::{PackedOperand, RawOperand};

use crate::interner::{Interner, Names};
use crate::labels::Labels;
use crate::line_error::{LineError, LineErrorKind};
use crate::parser::{Argument, Instruction};
use crate::plain::PlainLine;
use crate::position::Position;
use crate::text::unescape;

/// The program so far. Constants, registers, arrays and texts are numbered in order of first use.
#[derive(Default)]
pub struct Emitter {
    pub code: Vec<Word>,
    pub constants: Vec<PackedOperand>,
    pub labels: Labels,
    pub registers: Names,
    pub arrays: Names,
    constant_numbers: Interner,
    texts: Vec<u8>,
    text_count: u32,
    lines: LineRuns,
    /// A bit for each opcode that is used.
    opcodes: u128,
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
        self.opcodes >> opcode as u8 & 1 == 1
    }

    /// The line of the last instruction, or 0.
    pub fn last_line(&self) -> u32 {
        self.lines.last_line()
    }

    /// Makes room for so many more instructions, each with a new constant.
    pub fn reserve(&mut self, instructions: usize) -> Result<(), OutOfMemory> {
        self.code.try_reserve(instructions * LONG_WORDS)?;
        self.constants.try_reserve(instructions)?;
        self.constant_numbers.reserve(instructions, |index| self.constants[index])?;
        self.lines.reserve(instructions)
    }

    /// Makes room for the names and the text in a line of so many bytes.
    pub fn reserve_line(&mut self, bytes: usize) -> Result<(), OutOfMemory> {
        self.labels.reserve_line(bytes)?;
        self.registers.reserve_line(bytes)?;
        self.arrays.reserve_line(bytes)?;
        Ok(self.texts.try_reserve(bytes)?)
    }

    /// Adds the instruction on the line with this number and text.
    pub fn emit(
        &mut self,
        instruction: Instruction<'_>,
        number: u32,
        line: &str,
    ) -> Result<(), LineError> {
        let argument = match instruction.argument {
            Argument::None => 0,
            Argument::Constant(literal) => self.constant(literal.value),
            Argument::NumberedRegister(register, _) => register.into(),
            Argument::NamedRegister(name) => match self.registers.number(name.text) {
                index @ ..MAX_NAMED_REGISTERS => NUMBERED_REGISTERS + index,
                _ => return Err(LineErrorKind::TooManyRegisters.at(name.span)),
            },
            Argument::Label(name) => {
                self.labels.refer(name.text, self.offset(), Position::of(name.span, number, line));
                0
            }
            Argument::Type(ty, _) => ty.precision().into(),
            Argument::Array(name) => match self.arrays.number(name.text) {
                index @ ..MAX_ARRAYS => index,
                _ => return Err(LineErrorKind::TooManyArrays.at(name.span)),
            },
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

    /// Adds a plain line. `None` means that it needs the general path after all.
    #[inline(always)]
    pub fn emit_plain(&mut self, line: PlainLine<'_>, number: u32) -> Option<()> {
        match line {
            PlainLine::Push(value) => {
                let constant = self.constant(value);
                self.append(Opcode::Push, constant, number);
            }
            PlainLine::Bare(opcode) => self.append_word(opcode, 0, number),
            PlainLine::Register(opcode, name) => {
                let index = self.registers.find(name).filter(|&it| it < MAX_NAMED_REGISTERS)?;
                self.append_word(opcode, (NUMBERED_REGISTERS + index) as u8, number);
            }
        }
        Some(())
    }

    /// Writes each jump's target, now that all labels are known.
    pub fn patch_jumps(&mut self) {
        for (offset, target) in self.labels.resolved() {
            if let Some(jump) = code::decode(&self.code, offset as usize) {
                self.code[offset as usize..][..LONG_WORDS]
                    .copy_from_slice(&code::long_form(jump.opcode, target));
            }
        }
    }

    /// The file. It has debug data if the source has a name.
    pub fn encode(self, source_name: Option<&str>) -> Result<Vec<u8>, EncodeError> {
        let used = Opcode::ALL.iter().filter(|&&opcode| self.has_emitted(opcode));
        let version = used.map(|opcode| opcode.info().since).fold(1, u16::max);
        drop(self.constant_numbers);
        let registers = &self.registers.join(0..self.registers.count())?;
        let arrays = &self.arrays.join(0..self.arrays.count())?;
        let labels = &self.labels.into_target_names()?;
        let debug =
            source_name.map(|source_name| DebugData { source_name, lines: self.lines, labels });
        let (constants, texts) = (&self.constants, &self.texts);
        Sections { version, constants, code: self.code, registers, arrays, texts, debug }.encode()
    }

    #[inline(always)]
    fn append(&mut self, opcode: Opcode, argument: usize, line: u32) {
        match code::short_form(opcode, argument as u32) {
            Some(word) => self.code.push(word),
            None => self.code.extend_from_slice(&code::long_form(opcode, argument as u32)),
        }
        self.record(opcode, line);
    }

    /// Like [`append`](Self::append), for an opcode that is known to take one word.
    #[inline(always)]
    fn append_word(&mut self, opcode: Opcode, argument: u8, line: u32) {
        self.code.push([argument, opcode as u8]);
        self.record(opcode, line);
    }

    #[inline(always)]
    fn record(&mut self, opcode: Opcode, line: u32) {
        self.opcodes |= 1 << opcode as u8;
        self.lines.push(line);
    }

    #[inline(always)]
    fn constant(&mut self, value: Operand) -> usize {
        let packed = value.pack();
        let index = self.constant_numbers.number(packed, |index| self.constants[index]);
        if index == self.constants.len() {
            self.constants.push(packed);
        }
        index
    }
}
