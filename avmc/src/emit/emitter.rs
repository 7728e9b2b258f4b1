//! The program so far, and adding one instruction to it.

use std::ops::Range;

use shared::Type;
use shared::internal::code::{self, LONG_WORDS, Word};
use shared::internal::{
    ArgumentKind, Buffer, DebugData, EncodeError, LineRuns, MAX_ARRAYS, MAX_HOST_FUNCTIONS,
    MAX_NAMED_REGISTERS, NUMBERED_REGISTERS, Opcode, OutOfMemory, Readable, Sections, encode_text,
    pack, type_number, type_version,
};

use super::labels::Labels;
use super::pool::Pool;
use crate::diagnostic::Position;
use crate::interner::Names;
use crate::syntax::error::{LineError, LineErrorKind, LocalError};
use crate::syntax::escapes::unescape;
use crate::syntax::lexer::Token;
use crate::syntax::parser::{Argument, Instruction};

/// The program so far. Constants, names and texts are numbered in order of first use.
#[derive(Default)]
pub struct Emitter {
    pub code: Buffer<Word>,
    pub constants: Pool,
    pub labels: Labels,
    pub registers: Names,
    pub arrays: Names,
    hosts: Names,
    texts: Vec<u8>,
    /// Where each text is among those bytes.
    text_places: Vec<Range<u32>>,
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
    /// An emitter for bytecode that is run at once, and never saved.
    pub fn temporary() -> Self {
        Self { code: Buffer::paged(), constants: Pool::with_repeats(), ..Self::default() }
    }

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
        self.code.reserve(instructions * LONG_WORDS)?;
        self.constants.reserve(instructions)?;
        self.lines.reserve(instructions)
    }

    /// Makes room for the names and the text in a line of this many bytes.
    pub fn reserve_line(&mut self, bytes: usize) -> Result<(), OutOfMemory> {
        self.labels.reserve_line(bytes)?;
        self.registers.reserve_line(bytes)?;
        self.arrays.reserve_line(bytes)?;
        self.hosts.reserve_line(bytes)?;
        self.text_places.try_reserve(1)?;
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
            Argument::Constant(literal) => self.constants.number(pack(literal.value)),
            Argument::NumberedRegister(register, _) => register.into(),
            Argument::NamedRegister(name) => self.named_register(name)?.into(),
            Argument::Type(ty, _) => type_number(ty).into(),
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
                self.add_text(&bytes)
            }
            Argument::Locals(_) if self.labels.latest != Some(self.offset()) => {
                return Err(LineErrorKind::BadLocal(LocalError::NoLabel).at(instruction.mnemonic));
            }
            Argument::Locals(list) => self.add_locals(list)?,
        };
        self.append(instruction.opcode, argument, number);
        Ok(())
    }

    /// The registers that a call of the code at `target` sets aside.
    pub fn locals_at(&self, target: usize) -> &[u8] {
        let place = code::locals_at(&self.code, target).map(|number| &self.text_places[number]);
        place.map_or(&[], |place| &self.texts[place.start as usize..place.end as usize])
    }

    /// Writes each jump's target, now that all labels are known.
    pub fn patch_jumps(&mut self) {
        for (offset, target) in self.labels.resolved() {
            let halves = &mut self.code[offset as usize..][1..LONG_WORDS];
            halves.as_flattened_mut().copy_from_slice(&target.to_le_bytes());
        }
    }

    /// The file. It has debug data if the source has a name.
    pub fn encode(self, source_name: Option<&str>) -> Result<Buffer<u8>, EncodeError> {
        let version = self.version();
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

    /// The lowest format version that has all its instructions and types.
    fn version(&self) -> u16 {
        let opcodes = Opcode::ALL.iter().filter(|&&opcode| self.has_emitted(opcode));
        let of_opcodes = opcodes.map(|opcode| opcode.info().since).fold(1, u16::max);
        self.types().map(type_version).fold(of_opcodes, u16::max)
    }

    /// Each type that a constant has, or that an instruction names.
    fn types(&self) -> impl Iterator<Item = Type> {
        let mut has_constant = [false; 256];
        self.constants.iter().for_each(|&[.., number]| has_constant[usize::from(number)] = true);
        let names_types =
            [Opcode::Cast, Opcode::Read, Opcode::ReadOr].iter().any(|&it| self.has_emitted(it));
        let searched = if names_types { &self.code[..] } else { &[] };
        let named = code::instructions(searched).filter_map(|(_, each)| match each.opcode {
            Opcode::Cast => Some(each.named_type()),
            Opcode::Read | Opcode::ReadOr => Some(Readable::from_number(each.low_byte).ty()),
            _ => None,
        });
        Type::ALL
            .iter()
            .copied()
            .filter(move |&ty| has_constant[usize::from(type_number(ty))])
            .chain(named)
    }

    fn named_register(&mut self, name: Token<'_>) -> Result<u8, LineError> {
        match self.registers.number(name.text) {
            index @ ..MAX_NAMED_REGISTERS => Ok((NUMBERED_REGISTERS + index) as u8),
            _ => Err(LineErrorKind::TooManyRegisters.at(name.span)),
        }
    }

    /// Returns the number of the text that lists them.
    fn add_locals(&mut self, list: Token<'_>) -> Result<usize, LineError> {
        let mut registers = Vec::new();
        for name in list.items() {
            let register = self.named_register(name)?;
            if registers.contains(&register) {
                return Err(LineErrorKind::BadLocal(LocalError::Repeated).at(name.span));
            }
            registers.push(register);
        }
        Ok(self.add_text(&registers))
    }

    /// Returns its number.
    fn add_text(&mut self, bytes: &[u8]) -> usize {
        self.texts.extend(encode_text(bytes));
        self.text_places.push((self.texts.len() - bytes.len()) as u32..self.texts.len() as u32);
        self.text_places.len() - 1
    }

    fn append(&mut self, opcode: Opcode, argument: usize, line: u32) {
        match code::short_form(opcode, argument as u32) {
            Some(word) => self.code.extend(&[word]),
            // The target comes later, so `argument` is only what goes beside the opcode.
            None if opcode.info().argument == ArgumentKind::Label => {
                self.code.extend(&[[argument as u8, opcode as u8], [0; 2], [0; 2]]);
            }
            None => self.code.extend(&code::long_form(opcode, argument as u32)),
        }
        self.opcodes.0[opcode as usize] = true;
        self.lines.push(line, 1);
    }
}
