//! Phrases that several messages use.

use shared::internal::text::Quoted;
use shared::{Operand, Type};

use crate::interner::Names;

pub const NAME_RULE: &str =
    "a name is ASCII letters, digits and `_`, and does not start with a digit";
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
pub type Words = (String, Option<String>);

/// A fix that would have to be cut short is of no use.
pub fn write(fixed: &str) -> Option<String> {
    let quoted = Quoted(fixed).to_string();
    (!quoted.ends_with("...`")).then(|| format!("write {quoted}"))
}

/// The literal, if it would assemble.
pub fn literal(ty: Type, number: &str) -> Option<String> {
    Operand::parse(ty, number).ok().map(|_| format!("{ty}({number})"))
}

pub fn did_you_mean(name: &str) -> String {
    format!("did you mean `{name}`?")
}
