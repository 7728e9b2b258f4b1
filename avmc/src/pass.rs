//! The one pass over a source, which takes each line through the stages.

use shared::internal::{
    Buffer, MAX_FAULTY_LINES, Opcode, OutOfMemory, Quoted, check_available, is_name,
};

use crate::check;
use crate::decode::{self, Batch, Line};
use crate::diagnostic::{Diagnostic, Diagnostics, Position};
use crate::emit::Emitter;
use crate::error::{Error, out_of_memory, unencodable};
use crate::explain::{Context, explain};
use crate::fast_path::{KnownNames, PlainLines};
use crate::syntax::error::{LineError, LineErrorKind, StrictViolation};
use crate::syntax::lexer::{Lexer, Span};
use crate::syntax::{parser, strict};

/// Decoding and explaining a line makes a few copies of it. For a long line those are checked.
const LONG_LINE_BYTES: usize = 1 << 14;
const COPIES_OF_A_LINE: usize = 6;

/// The settings of an [`Assembler`](crate::Assembler).
#[derive(Clone, Debug, Default)]
pub struct Options {
    pub name: String,
    pub strict: bool,
    pub strip: bool,
    pub check: bool,
    pub max_errors: usize,
    /// Whether the bytecode is only run, and never saved.
    pub is_temporary: bool,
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

/// An [`Assembly`] whose bytes are still where they were made.
pub struct Built {
    pub bytecode: Buffer<u8>,
    warnings: Diagnostics,
}

impl Built {
    pub fn into_assembly(self) -> Assembly {
        Assembly { bytecode: self.bytecode.into_vec(), warnings: self.warnings }
    }
}

/// The state of one assembly.
pub struct Pass<'a> {
    options: &'a Options,
    emitter: Emitter,
    diagnostics: Diagnostics,
    /// The position of each instruction, if the checks are on.
    positions: Vec<Position>,
    spellings: check::Spellings,
    /// The last line with an error.
    last_faulty_line: u32,
    /// A fragment needs no `exit`. Neither does a source whose `exit` already has an error.
    needs_exit: bool,
    /// Whether a comment ends in `exit`, as in `dump; exit`.
    has_exit_in_comment: bool,
}

impl<'a> Pass<'a> {
    pub fn new(options: &'a Options, is_fragment: bool) -> Self {
        Self {
            options,
            emitter: if options.is_temporary { Emitter::temporary() } else { Emitter::default() },
            diagnostics: Diagnostics::with_limit(options.max_errors),
            positions: Vec::new(),
            spellings: check::Spellings::default(),
            last_faulty_line: 1,
            needs_exit: !is_fragment,
            has_exit_in_comment: false,
        }
    }

