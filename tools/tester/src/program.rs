//! The text of a program, and the ways to give it to a VM.

use std::fmt::Display;

use avmc::internal::split_lines;
use shared::internal::{Opcode, is_name};
use shared::{Operand, Type};

/// The two usual ways to give a VM its program.
#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Route {
    File,
    Stdin,
}

/// How a VM is started: by one of the routes, or in a way that it may not expect.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Input {
    File,
    Stdin,
    StdinWithoutTerminator,
    MissingFile,
    Directory,
}

impl Input {
    pub fn route(self) -> Route {
        match self {
            Self::File | Self::MissingFile | Self::Directory => Route::File,
            Self::Stdin | Self::StdinWithoutTerminator => Route::Stdin,
        }
    }

    pub fn is_usual(self) -> bool {
        matches!(self, Self::File | Self::Stdin)
    }

    pub fn is_unreadable(self) -> bool {
        matches!(self, Self::MissingFile | Self::Directory)
    }
}

impl From<Route> for Input {
    fn from(route: Route) -> Self {
        match route {
            Route::File => Self::File,
            Route::Stdin => Self::Stdin,
        }
    }
}

/// The types of the assignment.
pub const CORE_TYPES: [Type; 5] = [Type::Int8, Type::Int16, Type::Int32, Type::Float, Type::Double];

/// Returns each line without its comment, and without blanks around it.
pub fn code_lines(program: &str) -> Vec<String> {
    let lines = split_lines(program.as_bytes()).unwrap_or_default();
    lines.into_iter().map(|(code, _)| code.trim().into()).collect()
}

/// Returns whether a line of code starts with a label.
pub fn has_label(code: &str) -> bool {
    after_label(code).is_some()
}

fn after_label(code: &str) -> Option<&str> {
    let (label, rest) = code.split_once(':')?;
    (is_name(label.trim()) || label.trim().parse::<u64>().is_ok()).then(|| rest.trim_start())
}

/// Returns the instruction on a line of code, even if its operand is faulty.
pub fn opcode_of(code: &str) -> Option<Opcode> {
    instruction_of(code).map(|(opcode, _)| opcode)
}

/// Returns the first opcode that has the line's mnemonic, and the text of the operand.
pub fn instruction_of(code: &str) -> Option<(Opcode, &str)> {
    let code = after_label(code).unwrap_or(code);
    let operand = code.trim_start_matches(|each: char| each.is_ascii_alphanumeric());
    Some((Opcode::from_mnemonic(code.strip_suffix(operand)?)?, operand.trim()))
}

/// Returns the type of the literal on a line of code, and its number as it is written.
pub fn literal_of(code: &str) -> Option<(Type, &str)> {
    let (name, rest) = instruction_of(code)?.1.split_once('(')?;
    Some((Type::from_name(name.trim())?, rest.strip_suffix(')')?.trim()))
}

/// Returns what [`literal_of`] finds on each line of a program.
pub fn literals(program: &str) -> Vec<(Type, String)> {
    let owned = |code: &String| literal_of(code).map(|(ty, number)| (ty, number.into()));
    code_lines(program).iter().filter_map(owned).collect()
}

/// Returns the index of the first line that is only `;;`.
pub fn terminator_index(program: &str) -> Option<usize> {
    program.lines().position(|line| line.trim() == ";;")
}

/// Returns the program with `text` in place of the lines at these indexes. An empty range inserts
/// it.
pub fn with_lines_replaced(program: &str, range: std::ops::Range<usize>, text: &str) -> String {
    let lines = || program.split_inclusive('\n');
    lines().take(range.start).chain([text]).chain(lines().skip(range.end)).collect()
}

/// Returns a literal in the assignment's own grammar.
pub fn literal(value: Operand) -> String {
    let ty = value.ty();
    if !ty.is_integer() && value.to_f64().abs() == ty.largest().to_f64() {
        // Every digit is written, because the shortest text for the largest `float` is above it.
        written(ty, format_args!("{:.0}", value.to_f64()))
    } else {
        written(ty, value)
    }
}

/// Returns the literal with this number, and with the point that the assignment asks of a real.
pub fn written(ty: Type, number: impl Display) -> String {
    let number = number.to_string();
    let point = if ty.is_integer() || number.contains('.') { "" } else { ".0" };
    format!("{ty}({number}{point})")
}

/// Returns a whole program that pushes and dumps one literal.
pub fn shown(literal: &str) -> String {
    format!("push {literal}\ndump\nexit\n")
}

/// Returns a line for each value, which pushes it.
pub fn pushes(values: &[Operand]) -> String {
    values.iter().map(|&value| format!("push {}\n", literal(value))).collect()
}
