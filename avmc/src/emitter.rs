//! The last stage: instructions to bytecode. It folds nothing and reorders nothing.

use shared::Operand;
use shared::internal::bytecode::code::{self, LONG_WORDS, Word};
use shared::internal::bytecode::{DebugData, LineRuns, Sections};
use shared::internal::limits::{MAX_NAMED_REGISTERS, NUMBERED_REGISTERS};
use shared::internal::operand::RawOperand;

use crate::diagnostic::Position;
use crate::interner::{Interner, Names};
use crate::labels::Labels;
use crate::line_error::{LineError, LineErrorKind};
use crate::parser::{Argument, Instruction};

/// The program so far. Constants and registers are numbered in order of first use.
#[derive(Default)]
pub struct Emitter {
    pub code: Vec<Word>,
    pub constants: Vec<Operand>,
    pub labels: Labels,
    identities: Interner,
    registers: Names,
    lines: LineRuns,
}

impl Emitter {
    /// The offset of the next instruction.
    pub fn offset(&self) -> u32 {
        self.code.len() as u32
    }

    pub fn register_count(&self) -> usize {
        NUMBERED_REGISTERS + self.registers.count()
    }

    /// Makes room for so many more lines, unless the system refuses.
    pub fn reserve(&mut self, lines: usize) -> Option<()> {
        self.code.try_reserve(lines * LONG_WORDS).ok()?;
        self.constants.try_reserve(lines).ok()?;
        self.identities.reserve(lines, |index| self.constants[index].identity())?;
        self.lines.reserve(lines)?;
        self.labels.reserve(lines)
    }

    /// Adds the instruction on the line with this number and text. Gives its word if it has just
    /// the one.
    pub fn emit(
        &mut self,
        instruction: Instruction<'_>,
        number: u32,
        line: &str,
    ) -> Result<Option<Word>, LineError> {
        let argument = match instruction.argument {
            Argument::None => 0,
            Argument::Constant(literal) => self.constant(literal.value),
            Argument::NumberedRegister(register, _) => register.into(),
            Argument::NamedRegister(name) => {
                self.register(name.text).ok_or(LineErrorKind::TooManyRegisters.at(name.span))?
            }
            Argument::Label(name) => {
                self.labels.refer(name.text, self.offset(), Position::of(name.span, number, line));
                0
            }
        };
        let word = code::short_form(instruction.opcode, argument);
        match word {
            Some(word) => self.code.push(word),
            None => self.code.extend(code::long_form(instruction.opcode, argument)),
        }
        self.lines.push(number);
        Ok(word)
    }

    /// Adds an instruction that [`emit`](Self::emit) has made before.
    #[inline]
    pub fn repeat(&mut self, word: Word, number: u32) {
        self.code.push(word);
        self.lines.push(number);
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

    /// The file, unless it is too large. It has debug data if the source has a name.
    pub fn encode(self, source_name: Option<&str>) -> Option<Vec<u8>> {
        drop(self.identities);
        let registers = &self.registers.join(0..self.registers.count());
        let labels = &self.labels.into_target_names();
        let debug =
            source_name.map(|source_name| DebugData { source_name, lines: self.lines, labels });
        Sections { constants: &self.constants, code: &self.code, registers, debug }.encode()
    }

    fn constant(&mut self, value: Operand) -> u32 {
        let index =
            self.identities.number(value.identity(), |index| self.constants[index].identity());
        if index == self.constants.len() {
            self.constants.push(value);
        }
        index as u32
    }

    fn register(&mut self, name: &str) -> Option<u32> {
        let index = self.registers.number(name);
        (index < MAX_NAMED_REGISTERS).then_some((NUMBERED_REGISTERS + index) as u32)
    }
}
