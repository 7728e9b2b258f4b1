//! The public entry of the library, and the pass that takes each line through the stages.

use std::io::{self, Read};

use shared::internal::bytecode::code::Word;
use shared::internal::instruction::Opcode;
use shared::internal::limits::DEFAULT_MAX_ERRORS;
use shared::internal::text::{Quoted, is_name};

use crate::decode::{DecodeError, Framing, Line, Lines, NotText};
use crate::diagnostic::{Diagnostic, Diagnostics, Position};
use crate::emitter::Emitter;
use crate::explain::explain;
use crate::lexer::Lexer;
use crate::line_error::{LineError, LineErrorKind};
use crate::memo::{Key, Memo};
use crate::{check, parser, strict};

/// Memory is asked for this many lines ahead, so that running out is an error and not an abort.
const RESERVED_LINES: usize = 4096;

/// Assembles source text with the default options, and gives the bytes of a `.avmb` file.
///
/// # Errors
///
/// The source has errors, or is too large.
pub fn assemble(source: impl AsRef<[u8]>) -> Result<Vec<u8>, Error> {
    Ok(Assembler::new().assemble(source.as_ref())?.bytecode)
}

/// The options for assembling.
///
/// ```
/// let assembler = avmc::Assembler::new().name("lone.avm").check(true);
/// let assembly = assembler.assemble("pop\nexit".as_bytes())?;
/// assert_eq!(assembly.warnings.as_slice()[0].code(), "empty-stack");
/// # Ok::<(), avmc::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Assembler {
    name: String,
    strict: bool,
    strip: bool,
    check: bool,
    max_errors: usize,
}

/// A program that has assembled.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Assembly {
    /// The bytes of its `.avmb` file.
    pub bytecode: Vec<u8>,
    /// What is probably not as meant.
    pub warnings: Diagnostics,
}

/// Why there is no bytecode.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The source has errors. Any warnings are listed with them.
    #[error("{0}")]
    Source(Diagnostics),
    /// The source could not be read, or there was not enough memory for it.
    #[error("cannot read the source: {0}")]
    Read(#[source] io::Error),
    /// The source, or its bytecode, is larger than 1 GiB.
    #[error("the program is over the limit of 1 GiB")]
    TooLarge,
}

impl Default for Assembler {
    fn default() -> Self {
        Self::new()
    }
}

impl Assembler {
    /// The full language, with debug data and without the checks of `avmc --check`.
    pub fn new() -> Self {
        Self {
            name: "<source>".into(),
            strict: false,
            strip: false,
            check: false,
            max_errors: DEFAULT_MAX_ERRORS,
        }
    }

    /// Sets the source's name, which goes into the debug data.
    pub fn name(self, name: impl Into<String>) -> Self {
        Self { name: name.into(), ..self }
    }

    /// Sets whether to accept only the grammar of the 42 school's assignment.
    pub fn strict(self, strict: bool) -> Self {
        Self { strict, ..self }
    }

    /// Sets whether to leave out the debug data: the source's name, its lines and its labels.
    pub fn strip(self, strip: bool) -> Self {
        Self { strip, ..self }
    }

    /// Sets whether to warn of what is certain to fail or is clearly a mistake, as `avmc --check` does.
    pub fn check(self, check: bool) -> Self {
        Self { check, ..self }
    }

    /// Sets how many diagnostics to keep: 1,000 by default, and 0 for all. The rest are counted.
    pub fn max_errors(self, max_errors: usize) -> Self {
        Self { max_errors, ..self }
    }

    /// Reads `source` to its end, a line at a time, in any encoding that the language allows.
    ///
    /// # Errors
    ///
    /// The source has errors, is too large, or cannot be read.
    pub fn assemble(&self, mut source: impl Read) -> Result<Assembly, Error> {
        self.assemble_watched(&mut source, Framing::default(), |_| {})
    }

    /// Like [`assemble`](Self::assemble), and shows each line to `watch` first.
    pub(crate) fn assemble_watched(
        &self,
        source: &mut dyn Read,
        framing: Framing,
        mut watch: impl FnMut(&Line<'_>),
    ) -> Result<Assembly, Error> {
        let mut pass = Pass {
            options: self,
            emitter: Emitter::default(),
            diagnostics: Diagnostics::with_limit(self.max_errors),
            positions: Vec::new(),
            last_line: 1,
            has_exit: framing.is_fragment,
        };
        let mut memo = Memo::new();
        let mut lines = Lines::new(source, framing).map_err(undecodable)?;
        while let Some(line) = lines.next().map_err(undecodable)? {
            watch(&line);
            if (line.number as usize).is_multiple_of(RESERVED_LINES) {
                pass.reserve().ok_or_else(|| Error::Read(io::ErrorKind::OutOfMemory.into()))?;
            }
            // The checks need the position of every instruction, which the memo does not keep.
            let key = Key::of(&line).filter(|_| !self.check);
            if let Some(word) = key.and_then(|key| memo.recall(key)) {
                pass.emitter.repeat(word, line.number);
                pass.last_line = line.number;
            } else if !line.code.is_empty()
                && let Some(word) = pass.line(line.number, &line.code_text())
                && let Some(key) = key
            {
                memo.remember(key, word);
            }
        }
        drop((lines, memo));
        pass.finish()
    }
}

/// The state of one assembly.
struct Pass<'a> {
    options: &'a Assembler,
    emitter: Emitter,
    diagnostics: Diagnostics,
    /// The offset and position of each instruction, if the checks are on.
    positions: Vec<(u32, Position)>,
    /// The last line with an instruction, valid or not.
    last_line: u32,
    has_exit: bool,
}

