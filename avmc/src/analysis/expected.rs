//! What may be typed at the cursor.

use shared::internal::{ArgumentKind, Opcode};

use crate::decode::code_length;
use crate::syntax::lexer::{Lexer, TokenKind};
use crate::syntax::parts::Parts;

/// A place in a line where a word can stand.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Expected {
    /// The start of an instruction.
    Mnemonic,
    /// The start of an operand.
    Operand(ArgumentKind),
    /// The word `else`, after what `read` reads.
    Else,
}

/// Returns what belongs at the end of `start`, which is a line up to the cursor, and the part of
/// that word that is already typed. Nothing is expected in a comment, a text or a number.
pub fn expected_after(start: &str) -> Option<(Expected, &str)> {
    if code_length(start.as_bytes()) < start.len() {
        return None;
    }
    let typed = match Lexer::new(start).last().filter(|last| last.span.end == start.len()) {
        Some(last) if last.kind == TokenKind::Word => last.text,
        Some(last) if last.kind != TokenKind::Colon => return None,
        _ => "",
    };
    let parts = Parts::of(&start[..start.len() - typed.len()]);
    let expected = match (parts.opcode(), parts.operand.count()) {
        _ if parts.mnemonic.is_none() => Expected::Mnemonic,
        (Some(opcode), 0) | (Some(opcode @ Opcode::ReadOr), 2) => {
            Expected::Operand(opcode.info().argument)
        }
        (Some(Opcode::Read), 1) => Expected::Else,
        _ => return None,
    };
    Some((expected, typed))
}
