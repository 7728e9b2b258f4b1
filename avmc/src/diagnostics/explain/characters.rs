//! Errors that come from a character which is invisible, or which looks like another.

use shared::internal::{OddCharacter, to_ascii};

use super::help::{Help, Target};
use super::phrases::{Context, Explanation, write};
use crate::syntax::parser::parse;

/// The start of a terminal's control sequence. A character from `@` to `~` ends it.
const SEQUENCE_START: &str = "\x1b[";

/// Returns the part of the code that is searched, because any character is allowed inside a text.
fn until_text(code: &str) -> &str {
    code.split('"').next().unwrap_or_default()
}

/// Adds the cause to a message if the marked text or the rest of the code has such a character.
pub fn name_odd_character((message, help): Explanation, marked: &str, code: &str) -> Explanation {
    let marked = until_text(marked);
    let before_text = until_text(code);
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

/// Returns the words for a line that was saved with a terminal's colours, or with its codes for
/// keys.
pub fn terminal_codes(context: &Context<'_>) -> Option<Explanation> {
    if !until_text(context.code).contains(SEQUENCE_START) {
        return None;
    }
    // A sequence can hold a `;`, so it may go on in what was taken for the comment.
    let line = [context.code, context.comment].concat();
    let ends_sequence = |each| ('@'..='~').contains(&each);
    let mut pieces = line.split(SEQUENCE_START);
    let mut plain = pieces.next()?.to_owned();
    plain.extend(pieces.filter_map(|piece| Some(piece.split_once(ends_sequence)?.1)));
    let help = Help::from("remove the codes, or save the program again as plain text");
    let help = help.with_edit("Remove the codes", Target::LineUntil(line.len()), &plain);
    let message = "this line has a terminal's control code (U+001B), such as a colour";
    Some((message.into(), Some(help)))
}
