//! The parts of the language that a VM may leave out, even with `--extensions`: those for whole
//! programs, input, mathematics, wide integers and locals. A VM that has only registers, jumps and stack instructions
//! must be able to pass.

use std::fmt;

use shared::internal::{ArgumentKind, Opcode, character};
use shared::{Operand, Type};

use crate::data;
use crate::program::{code_lines, instruction_of, literal_of, pushes};

/// The version of the bytecode format that has only the instructions that are required.
const REQUIRED_VERSION: u16 = 1;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Feature {
    Instruction(Opcode),
    Int64,
    Hexadecimal,
    Character,
    /// The escapes that came with characters.
    Escapes,
    InterpreterLine,
}

impl Feature {
    /// Returns the features that `program` uses, with repeats.
    pub fn all_in(program: &str) -> Vec<Self> {
        let mut features: Vec<_> =
            code_lines(program).iter().flat_map(|code| Self::all_on_line(code)).collect();
        if program.lines().any(|line| line.trim_start_matches('\u{feff}').starts_with("#!")) {
            features.push(Self::InterpreterLine);
        }
        features
    }

    fn all_on_line(code: &str) -> Vec<Self> {
        let Some((opcode, operand)) = instruction_of(code) else { return Vec::new() };
        let opcodes = [opcode].into_iter().chain(second_form(opcode, operand));
        let optional = opcodes.filter(|opcode| opcode.info().since > REQUIRED_VERSION);
        let number = literal_of(code).map_or("", |(_, number)| number);
        let is_character = character(number).is_some();
        let is_quoted = is_character || opcode == Opcode::Text;
        let names_type = matches!(
            opcode.info().argument,
            ArgumentKind::Constant | ArgumentKind::Type | ArgumentKind::Readable
        );
        let notations = [
            (Self::Int64, names_type && operand.to_lowercase().starts_with(Type::Int64.name())),
            (Self::Hexadecimal, number.to_lowercase().contains("0x")),
            (Self::Character, is_character),
            (Self::Escapes, is_quoted && has_optional_escape(operand)),
        ];
        let used =
            notations.into_iter().filter_map(|(feature, is_used)| is_used.then_some(feature));
        optional.map(Self::Instruction).chain(used).collect()
    }

    /// Returns a valid program that needs little more than this feature.
    pub fn simplest_use(self) -> String {
        let lines = match self {
            Self::InterpreterLine => "#!/usr/bin/env avm\n".into(),
            Self::Int64 => "push int64(1)\n".into(),
            Self::Hexadecimal => "push int8(0x10)\n".into(),
            Self::Character => "push int8('a')\n".into(),
            Self::Escapes => r#"text "a\r\0\e\'\n""#.to_owned() + "\n",
            Self::Instruction(Opcode::Read) => data::line(r"7\n") + "read int8\n",
            Self::Instruction(Opcode::ReadOr) => "read int8 else end\nend:\n".into(),
            // No command defines a host function, so it must not be reached.
            Self::Instruction(Opcode::Host) => "jmp end\nhost f\nend:\n".into(),
            Self::Instruction(Opcode::Fail) => "jmp end\nfail \"a\"\nend:\n".into(),
            Self::Instruction(Opcode::Local) => "jmp start\nstart:\nlocal a\n".into(),
            Self::Instruction(Opcode::Call | Opcode::Ret) => {
                "jmp start\nback:\nret\nstart:\ncall back\n".into()
            }
            Self::Instruction(opcode) => {
                let operands = pushes(&vec![Operand::from(1_i8); opcode.inputs()]);
                let (setup, argument) = match opcode.info().argument {
                    ArgumentKind::Array => ("push int8(2)\npush int8(0)\nalloc a\n", " a"),
                    ArgumentKind::Type => ("", " int16"),
                    ArgumentKind::Text => ("", " \"a\""),
                    ArgumentKind::Decimals => ("", " 2"),
                    _ => ("", ""),
                };
                format!("{setup}{operands}{opcode}{argument}\n")
            }
        };
        lines + "push int8(5)\ndump\nexit\n"
    }
}

/// Returns the other opcode with this mnemonic, if the operand asks for that one.
fn second_form(opcode: Opcode, operand: &str) -> Option<Opcode> {
    let has_else = || operand.split_whitespace().any(|word| word.eq_ignore_ascii_case("else"));
    match opcode {
        Opcode::Write if operand.starts_with(|it: char| !it.is_alphabetic()) => Some(Opcode::Fixed),
        Opcode::Read if has_else() => Some(Opcode::ReadOr),
        _ => None,
    }
}

fn has_optional_escape(quoted: &str) -> bool {
    let quoted = quoted.replace(r"\\", "");
    [r"\r", r"\0", r"\e", r"\'"].iter().any(|escape| quoted.contains(escape))
}

impl fmt::Display for Feature {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Instruction(Opcode::Fixed) => out.write_str("`write N`"),
            Self::Instruction(Opcode::ReadOr) => out.write_str("`read T else L`"),
            Self::Instruction(opcode) => write!(out, "`{opcode}`"),
            Self::Int64 => out.write_str("`int64`"),
            Self::Hexadecimal => out.write_str("hexadecimal"),
            Self::Character => out.write_str("characters"),
            Self::Escapes => out.write_str(r"the escapes `\r \0 \e \'`"),
            Self::InterpreterLine => out.write_str("`#!`"),
        }
    }
}