    /// Returns the names of the registers and the arrays so far.
    pub fn known_names(&self) -> KnownNames<'_> {
        KnownNames { registers: &self.emitter.registers, arrays: &self.emitter.arrays }
    }

    /// Assembles the plain `lines` of a batch on the fast path, and the others one at a time.
    pub fn add_batch(&mut self, batch: &Batch<'_>, lines: &mut PlainLines) -> Result<(), Error> {
        self.reserve(batch.count()).map_err(out_of_memory)?;
        self.has_exit_in_comment |= lines.has_exit_in_comment;
        let mut index = 0;
        while index < batch.count() {
            if lines.encoded[index].is_plain() {
                index += self.emitter.emit_plain(lines, index, batch.first_number);
            } else {
                self.add_line(&batch.line(index))?;
                index += 1;
            }
        }
        Ok(())
    }

    /// Assembles a line, or records its first error. An `Err` means that reading must stop.
    pub fn add_line(&mut self, line: &Line<'_>) -> Result<(), Error> {
        self.has_exit_in_comment |= decode::ends_in_exit(line.comment);
        if self.options.strict && line.comment.starts_with(b"#!") {
            let error = LineErrorKind::NotStrict(StrictViolation::Shebang);
            self.report(error.at(Span { start: 0, end: 2 }), line, "#!");
        }
        if line.code.is_empty() {
            return Ok(());
        }
        self.reserve(1).map_err(out_of_memory)?;
        let bytes = line.code.len() + line.comment.len();
        if bytes > LONG_LINE_BYTES {
            check_available(bytes.saturating_mul(COPIES_OF_A_LINE)).map_err(out_of_memory)?;
        }
        let text = line.code_text();
        self.emitter.reserve_line(text.len()).map_err(out_of_memory)?;
        self.parse_and_emit(line, &text);
        if self.diagnostics.total() > MAX_FAULTY_LINES.max(self.diagnostics.limit()) {
            let mut diagnostics =
                std::mem::replace(&mut self.diagnostics, Diagnostics::with_limit(1));
            diagnostics.stopped_at = Some(line.number);
            return Err(Error::Source(diagnostics));
        }
        Ok(())
    }

    fn parse_and_emit(&mut self, line: &Line<'_>, text: &str) {
        let mut statement = parser::parse(text);
        if self.options.strict
            && let Some(error) = strict::first_violation(&statement, text)
        {
            statement.instruction = Err(error);
        }
        let offset = self.emitter.offset();
        let position = |span| Position::of(span, line.number, text);
        if self.options.check {
            self.spellings.note(&statement, &self.emitter, |name| position(name.span));
        }
        if let Some(label) = statement.label
            && let Err(first) = self.emitter.labels.define(label.text, offset, position(label.span))
        {
            self.diagnostics.push(|| duplicate_label(label.text, position(label.span), first));
            if !matches!(statement.instruction, Ok(None)) {
                self.note_faulty_instruction(line.number, text);
            }
            return;
        }
        // A second label is an error. Defining it anyway prevents more errors on the jumps to it.
        if let Err(LineError { kind: LineErrorKind::SecondLabel, span }) = statement.instruction
            && let Some(second) = Lexer::new(span.of(text)).next().filter(|word| is_name(word.text))
        {
            let _ = self.emitter.labels.define(second.text, offset, position(span));
        }
        let Some(instruction) = statement.instruction.transpose() else { return };
        let emitted = instruction.and_then(|instruction| {
            self.emitter.emit(instruction, line.number, text)?;
            self.positions.extend(self.options.check.then(|| position(instruction.span)));
            Ok(())
        });
        if let Err(error) = emitted {
            self.report(error, line, text);
            self.note_faulty_instruction(line.number, text);
        }
    }

    #[cold]
    fn report(&mut self, error: LineError, line: &Line<'_>, code: &str) {
        self.diagnostics.push(|| {
            let comment = &decode::text(line.comment);
            let registers = &self.emitter.registers;
            explain(error, &Context { number: line.number, code, comment, registers })
        });
    }

    fn note_faulty_instruction(&mut self, number: u32, text: &str) {
        self.last_faulty_line = number;
        // A line with a colon may be meant as a label, so a `local` after it gets no error of its own.
        self.emitter.labels.latest = text.trim_end().ends_with(':').then(|| self.emitter.offset());
        let is_end = |word| Opcode::from_mnemonic(word).is_some_and(Opcode::ends_run);
        self.needs_exit &= !Lexer::new(text).any(|word| is_end(word.text));
    }

    /// Reserving first makes a lack of memory an error, and not an abort.
    fn reserve(&mut self, lines: usize) -> Result<(), OutOfMemory> {
        self.positions.try_reserve(if self.options.check { lines } else { 0 })?;
        self.emitter.reserve(lines)
    }

    pub fn finish(self) -> Result<Built, Error> {
        let Self { options, mut emitter, mut diagnostics, has_exit_in_comment, .. } = self;
        diagnostics.merge(|found| emitter.labels.report_unknown(found));
        let has_errors = !diagnostics.is_empty();
        emitter.patch_jumps();

        if options.check && !has_errors {
            let no_gaps = check::Gaps::new();
            let flow = check::Flow::solve(&emitter, &no_gaps).map_err(out_of_memory)?;
            diagnostics
                .merge(|found| check::report(&flow, &self.positions, has_exit_in_comment, found));
            diagnostics.merge(|found| emitter.labels.report_unused(found));
            diagnostics.merge(|found| self.spellings.report(found));
        } else if self.needs_exit
            && !Opcode::ALL.iter().any(|&it| it.ends_run() && emitter.has_emitted(it))
        {
            let line = emitter.last_line().max(self.last_faulty_line);
            let message = "the program has no `exit`";
            let position = Position { line, ..Position::START };
            diagnostics.merge(|found| {
                found.push(|| check::no_exit(message, position, has_exit_in_comment))
            });
        }
        if has_errors {
            return Err(Error::Source(diagnostics));
        }
        let name = (!options.strip).then_some(options.name.as_str());
        Ok(Built { bytecode: emitter.encode(name).map_err(unencodable)?, warnings: diagnostics })
    }
}

fn duplicate_label(name: &str, position: Position, first: Position) -> Diagnostic {
    let message = format!("the label {} is already defined on line {}", Quoted(name), first.line);
    let mut diagnostic = Diagnostic::error("duplicate-label", message, position);
    diagnostic.first = Some(first);
    diagnostic.with_help(Some("rename one of them; names ignore case"))
}
