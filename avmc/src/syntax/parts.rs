//! The parts of a line that may be faulty or unfinished, for quick fixes and for editors.

use shared::internal::{Opcode, is_name};

use super::lexer::{Lexer, Token, TokenKind};

/// The tokens of a line by their place. Nothing is checked: that is the parser's job.
pub struct Parts<'a> {
    /// A second label is an error, but the assembler still defines it.
    labels: [Option<Token<'a>>; 2],
    /// What stands in the place of the mnemonic.
    pub mnemonic: Option<Token<'a>>,
    /// The tokens after that.
    pub operand: Lexer<'a>,
}

impl<'a> Parts<'a> {
    /// Splits a line without its comment.
    pub fn of(code: &'a str) -> Self {
        let mut tokens = Lexer::new(code);
        let labels = [take_label(&mut tokens), take_label(&mut tokens)];
        Self { labels, mnemonic: tokens.next(), operand: tokens }
    }

    pub fn labels(&self) -> impl Iterator<Item = Token<'a>> {
        self.labels.into_iter().flatten().filter(|label| is_name(label.text))
    }

    /// Returns the opcode for the mnemonic, in the form that the operand selects.
    pub fn opcode(&self) -> Option<Opcode> {
        Some(form_for(Opcode::from_mnemonic(self.mnemonic?.text)?, self.operand.clone()))
    }
}

fn take_label<'a>(tokens: &mut Lexer<'a>) -> Option<Token<'a>> {
    let mut ahead = tokens.clone();
    let name = ahead.next()?;
    ahead.next().filter(|next| next.kind == TokenKind::Colon)?;
    *tokens = ahead;
    Some(name)
}

/// `write` and `read` each have a second form, which the tokens after the mnemonic select.
pub fn form_for<'a>(first_form: Opcode, mut operand: impl Iterator<Item = Token<'a>>) -> Opcode {
    let is_else = |word: Token<'_>| word.text.eq_ignore_ascii_case("else");
    match first_form {
        Opcode::Write if operand.next().is_some_and(|it| it.kind == TokenKind::Number) => {
            Opcode::Fixed
        }
        Opcode::Read if operand.nth(1).is_some_and(is_else) => Opcode::ReadOr,
        _ => first_form,
    }
}
