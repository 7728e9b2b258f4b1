//! What Tab completes.

use std::cell::RefCell;

use rustyline::Context;
use rustyline::completion::Completer;
use rustyline::highlight::{CmdKind, Highlighter};
use shared::Type;
use shared::internal::{ArgumentKind, Group, Opcode};

/// Completes mnemonics and types, and remembers the line that is being edited.
#[derive(Default)]
pub struct Words {
    /// The text before and after the cursor. The editor drops its own copy at any error.
    pub draft: RefCell<(String, String)>,
}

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
impl rustyline::validate::Validator for Words {}
impl rustyline::hint::Hinter for Words {
    type Hint = String;
}

impl Highlighter for Words {
    /// The editor calls this after each change of the line or the cursor.
    fn highlight_char(&self, line: &str, cursor: usize, _: CmdKind) -> bool {
        self.draft.replace((line[..cursor].into(), line[cursor..].into()));
        false
    }
}

/// Returns where the last word of `typed` starts, and what it could become.
fn completions(typed: &str) -> (usize, Vec<String>) {
    let (before, word) = typed.split_at(typed.trim_end_matches(char::is_alphanumeric).len());
    let takes = |opcode: Opcode| opcode.info().argument;
    let mut candidates: Vec<String> = if before.trim().is_empty() {
        let with_blank = |opcode: Opcode| match takes(opcode) {
            _ if matches!(opcode.info().group, Group::Jump | Group::Call) => None,
            ArgumentKind::None => Some(opcode.to_string()),
            _ => Some(format!("{opcode} ")),
        };
        Opcode::first_forms().filter_map(with_blank).chain(["help".into()]).collect()
    } else {
        match Opcode::from_mnemonic(before.trim()).map(takes) {
            Some(ArgumentKind::Constant) => Type::ALL.iter().map(|ty| format!("{ty}(")).collect(),
            Some(ArgumentKind::Type) => Type::ALL.iter().map(Type::to_string).collect(),
            Some(ArgumentKind::Readable) => {
                Type::ALL.iter().map(Type::to_string).chain(["byte".into()]).collect()
            }
            _ => Vec::new(),
        }
    };
    candidates.retain(|candidate| candidate.starts_with(&word.to_ascii_lowercase()));
    (before.len(), candidates)
}

#[cfg(test)]
mod tests {
    use super::completions;

    #[test]
    fn completes_mnemonics_first_and_types_after_them() {
        assert_eq!(completions("  PU"), (2, vec!["push ".to_owned(), "put ".to_owned()]));
        assert_eq!(completions("du").1, ["dump", "dup"]);
        assert_eq!(
            completions("assert i"),
            (7, ["int8(", "int16(", "int32(", "int64("].map(From::from).into())
        );
        assert_eq!(completions("al").1, ["alloc "]);
        assert_eq!(completions("cast d").1, ["double"]);
        assert!(completions("pop i").1.is_empty());
    }
}
