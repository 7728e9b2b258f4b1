//! Bytecode back into source text.
//!
//! The assembler numbers constants, names and texts in order of first use, so assembling this text
//! gives the same code again.

use std::fmt::{self, Display, Write};

use super::code::{self, Instruction};
use super::module::Module;
use crate::instruction::{ArgumentKind, Opcode};
use crate::limits::NUMBERED_REGISTERS;
use crate::operand::display::compact;
use crate::operand::types::Readable;
use crate::text::display::{Printable, counted, text_literal};

impl Module {
    /// Displays the whole program as valid source.
    pub fn disassembly(&self) -> impl Display {
        fmt::from_fn(|out| {
            self.write_header(out)?;
            self.write_code(out)
        })
    }

    /// Displays one instruction as source.
    pub fn instruction_text(&self, instruction: Instruction) -> impl Display {
        let Instruction { opcode, argument, low_byte, .. } = instruction;
        let readable = move || Readable::from_number(low_byte);
        fmt::from_fn(move |out| match opcode.info().argument {
            ArgumentKind::None => write!(out, "{opcode}"),
            ArgumentKind::Constant => {
                write!(out, "{opcode} {}", compact(self.constant(argument)))
            }
            ArgumentKind::Register => write!(out, "{opcode} {}", self.register_text(argument)),
            ArgumentKind::Label if opcode == Opcode::ReadOr => {
                write!(out, "{opcode} {} else {}", readable(), self.label_text(argument))
            }
            ArgumentKind::Label => write!(out, "{opcode} {}", self.label_text(argument)),
            ArgumentKind::Type => write!(out, "{opcode} {}", instruction.named_type()),
            ArgumentKind::Array => write!(out, "{opcode} {}", self.array_names().get(argument)),
            ArgumentKind::Text => write!(out, "{opcode} {}", text_literal(self.text(argument))),
            ArgumentKind::Decimals => write!(out, "{opcode} {argument}"),
            ArgumentKind::Readable => write!(out, "{opcode} {}", readable()),
            ArgumentKind::Host => write!(out, "{opcode} {}", self.host_names().get(argument)),
            ArgumentKind::Locals => {
                let names =
                    self.text(argument).iter().map(|&it| self.register_text(it.into()).to_string());
                write!(out, "{opcode} {}", names.collect::<Vec<_>>().join(", "))
            }
        })
    }

    /// Displays a register as source: its name, or a literal such as `int8(3)`.
    pub fn register_text(&self, register: usize) -> impl Display {
        fmt::from_fn(move |out| match register.checked_sub(NUMBERED_REGISTERS) {
            Some(index) => out.write_str(self.register_names().get(index)),
            None => write!(out, "int8({register})"),
        })
    }

    /// Displays the name of the jump target at `offset`. In a stripped file it is like `at_12`.
    pub fn label_text(&self, offset: usize) -> impl Display {
        fmt::from_fn(move |out| match self.label(offset) {
            Some(name) => out.write_str(name),
            None => write!(out, "at_{offset}"),
        })
    }

    fn write_header(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(out, "; AbstractVM bytecode, format version {}", self.version())?;
        match self.source_name() {
            Some(name) => writeln!(out, "; source: {}", Printable(name))?,
            None => writeln!(out, "; source: unknown, the file is stripped")?,
        }
        let instructions = counted(self.instruction_count(), "instruction");
        let words = counted(self.code().len(), "word");
        writeln!(out, "; size: {} bytes, with {instructions} in {words}", self.file().len())?;
        writeln!(out, "; constant pool: {}", counted(self.constant_count(), "constant"))?;
        for index in 0..self.constant_count() {
            writeln!(out, ";{index:>6}  {}", compact(self.constant(index)))?;
        }
        writeln!(out)
    }

    fn write_code(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let write_label = |out: &mut fmt::Formatter<'_>, offset| match self.target_index(offset) {
            Some(_) => writeln!(out, "{}:", self.label_text(offset)),
            None => Ok(()),
        };
        // A file does not keep a label that nothing uses, but a `local` needs one.
        let mut unused = String::from("unused_");
        while self.labels().any(|label| label.starts_with(&unused)) {
            unused = unused.repeat(2);
        }
        let mut text = String::new();
        for (offset, instruction) in code::instructions(self.code()) {
            write_label(out, offset)?;
            if instruction.opcode == Opcode::Local && self.target_index(offset).is_none() {
                writeln!(out, "{unused}{offset}:")?;
            }
            text.clear();
            write!(text, "{}", self.instruction_text(instruction))?;
            write!(out, "    {text:<27} ; offset {offset}")?;
            match self.line(offset) {
                Some(line) => writeln!(out, ", line {line}")?,
                None => writeln!(out)?,
            }
        }
        write_label(out, self.code().len())
    }
}
