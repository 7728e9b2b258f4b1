//! The *data* of a program is what its `read` instructions get. It stands in the program's own
//! comments, so it follows the program into every experiment, twin and report.

use avmc::internal::split_lines;
use shared::internal::{Opcode, escape};

use crate::program::{Input, code_lines, opcode_of, terminator_index};

/// The key of a comment that holds data.
pub const KEY: &str = "avm-input";

/// Returns the two parts of a comment such as `; out: 3`.
pub fn key_and_value(comment: &str) -> Option<(&str, &str)> {
    let (key, value) = comment.get(1..)?.split_once(':')?;
    Some((key.trim(), value.trim()))
}

/// Returns the bytes that a value stands for, unless it has an unknown escape.
pub fn unescape(mut text: &str) -> Option<Vec<u8>> {
    let mut bytes = Vec::new();
    while let Some(start) = text.find('\\') {
        let (byte, length) = escape(&text.as_bytes()[start..])?;
        bytes.extend(text[..start].bytes().chain([byte]));
        text = &text[start + length..];
    }
    bytes.extend(text.bytes());
    Some(bytes)
}

/// Returns the data of `program`.
pub fn of(program: &str) -> Vec<u8> {
    values(program).iter().filter_map(|value| unescape(value)).flatten().collect()
}

/// Returns the data and the instructions that a VM should read, without other comments, blanks or
/// empty lines. Each line ends in a plain newline.
pub fn plain_text(program: &str, input: Input) -> String {
    let end = terminator_index(program).filter(|_| input == Input::Stdin);
    let lines = code_lines(program).into_iter().take(end.unwrap_or(usize::MAX));
    let lines = lines.filter(|code| !code.is_empty()).map(|code| code + "\n");
    values(program).iter().map(|value| line(value)).chain(lines).collect()
}

/// Returns the comment that gives this value, on a line of its own.
pub fn line(value: &str) -> String {
    format!("; {KEY}: {value}\n")
}

/// Returns what to write to a VM that reads its source from standard input: the source, the line
/// with `;;`, and the data.
pub fn after_source(program: &str) -> Vec<u8> {
    let reads = code_lines(program).iter().any(|code| opcode_of(code) == Some(Opcode::Read));

    let source = match comments(program).position(|comment| comment.trim_end() == ";;") {
        // The rest of the script would be read as data.
        Some(last) if reads => program.split_inclusive('\n').take(last + 1).collect(),
        _ if terminator_index(program).is_some() => program.into(),
        _ => format!("{program};;\n"),
    };
    [source.into_bytes(), of(program)].concat()
}

fn values(program: &str) -> Vec<String> {
    let value = |comment: String| match key_and_value(&comment)? {
        (KEY, value) => Some(value.into()),
        _ => None,
    };
    comments(program).filter_map(value).collect()
}

fn comments(program: &str) -> impl Iterator<Item = String> {
    split_lines(program.as_bytes()).into_iter().flatten().map(|(_, comment)| comment)
}
