//! Errors that come from a character which is invisible, or which looks like another.

use shared::internal::lookalike::{OddCharacter, to_ascii};

use super::help::{Help, Target};
use super::words::{Words, write};
use crate::parser::parse;

/// Adds the cause to a message if the marked text or the rest of the code has such a character.
pub fn name_odd_character((message, help): Words, marked: &str, code: &str) -> Words {
    // Any character is allowed inside a text.
    let [marked, before_text] = [marked, code].map(|it| it.split('"').next().unwrap_or_default());
    let elsewhere = || OddCharacter::first_in(before_text).filter(|odd| odd.is_deceptive());
    // An invisible blank is allowed between tokens, so it is the cause only if removing it helps.
    let is_valid = |ascii: String| parse(&(ascii + &code[before_text.len()..])).instruction.is_ok();
    let splitting = || {
        OddCharacter::first_inside_word(before_text)
            .filter(|_| to_ascii(before_text).is_some_and(is_valid))
    };
    let Some(odd) = OddCharacter::first_in(marked).or_else(elsewhere).or_else(splitting) else {
        return (message, help);
    };
    let fix = to_ascii(before_text).filter(|_| odd.is_deceptive()).map(|ascii| {
        let fixed = ascii + &code[before_text.len()..];
        match fixed.trim() {
            "" => Help::from("delete it").with_edit("Delete it", Target::Code, ""),
            fixed => write(Target::Code, fixed).unwrap_or_else(|| {
                Help::from("type the line again in ASCII").replacing(Target::Code, fixed)
            }),
        }
    });
    (format!("{message}: {odd}"), fix.or(help))
}
