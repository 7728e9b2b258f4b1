//! Characters that are invisible, or that look like ASCII. They come with text that is pasted from
//! web pages and PDFs, or typed in another keyboard layout.

use std::fmt;

use unicode_normalization::char::{decompose_compatible, is_combining_mark};

use super::rules::{MINUS_SIGNS, is_blank};

/// Characters that Unicode does not decompose to ASCII, each followed by what it looks like.
const LOOKALIKES: [&str; 4] = [
    // Cyrillic
    "аaеeоoрpсcуyхxіiјjѕsԁdһhԛqԝwАAВBЕEКKМMНHОOРPСCТTХXУYІIЈJЅS",
    // Greek and Latin
    "αaιiοoρpνvυuκkΑAΒBΕEΖZΗHΙIΚKΜMΝNΟOΡPΤTΥYΧXıiɡgɑa",
    // Dashes
    "‐-‑-‒-—-―-⁃-˗-─-ー-",
    // Quotes and other punctuation
    "“\"”\"„\"«\"»\"‘'’'′'。.·.、,‚,∶:꞉:❨(❩)",
];

/// A character that has no place in code.
#[derive(Clone, Copy, Debug)]
pub struct OddCharacter(char);

impl OddCharacter {
    /// The first character of `text` that is not printable ASCII, a blank or a minus sign.
    pub fn first_in(text: &str) -> Option<Self> {
        text.chars().find(|&each| is_odd(each)).map(Self)
    }

    /// The first invisible blank with no visible one beside it, which makes one word into two.
    pub fn first_inside_word(text: &str) -> Option<Self> {
        let words = text.split(char::is_whitespace).map(|word| word.trim_matches(is_blank));
        words.flat_map(str::chars).find(|&each| is_invisible_blank(each)).map(Self)
    }

    /// Whether a reader could overlook it, or take it for ASCII.
    pub fn is_deceptive(self) -> bool {
        ascii_for(self.0).is_some()
    }
}

/// A clause that names it: "U+0430 only looks like `a`".
impl fmt::Display for OddCharacter {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{} ", code_point(self.0))?;
        match ascii_for(self.0).as_deref() {
            Some("") => write!(out, "is an invisible character"),
            Some(ascii) => write!(out, "only looks like `{ascii}`"),
            None => write!(out, "is not an ASCII character"),
        }
    }
}

/// The usual name of a character: `U+0430`.
pub fn code_point(character: char) -> String {
    format!("U+{:04X}", u32::from(character))
}

/// What `text` looks like in ASCII, if each of its characters looks like some.
pub fn to_ascii(text: &str) -> Option<String> {
    let pieces = text.chars().filter(|&each| !is_invisible_blank(each));
    pieces.map(|each| if is_blank(each) { Some(" ".into()) } else { ascii_for(each) }).collect()
}

fn is_invisible_blank(character: char) -> bool {
    is_blank(character) && !character.is_whitespace()
}

fn is_odd(character: char) -> bool {
    !character.is_ascii_graphic() && !is_blank(character) && !MINUS_SIGNS.contains(&character)
}

/// The ASCII that a character looks like. It is empty for an invisible one.
fn ascii_for(character: char) -> Option<String> {
    if is_invisible(character) || is_invisible_blank(character) {
        return Some(String::new());
    }
    if MINUS_SIGNS.contains(&character) {
        return Some("-".into());
    }
    let mut listed = LOOKALIKES.iter().flat_map(|row| row.chars());
    while let (Some(odd), Some(ascii)) = (listed.next(), listed.next()) {
        if odd == character {
            return Some(ascii.into());
        }
    }
    // This covers full-width forms, ligatures such as the `fl` of a PDF, and mathematical letters.
    let mut plain = String::new();
    decompose_compatible(character, |part| plain.push(part));
    plain.bytes().all(|byte| byte.is_ascii_graphic()).then_some(plain)
}

fn is_invisible(character: char) -> bool {
    character.is_control()
        || is_combining_mark(character)
        || matches!(
            character,
            '\u{ad}' // soft hyphen
                | '\u{61c}' // Arabic letter mark
                | '\u{115f}' | '\u{1160}' | '\u{3164}' | '\u{ffa0}' // Hangul fillers
                | '\u{180e}' // Mongolian vowel separator
                | '\u{2061}'..='\u{206f}' // invisible operators and format marks
                | '\u{2800}' // blank Braille pattern
                | '\u{fff9}'..='\u{fffc}' // annotation marks
                | '\u{e0000}'..='\u{e007f}' // tags
        )
}
