//! What the REPL must know about a line before it assembles it.

use shared::internal::{Group, Opcode, is_blank};

use crate::decode;
use crate::syntax::lexer::{Lexer, TokenKind};
use crate::syntax::parser::parse;

/// The facts about one line.
#[derive(Debug)]
pub struct ReplLine {
    /// It has no code at all.
    pub is_blank: bool,
    /// Its first word is `help`.
    pub asks_for_help: bool,
    /// Its code, if that is how other programs are left, such as `quit` or `:q`.
    pub quit_command: Option<String>,
    /// It has a label, a jump or a call, which have no meaning in a single line.
    pub needs_a_file: bool,
    /// Its comment is `;;`.
    pub is_last: bool,
}

impl ReplLine {
    /// Looks at a line without its line end.
    pub fn of(line: &[u8]) -> Self {
        let (code, comment) = line.split_at(decode::code_length(line));
        let code = decode::text(code);
        let mut tokens = Lexer::new(&code);
        let first = tokens.next().map(|token| token.text);
        let second = tokens.next();
        let opcode = first.and_then(Opcode::from_mnemonic);
        Self {
            is_blank: first.is_none(),
            asks_for_help: first.is_some_and(|word| word.eq_ignore_ascii_case("help")),
            quit_command: Some(code.trim_matches(is_blank))
                .filter(|code| is_quit_command(code))
                .map(String::from),
            needs_a_file: opcode
                .is_some_and(|opcode| matches!(opcode.info().group, Group::Jump | Group::Call))
                || matches!(parse(&code).instruction, Ok(Some(it)) if it.argument.label().is_some())
                || second.is_some_and(|token| token.kind == TokenKind::Colon),
            is_last: decode::is_terminator(comment),
        }
    }
}

fn is_quit_command(code: &str) -> bool {
    let word = code.trim_start_matches([':', '.', '/', '\\']).trim_end_matches("()");
    ["quit", "q", "bye", "exit"].iter().any(|known| word.eq_ignore_ascii_case(known))
        && Opcode::from_mnemonic(code).is_none()
}
