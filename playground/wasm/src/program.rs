//! From a source to a program, and back. An error is the text that a terminal would show.

use avm_console::{Console, Failure};
use avmc::Assembler;
use avmc::internal::{Source, show, split_lines};
use avmrt::Program;
use avmrt::internal::load_failure;
use wasm_bindgen::prelude::wasm_bindgen;

/// More would bury the first.
const MAX_ERRORS: usize = 20;

pub fn failure_text(failure: Failure) -> String {
    Console::record(|console| _ = console.fail(&failure))
}

pub fn load(name: &str, bytecode: &[u8]) -> Result<Program, String> {
    Program::load(bytecode).map_err(|error| failure_text(load_failure(name, &error)))
}

/// Returns the bytes that `avmc NAME` writes.
#[wasm_bindgen]
pub fn assemble(name: &str, text: &str, is_strict: bool) -> Result<Vec<u8>, String> {
    let mut source = Source::from_contents(name, text.into());
    let assembler = Assembler::new().strict(is_strict).max_errors(MAX_ERRORS);
    match source.assemble(assembler).map_err(failure_text)? {
        Ok(assembly) => Ok(assembly.bytecode),
        Err(errors) => Err(Console::record(|console| show(&errors, &mut source, console))),
    }
}

#[wasm_bindgen]
pub fn is_bytecode(file: &[u8]) -> bool {
    shared::internal::is_bytecode(file)
}

/// Returns the text of a file: a source in any encoding that the language allows, or the
/// disassembly of bytecode.
#[wasm_bindgen]
pub fn text_of(name: &str, file: &[u8]) -> Result<String, String> {
    if is_bytecode(file) {
        return Ok(load(name, file)?.disassembly().to_string());
    }
    let not_text = || failure_text(Failure::new("io", format!("`{name}` is not a text file")));
    let lines = split_lines(file).ok_or_else(not_text)?.into_iter();
    Ok(Vec::from_iter(lines.map(|(code, comment)| code + &comment)).join("\n"))
}
