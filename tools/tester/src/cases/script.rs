//! A test script: a program whose comments say what it must do. `docs/testing.md` has the format.

use avmc::internal::split_lines;
use avmc::{Assembler, Error};
use shared::internal::{Group, Quoted};

use crate::cases::Case;
use crate::cases::feature::Feature;
use crate::data::{self, key_and_value, unescape};
use crate::program::{Input, code_lines, has_label, opcode_of};

const BYTE_ORDER_MARK: &str = "\u{feff}";
const ESCAPED_TEXT: &str = r"text with valid escapes, such as \n, \\ and \xNN";

/// The name of each directive, and other words that people write for it.
const DIRECTIVE_NAMES: [(&str, &[&str]); 8] = [
    ("out", &["output", "stdout", "expect", "expected", "prints"]),
    ("text", &[]),
    ("error", &["err", "trap"]),
    ("rule", &[]),
    ("decided by", &["decided"]),
    ("via", &[]),
    ("flags", &[]),
    (data::KEY, &["avm-in", "avm-stdin"]),
];

/// Words that start ordinary comments, although they are one letter away from a name.
const ORDINARY_WORDS: [&str; 7] = ["test", "next", "but", "put", "role", "except", "points"];

#[derive(Default)]
pub struct Script {
    /// Its program is the source without the directives, except those that give it data.
    pub case: Case,
    /// The file as it is.
    pub source: Vec<u8>,
    pub flags: Vec<String>,
    pub output: Vec<u8>,
    /// The line and the code of each error.
    pub errors: Vec<(u32, String)>,
    /// The line of each comment that looks like a misspelt directive, and that directive's name.
    pub misspellings: Vec<(u32, &'static str)>,
    /// It is not run on a VM that lacks one of these. A user's own script has none.
    pub optional_features: Vec<Feature>,
}

/// What an implementation must support to run a script.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Requirement {
    Core,
    /// Instructions or grammar beyond those of the assignment.
    Extensions,
    Flags,
}

#[derive(Debug, thiserror::Error)]
pub enum ScriptError {
    #[error("it is not text")]
    NotText,
    #[error("on line {line}, {found} is not {expected}")]
    Directive { line: u32, found: String, expected: &'static str },
}

impl Script {
    pub fn parse(group: &str, name: &str, source: Vec<u8>) -> Result<Self, ScriptError> {
        let mut lines = split_lines(&source).ok_or(ScriptError::NotText)?;
        // What follows the last line end is not a line.
        lines.pop_if(|(code, comment)| code.is_empty() && comment.is_empty());
        let inputs = vec![Input::File, Input::Stdin];
        let case = Case { group: group.into(), name: name.into(), inputs, ..Case::default() };
        let mut script = Self { case, source, ..Self::default() };
        // Decoding has dropped these, and another implementation must be tested on them too.
        let uses_crlf = script.source.windows(2).any(|pair| pair == b"\r\n");
        let line_end = if uses_crlf { "\r\n" } else { "\n" };
        if script.source.starts_with(BYTE_ORDER_MARK.as_bytes()) {
            script.case.program.push_str(BYTE_ORDER_MARK);
        }
        for ((code, comment), line) in lines.into_iter().zip(1..) {
            let (key, value) = key_and_value(&comment).unwrap_or_default();
            let is_directive = script.read_directive(key, value, line).map_err(|expected| {
                ScriptError::Directive { line, found: Quoted(value).to_string(), expected }
            })?;
            if !is_directive {
                script.misspellings.extend(intended_directive(&comment).map(|name| (line, name)));
                script.case.program.extend([&code, &comment, line_end]);
            } else if !code.trim().is_empty() {
                script.case.program.extend([code.trim_end(), line_end]);
            }
        }
        // A user who asks for the extensions has chosen this project's definition of them.
        script.case.is_open = script.case.is_open && !script.uses_extensions();
        Ok(script)
    }

    /// Records a directive, and returns whether it was one. The error is what its value should be.
    fn read_directive(&mut self, key: &str, value: &str, line: u32) -> Result<bool, &'static str> {
        match (key, value) {
            ("rule", _) => self.case.rule = value.into(),
            ("decided by", "the assignment") => self.case.is_open = false,
            ("decided by", "this project") => self.case.is_open = true,
            ("decided by", _) => return Err("`the assignment` or `this project`"),
            ("via", "file") => self.case.inputs = vec![Input::File],
            ("via", "stdin") => self.case.inputs = vec![Input::Stdin],
            ("via", _) => return Err("`file` or `stdin`"),
            ("flags", _) => self.flags.extend(value.split_whitespace().map(String::from)),
            ("out", _) => self.output.extend(value.bytes().chain(*b"\n")),
            ("text", _) => self.output.extend(unescape(value).ok_or(ESCAPED_TEXT)?),
            (data::KEY, _) => {
                unescape(value).ok_or(ESCAPED_TEXT)?;
                self.case.program.push_str(&data::line(value));
            }
            ("error", "") => return Err("an error code"),
            ("error", _) => self.errors.push((line, value.into())),
            _ => return Ok(false),
        }
        Ok(true)
    }

    pub fn requirement(&self) -> Requirement {
        let is_loose = || match Assembler::new().strict(true).assemble(self.source.as_slice()) {
            Err(Error::Source(found)) => found.into_iter().any(|each| each.code() == "not-strict"),
            _ => false,
        };
        let needs_strict = self.errors.iter().any(|(_, code)| code == "not-strict");
        if needs_strict || self.flags.iter().any(|flag| flag != "--strict") {
            Requirement::Flags
        } else if self.uses_extensions() || is_loose() {
            Requirement::Extensions
        } else {
            Requirement::Core
        }
    }

    fn uses_extensions(&self) -> bool {
        let is_extension = |code: &String| {
            has_label(code) || opcode_of(code).is_some_and(|it| it.info().group != Group::Core)
        };
        let program = &self.case.program;
        !Feature::all_in(program).is_empty() || code_lines(program).iter().any(is_extension)
    }
}

/// Returns the directive that a comment resembles, given that it is not one.
fn intended_directive(comment: &str) -> Option<&'static str> {
    let comment = comment.trim_start_matches(';').trim().to_lowercase();
    let Some((word, _)) = comment.split_once(':') else {
        return without_colon(&comment);
    };
    let word = word.trim();
    let resembles = |name: &&str| {
        let allowed = if name.len() > "expected".len() { 2 } else { 1 };
        name.len().abs_diff(word.len()) <= allowed && strsim::osa_distance(word, name) <= allowed
    };
    let found = DIRECTIVE_NAMES
        .iter()
        .find(|(name, others)| resembles(name) || others.iter().any(resembles));
    found.map(|&(name, _)| name).filter(|_| !ORDINARY_WORDS.contains(&word))
}

/// Without a colon, only `out 3` and `error overflow` are surely not a sentence.
fn without_colon(comment: &str) -> Option<&'static str> {
    match comment.split_whitespace().collect::<Vec<_>>()[..] {
        ["out", value] if value.parse::<f64>().is_ok() => Some("out"),
        ["error", code] if code.contains('-') || code.ends_with("flow") => Some("error"),
        _ => None,
    }
}