impl Pass<'_> {
    /// Assembles a line, or reports its first error. Gives a word if that is all the line amounts to.
    #[inline(never)]
    fn line(&mut self, number: u32, text: &str) -> Option<Word> {
        let mut statement = parser::parse(text);
        match statement.instruction {
            Ok(None) => {}
            Ok(Some(instruction)) => {
                self.has_exit |= instruction.opcode == Opcode::Exit;
                self.last_line = number;
            }
            // One error on an `exit` is enough, without a warning that it is missing.
            Err(_) => {
                self.has_exit |=
                    Lexer::new(text).any(|word| word.text.eq_ignore_ascii_case("exit"));
                self.last_line = number;
            }
        }
        if self.options.strict
            && let Some(error) = strict::first_violation(&statement, text)
        {
            statement.instruction = Err(error);
        }

        let offset = self.emitter.offset();
        if let Some(label) = statement.label {
            let position = Position::of(label.span, number, text);
            if let Err(first) = self.emitter.labels.define(label.text, offset, position) {
                self.diagnostics.push(|| duplicate_label(label.text, position, first));
                return None;
            }
        }
        // A second label is an error, and jumps to it need not be more.
        if let Err(LineError { kind: LineErrorKind::SecondLabel, span }) = statement.instruction
            && let Some(second) = Lexer::new(span.of(text)).next().filter(|word| is_name(word.text))
        {
            let _ =
                self.emitter.labels.define(second.text, offset, Position::of(span, number, text));
        }
        let emitted = statement.instruction.transpose()?.and_then(|instruction| {
            if self.options.check {
                self.positions.push((offset, Position::of(instruction.span, number, text)));
            }
            self.emitter.emit(instruction, number, text)
        });
        let word = emitted.map_err(|error| self.diagnostics.push(|| explain(error, number, text)));
        word.ok()?.filter(|_| statement.label.is_none())
    }

    #[cold]
    fn reserve(&mut self) -> Option<()> {
        self.positions.try_reserve(RESERVED_LINES).ok()?;
        self.emitter.reserve(RESERVED_LINES)
    }

    fn finish(self) -> Result<Assembly, Error> {
        let Self { options, mut emitter, mut diagnostics, .. } = self;
        diagnostics.merge(|found| emitter.labels.report_unknown(found));
        let has_errors = !diagnostics.is_empty();
        emitter.patch_jumps();

        if options.check && !has_errors {
            diagnostics.merge(|found| check::report(&emitter, &self.positions, found));
            diagnostics.merge(|found| emitter.labels.report_unused(found));
        } else if !self.has_exit {
            let position = Position { line: self.last_line, ..Position::START };
            diagnostics.merge(|found| {
                found.push(|| check::no_exit("the program has no `exit`", position))
            });
        }
        if has_errors {
            return Err(Error::Source(diagnostics));
        }
        let name = (!options.strip).then_some(options.name.as_str());
        Ok(Assembly {
            bytecode: emitter.encode(name).ok_or(Error::TooLarge)?,
            warnings: diagnostics,
        })
    }
}

fn duplicate_label(name: &str, position: Position, first: Position) -> Diagnostic {
    let message = format!("the label {} is already defined on line {}", Quoted(name), first.line);
    let mut diagnostic = Diagnostic::error("duplicate-label", message, position);
    diagnostic.first = Some(first);
    diagnostic.with_help(Some("rename one of them; names ignore case"))
}

#[cold]
fn undecodable(error: DecodeError) -> Error {
    let (message, help) = match error {
        DecodeError::Read(error) => return Error::Read(error),
        DecodeError::TooLarge => return Error::TooLarge,
        DecodeError::NotText(NotText::Bytecode) => {
            ("this is bytecode, not source text", "run it with `avmrt`")
        }
        DecodeError::NotText(NotText::Binary) => {
            ("this is a binary file, not source text", "save the program as plain text")
        }
    };
    let only = Diagnostic::error("syntax", message.into(), Position::START).with_help(Some(help));
    let mut diagnostics = Diagnostics::with_limit(1);
    diagnostics.push(|| only);
    Error::Source(diagnostics)
}
