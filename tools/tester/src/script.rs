//! A test script: a program whose comments say what it must do. `docs/testing.md` has the format.

use avmc::internal::split_lines;
use avmc::{Assembler, Error};
use shared::internal::instruction::{Group, Opcode};
use shared::internal::text::Quoted;

pub struct Script {
    pub group: String,
    pub name: String,
    /// The file as it is.
    pub source: Vec<u8>,
    /// The program without its directives.
    pub lines: Vec<String>,
    pub rule: String,
    /// Whether the assignment leaves the result open, so that this project decides it.
    pub is_open: bool,
    pub flags: Vec<String>,
    pub routes: &'static [Route],
    pub output: Vec<u8>,
    /// The line and the code of each error.
    pub errors: Vec<(u32, String)>,
}

/// How a program gets to the implementation.
#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Route {
    File,
    Stdin,
}

/// The most that a script asks of an implementation.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Reach {
    Core,
    LooseGrammar,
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
        let mut script = Self::without_expectations(group, name, source);
        for ((code, comment), line) in lines.into_iter().zip(1..) {
            let (key, value) = comment.get(1..).unwrap_or_default().split_once(':').unzip();
            let (key, value) = (key.unwrap_or_default().trim(), value.unwrap_or_default().trim());
            let is_directive = script.obey(key, value, line).map_err(|expected| {
                ScriptError::Directive { line, found: Quoted(value).to_string(), expected }
            })?;
            script.lines.extend(match code.trim_end() {
                _ if !is_directive => Some(code + &comment),
                "" => None,
                code => Some(code.into()),
            });
        }
        Ok(script)
    }

    fn without_expectations(group: &str, name: &str, source: Vec<u8>) -> Self {
        Self {
            group: group.into(),
            name: name.into(),
            source,
            lines: Vec::new(),
            rule: String::new(),
            is_open: false,
            flags: Vec::new(),
            routes: &[Route::File, Route::Stdin],
            output: Vec::new(),
            errors: Vec::new(),
        }
    }

    /// Takes note of a directive, and says whether it was one. The error is what its value should be.
    fn obey(&mut self, key: &str, value: &str, line: u32) -> Result<bool, &'static str> {
        match (key, value) {
            ("rule", _) => self.rule = value.into(),
            ("decided by", "the assignment") => self.is_open = false,
            ("decided by", "this project") => self.is_open = true,
            ("decided by", _) => return Err("`the assignment` or `this project`"),
            ("via", "file") => self.routes = &[Route::File],
            ("via", "stdin") => self.routes = &[Route::Stdin],
            ("via", _) => return Err("`file` or `stdin`"),
            ("flags", _) => self.flags.extend(value.split_whitespace().map(String::from)),
            ("out", _) => self.output.extend(value.bytes().chain(*b"\n")),
            ("text", _) => {
                self.output
                    .extend(unescape(value).ok_or(r"text whose escapes are \n, \\ and \xNN")?);
            }
            ("error", "") => return Err("an error code"),
            ("error", _) => self.errors.push((line, value.into())),
            _ => return Ok(false),
        }
        Ok(true)
    }

    pub fn full_name(&self) -> String {
        format!("{}/{}", self.group, self.name)
    }

    pub fn reach(&self) -> Reach {
        let is_extension = |line: &String| {
            let code = code_of(line);
            let opcode = code.split_whitespace().next().and_then(Opcode::from_mnemonic);
            code.contains(':') || opcode.is_some_and(|opcode| opcode.info().group != Group::Core)
        };
        let is_loose = || match Assembler::new().strict(true).assemble(self.source.as_slice()) {
            Err(Error::Source(found)) => found.into_iter().any(|each| each.code() == "not-strict"),
            _ => false,
        };
        if self.flags.iter().any(|flag| flag != "--strict") || self.expects("not-strict") {
            Reach::Flags
        } else if self.lines.iter().any(is_extension) {
            Reach::Extensions
        } else if is_loose() {
            Reach::LooseGrammar
        } else {
            Reach::Core
        }
    }

    fn expects(&self, code: &str) -> bool {
        self.errors.iter().any(|(_, expected)| expected == code)
    }
}

/// A line without its comment, and without blanks around it.
pub fn code_of(line: &str) -> &str {
    line.split(';').next().unwrap_or_default().trim()
}

fn unescape(text: &str) -> Option<Vec<u8>> {
    let mut bytes = Vec::new();
    let mut rest = text;
    while let Some((plain, escape)) = rest.split_once('\\') {
        bytes.extend(plain.bytes());
        let (byte, length) = match escape.bytes().next()? {
            b'n' => (b'\n', 1),
            b'\\' => (b'\\', 1),
            b'x' => (u8::from_str_radix(escape.get(1..3)?, 16).ok()?, 3),
            _ => return None,
        };
        bytes.push(byte);
        rest = &escape[length..];
    }
    bytes.extend(rest.bytes());
    Some(bytes)
}
