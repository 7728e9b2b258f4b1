//! Where the REPL's lines come from: a line editor on a terminal, and otherwise plain reading.

use std::io::{self, BufRead, IsTerminal, Read};

use avm_cli::{Console, Failure};
use rustyline::completion::Completer;
use rustyline::error::ReadlineError;
use rustyline::history::DefaultHistory;
use rustyline::{CompletionType, Config, Context, Editor};
use shared::Type;
use shared::internal::instruction::{ArgumentKind, Opcode};

/// A longer line is not something that was meant for a REPL, and may never end.
const MAX_LINE_BYTES: u64 = 1 << 24;

pub struct Prompt {
    editor: Option<Editor<Words, DefaultHistory>>,
    /// A paste, or a text with CR line ends, brings several lines at once. The next one is last.
    waiting: Vec<Vec<u8>>,
}

impl Prompt {
    pub fn open(console: &Console) -> Result<Self, Failure> {
        let mut prompt = Self { editor: None, waiting: Vec::new() };
        if io::stdin().is_terminal() {
            let config =
                Config::builder().auto_add_history(true).completion_type(CompletionType::List);
            let mut editor = Editor::with_config(config.build()).map_err(unreadable)?;
            editor.set_helper(Some(Words));
            prompt.editor = Some(editor);
            console.note("AbstractVM. `help` lists the instructions, and `exit` leaves.");
        }
        Ok(prompt)
    }

    /// The next line, without its line end.
    pub fn next_line(&mut self) -> Result<Option<Vec<u8>>, Failure> {
        if self.waiting.is_empty() {
            let Some(text) = self.read()? else { return Ok(None) };
            let text = text.strip_suffix(b"\n").unwrap_or(&text);
            let text = text.strip_suffix(b"\r").unwrap_or(text);
            self.waiting = text.rsplit(|byte| b"\r\n".contains(byte)).map(Vec::from).collect();
        }
        Ok(self.waiting.pop())
    }

    fn read(&mut self) -> Result<Option<Vec<u8>>, Failure> {
        let Some(editor) = &mut self.editor else { return read_piped() };
        loop {
            match editor.readline("avm> ") {
                Ok(line) => return Ok(Some(line.into())),
                Err(ReadlineError::Interrupted) => {}
                Err(ReadlineError::Eof) => return Ok(None),
                Err(error) => return Err(unreadable(error)),
            }
        }
    }
}

fn read_piped() -> Result<Option<Vec<u8>>, Failure> {
    let mut line = Vec::new();
    match io::stdin().lock().take(MAX_LINE_BYTES).read_until(b'\n', &mut line) {
        Ok(0) => Ok(None),
        Ok(count) if count as u64 == MAX_LINE_BYTES => {
            Err(Failure::new("too-large", "a line for the REPL is over the limit of 16 MiB"))
        }
        Ok(_) => Ok(Some(line)),
        Err(error) => Err(Failure::reading("<stdin>", &error)),
    }
}

fn unreadable(error: ReadlineError) -> Failure {
    Failure::new("io", format!("cannot read from the terminal: {error}"))
}

/// Completes mnemonics and types.
pub struct Words;

impl Completer for Words {
    type Candidate = String;

    fn complete(
        &self,
        line: &str,
        cursor: usize,
        _: &Context<'_>,
    ) -> rustyline::Result<(usize, Vec<String>)> {
        Ok(completions(&line[..cursor]))
    }
}

impl rustyline::Helper for Words {}
impl rustyline::highlight::Highlighter for Words {}
impl rustyline::validate::Validator for Words {}
impl rustyline::hint::Hinter for Words {
    type Hint = String;
}

/// Where the last word of `typed` starts, and what it could become.
fn completions(typed: &str) -> (usize, Vec<String>) {
    let (before, word) = typed.split_at(typed.trim_end_matches(char::is_alphanumeric).len());
    let takes = |opcode: Opcode| opcode.info().argument;
    let mut candidates: Vec<String> = if before.trim().is_empty() {
        let with_blank = |&opcode: &Opcode| match takes(opcode) {
            ArgumentKind::None => Some(opcode.to_string()),
            ArgumentKind::Constant | ArgumentKind::Register => Some(format!("{opcode} ")),
            ArgumentKind::Label => None,
        };
        Opcode::ALL.iter().filter_map(with_blank).chain(["help".into()]).collect()
    } else if Opcode::from_mnemonic(before.trim()).map(takes) == Some(ArgumentKind::Constant) {
        Type::ALL.iter().map(|ty| format!("{ty}(")).collect()
    } else {
        Vec::new()
    };
    candidates.retain(|candidate| candidate.starts_with(&word.to_ascii_lowercase()));
    (before.len(), candidates)
}

#[cfg(test)]
mod tests {
    use super::completions;

    #[test]
    fn completes_mnemonics_first_and_types_after_them() {
        assert_eq!(completions("  PU"), (2, vec!["push ".to_owned()]));
        assert_eq!(completions("du").1, ["dump", "dup"]);
        assert_eq!(
            completions("assert i"),
            (7, ["int8(", "int16(", "int32("].map(From::from).into())
        );
        assert!(completions("pop i").1.is_empty());
    }
}
