//! Phrases that several messages use.

use shared::internal::Quoted;
use shared::{Operand, Type};

use super::help::{Help, Target};
use crate::interner::Names;

pub const LITERAL_RULE: &str = "a literal is `type(number)`";
pub const TYPE_LIST: &str = "the types are int8, int16, int32, float and double";

/// The line that has the error, and what is known of the program so far.
pub struct Context<'a> {
    pub number: u32,
    pub code: &'a str,
    pub comment: &'a str,
    pub registers: &'a Names,
}

/// A message, and a help text.
pub type Explanation = (String, Option<Help>);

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
