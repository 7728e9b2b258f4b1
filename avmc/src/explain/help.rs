//! What an explanation is made of: a help text with its edits, and phrases that several use.

use shared::internal::{Quoted, is_blank};
use shared::{Operand, Type};

use crate::diagnostic::{Fix, Position};
use crate::interner::Names;
use crate::syntax::lexer::Span;
use crate::syntax::parts::Parts;

/// A longer edit is dropped, so that a diagnostic never keeps a copy of a huge line.
const MAX_EDIT_BYTES: usize = 256;

/// The line that has the error, and what is known of the program so far.
pub struct Context<'a> {
    pub number: u32,
    pub code: &'a str,
    pub comment: &'a str,
    pub registers: &'a Names,
}

/// A message, and a help text.
pub type Explanation = (String, Option<Help>);

pub struct Help {
    pub text: String,
    edits: Vec<Edit>,
}

struct Edit {
    /// Without one, the title shows the new text.
    title: Option<&'static str>,
    target: Target,
    text: String,
}

/// What an edit replaces. *Marked* is the part of the line that the diagnostic points at.
#[derive(Clone, Copy)]
pub enum Target {
    Marked,
    /// The marked part, and all the code after it.
    MarkedToEnd,
    /// This many bytes at the start of the marked part.
    MarkedStart(usize),
    /// The blanks before the marked part.
    BlanksBefore,
    /// The marked part, and the blanks before it.
    BlanksAndMarked,
    Mnemonic,
    /// From the mnemonic to the end of the marked part.
    Instruction,
    /// From the mnemonic to the end of the code.
    Statement,
    /// The literal whose number is marked.
    Literal,
    /// From the start of the operand to this offset, which may be in the comment.
    OperandUntil(usize),
    /// From the start of the line to this offset, which may be in the comment.
    LineUntil(usize),
    /// All of the line's code, without the blanks around it.
    Code,
}

impl<T: Into<String>> From<T> for Help {
    fn from(text: T) -> Self {
        Self { text: text.into(), edits: Vec::new() }
    }
}

impl Help {
    /// Adds an edit that writes `text` in the place of `target`.
    pub fn replacing(self, target: Target, text: &str) -> Self {
        self.add(None, target, text)
    }

    /// Like [`replacing`](Self::replacing), for an edit that its new text does not explain.
    pub fn with_edit(self, title: &'static str, target: Target, text: &str) -> Self {
        self.add(Some(title), target, text)
    }

    fn add(mut self, title: Option<&'static str>, target: Target, text: &str) -> Self {
        if text.len() <= MAX_EDIT_BYTES {
            self.edits.push(Edit { title, target, text: text.into() });
        }
        self
    }

    /// Returns the edits, for the line with this number, code and comment.
    pub fn fixes(&self, marked: Span, number: u32, code: &str, comment: &str) -> Vec<Fix> {
        let fix = |edit: &Edit| {
            let span = edit.target.span(marked, code)?;
            let in_code = Span { end: span.end.min(code.len()), ..span };
            let mut position = Position::of(in_code, number, code);
            position.end_column += comment[..span.end - in_code.end].chars().count() as u32;
            let fix = Fix::replace(position, edit.text.clone());
            Some(Fix { title: edit.title.map_or(fix.title, String::from), ..fix })
        };
        self.edits.iter().filter_map(fix).collect()
    }
}

/// Returns the help to write `fixed` in the place of `target`. A fix that would have to be cut
/// short is of no use.
pub fn write(target: Target, fixed: &str) -> Option<Help> {
    let quoted = Quoted(fixed).to_string();
    (!quoted.ends_with("...`"))
        .then(|| Help::from(format!("write {quoted}")).replacing(target, fixed))
}

/// Returns the literal, if it would assemble.
pub fn literal(ty: Type, number: &str) -> Option<String> {
    Operand::parse(ty, number).ok().map(|_| format!("{ty}({number})"))
}

/// Returns the mark that starts `text`, if it starts a comment in another language.
pub fn foreign_comment_mark(text: &str) -> Option<&'static str> {
    ["#", "//", "/*", "--"].into_iter().find(|mark| text.starts_with(mark))
}

pub fn did_you_mean(name: &str) -> Help {
    Help::from(format!("did you mean `{name}`?")).replacing(Target::Marked, name)
}

impl Target {
    fn span(self, marked: Span, code: &str) -> Option<Span> {
        let mnemonic = || Some(Parts::of(code).mnemonic?.span);
        let operand = || Some(Parts::of(code).operand.next()?.span.start);
        let blanks = || code[..marked.start].trim_end_matches(is_blank).len();
        let (start, end) = match self {
            Self::Marked => (marked.start, marked.end),
            Self::MarkedToEnd => (marked.start, code.trim_end_matches(is_blank).len()),
            Self::MarkedStart(bytes) => (marked.start, marked.start + bytes),
            Self::BlanksBefore => (blanks(), marked.start),
            Self::BlanksAndMarked => (blanks(), marked.end),
            Self::Mnemonic => return mnemonic(),
            Self::Instruction => (mnemonic()?.start, marked.end),
            Self::Statement => (mnemonic()?.start, code.trim_end_matches(is_blank).len()),
            Self::Literal => (operand()?, marked.start + code[marked.start..].find(')')? + 1),
            Self::OperandUntil(end) => (operand()?, end),
            Self::LineUntil(end) => (0, end),
            Self::Code => (code.len() - code.trim_start().len(), code.trim_end().len()),
        };
        (start <= end).then_some(Span { start, end })
    }
}
