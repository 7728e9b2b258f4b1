//! The parts of the language that a VM may leave out, even with `--extensions`: those for whole
//! programs. A VM that has only registers, jumps and stack instructions must be able to pass.

use std::fmt;

use shared::Operand;
use shared::internal::{ArgumentKind, Opcode};

use crate::program::{code_lines, opcode_of, pushes};

/// The version of the bytecode format that has only the instructions that are required.
const REQUIRED_VERSION: u16 = 1;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Feature {
    Instruction(Opcode),
    Hexadecimal,
    InterpreterLine,
}

impl Feature {
    /// Returns the features that `program` uses, with repeats.
    pub fn all_in(program: &str) -> Vec<Self> {
        let lines = code_lines(program);
        let opcodes = lines.iter().filter_map(|code| opcode_of(code));
        let optional = opcodes.filter(|opcode| opcode.info().since > REQUIRED_VERSION);
        let mut features: Vec<_> = optional.map(Self::Instruction).collect();
        let is_hexadecimal = |code: &String| {
            code.split_once('(').is_some_and(|(_, number)| number.to_lowercase().contains("0x"))
        };
        if lines.iter().any(is_hexadecimal) {
            features.push(Self::Hexadecimal);
        }
        if program.lines().any(|line| line.trim_start_matches('\u{feff}').starts_with("#!")) {
            features.push(Self::InterpreterLine);
        }
        features
    }

    /// Returns a valid program that needs little more than this feature.
    pub fn simplest_use(self) -> String {
        let lines = match self {
            Self::InterpreterLine => "#!/usr/bin/env avm\n".into(),
            Self::Hexadecimal => "push int8(0x10)\n".into(),
            Self::Instruction(Opcode::Call | Opcode::Ret) => {
                "jmp start\nback:\nret\nstart:\ncall back\n".into()
            }
            Self::Instruction(opcode) => {
                let operands = pushes(&vec![Operand::from(1_i8); opcode.inputs()]);
                let (setup, argument) = match opcode.info().argument {
                    ArgumentKind::Array => ("push int8(2)\npush int8(0)\nalloc a\n", " a"),
                    ArgumentKind::Type => ("", " int16"),
                    ArgumentKind::Text => ("", " \"a\""),
                    _ => ("", ""),
                };
                format!("{setup}{operands}{opcode}{argument}\n")
            }
        };
        lines + "push int8(5)\ndump\nexit\n"
    }
}

impl fmt::Display for Feature {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Instruction(opcode) => write!(out, "`{opcode}`"),
            Self::Hexadecimal => out.write_str("hexadecimal"),
            Self::InterpreterLine => out.write_str("`#!`"),
        }
    }
}
