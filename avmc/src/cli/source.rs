//! A source that can be read twice: once to assemble it, and again for the lines to show.
//!
//! The assembler therefore keeps no text, and excerpts take time only when there is a diagnostic.

use std::borrow::Cow;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::Path;

use avm_console::{Excerpt, Failure, Stdin, is_regular_file};
use shared::internal::{MAX_FILE_BYTES, is_blank, printable};
use tempfile::SpooledTempFile;

use crate::assembler::Assembler;
use crate::decode::{self, Framing, Line, Lines, for_each_line};
use crate::diagnostic::{Diagnostics, Position};
use crate::error::{Error, undecodable};
use crate::pass::{Assembly, Built};

/// How much of a pipe is kept. Diagnostics past that have a place, but no excerpt.
const MAX_RECORDED_BYTES: usize = 1 << 26;
/// A longer record moves to a temporary file.
const MAX_BYTES_IN_MEMORY: usize = 1 << 21;
/// The characters kept before a mark, within it and after it. The renderer trims further, but takes
/// time and memory for all that it is given.
const MAX_CHARACTERS: usize = 100;

/// A program, or what is wrong with its source.
pub type AssemblyResult = Result<Assembly, Diagnostics>;

/// A source and its name.
pub struct Source {
    name: String,
    input: Input,
    framing: Framing,
    is_stdin: bool,
}

enum Input {
    /// A file, and where in it the source starts.
    File(File, u64),
    Bytes(io::Cursor<Vec<u8>>),
    /// An input that cannot seek. `record` is a copy of what was read, and may grow by `room` bytes.
    Stream {
        stream: Box<dyn Read>,
        record: SpooledTempFile,
        room: usize,
    },
}

impl Source {
    /// Opens the file at `path`, or standard input for `-`.
    ///
    /// # Errors
    ///
    /// The file cannot be opened, or is too large.
    pub fn open(path: &Path) -> Result<Self, Failure> {
        let name = Self::name_of(path);
        if path == "-" {
            let framing = Framing { stops_at_terminator: true, ..Framing::default() };
            let input = redirected_stdin().unwrap_or_else(|| Input::stream(Stdin));
            return Ok(Self { name, input, framing, is_stdin: true });
        }
        let unreadable = |error| Failure::reading(&name, &error);
        let file = File::open(path).map_err(unreadable)?;
        let metadata = file.metadata().map_err(unreadable)?;
        let is_file = is_regular_file(&file);
        if is_file && metadata.len() > MAX_FILE_BYTES as u64 {
            return Err(too_large(&name));
        }
        let input = if is_file { Input::File(file, 0) } else { Input::stream(file) };
        Ok(Self { name, input, framing: Framing::default(), is_stdin: false })
    }

    /// One line that was typed, with its number.
    pub fn typed(name: &str, number: u32, line: &[u8]) -> Self {
        let lines_before = number.saturating_sub(1);
        let framing = Framing { lines_before, is_fragment: true, ..Framing::default() };
        Self::of_bytes(name, line.to_vec(), framing)
    }

    /// Bytes, read as a file or as standard input would be.
    pub fn in_memory(bytes: &[u8], stops_at_terminator: bool) -> Self {
        let framing = Framing { stops_at_terminator, ..Framing::default() };
        Self::of_bytes("<script>", bytes.to_vec(), framing)
    }

    /// Wraps the contents of the file called `name`, which have been read already.
    pub fn from_contents(name: &str, contents: Vec<u8>) -> Self {
        Self::of_bytes(name, contents, Framing::default())
    }

    fn of_bytes(name: &str, bytes: Vec<u8>, framing: Framing) -> Self {
        Self {
            name: name.into(),
            input: Input::Bytes(io::Cursor::new(bytes)),
            framing,
            is_stdin: false,
        }
    }

    /// Returns the name that diagnostics use for the source at `path`.
    pub(super) fn name_of(path: &Path) -> String {
        if path == "-" { "<stdin>".into() } else { path.display().to_string() }
    }

    /// Returns the name that diagnostics use for it.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Reads and assembles it.
    ///
    /// # Errors
    ///
    /// It cannot be read, or is too large. Errors in the program are in the [`AssemblyResult`].
    pub fn assemble(&mut self, assembler: Assembler) -> Result<AssemblyResult, Failure> {
        Ok(self.assemble_watched(assembler, None)?.map(Built::into_assembly))
    }

    pub(super) fn assemble_watched(
        &mut self,
        assembler: Assembler,
        watch: Option<&mut dyn FnMut(&Line<'_>)>,
    ) -> Result<Result<Built, Diagnostics>, Failure> {
        let start = match self.input {
            Input::File(_, start) => Some(start),
            _ => None,
        };
        let lines = Lines::new(&mut self.input as &mut dyn Read, self.framing);
        let result = lines.map_err(undecodable).and_then(|mut lines| {
            let result = assembler.name(&self.name).assemble_lines(&mut lines, self.framing, watch);
            if self.is_stdin {
                leave_rest_of_stdin(&mut lines, start);
            }
            result
        });
        match result {
            Ok(assembly) => Ok(Ok(assembly)),
            Err(Error::Source(diagnostics)) => Ok(Err(diagnostics)),
            Err(Error::Read(error)) => Err(Failure::reading(&self.name, &error)),
            Err(Error::TooLarge) => Err(too_large(&self.name)),
        }
    }

    /// Returns the lines with these numbers, each with its code marked.
    pub fn line_excerpts(&mut self, lines: &[u32]) -> Vec<Excerpt> {
        let positions: Vec<_> =
            lines.iter().map(|&line| Position { line, ..Position::START }).collect();
        self.excerpts(&positions).into_iter().flatten().collect()
    }

    /// Returns the excerpt for each position, from one more reading of the source.
    pub(super) fn excerpts(&mut self, positions: &[Position]) -> Vec<Option<Excerpt>> {
        let mut excerpts: Vec<_> = positions.iter().map(|_| None).collect();
        let mut order: Vec<_> = (0..positions.len()).collect();
        order.sort_by_key(|&index| positions[index].line);
        let mut wanted = order.into_iter().peekable();

        // On standard input, the position of a file is also that of the program's input.
        let position = self.input.file().and_then(|file| file.stream_position().ok());
        let Some(Ok(mut lines)) = self.input.again().map(|input| Lines::new(input, self.framing))
        else {
            return excerpts;
        };
        while wanted.peek().is_some()
            && let Ok(Some(line)) = lines.next()
        {
            let mut text = None;
            while let Some(index) = wanted.next_if(|&index| positions[index].line == line.number) {
                let text = text.get_or_insert_with(|| Text::of(&line));
                excerpts[index] = text.marked(positions[index]);
            }
        }
        drop(lines);
        if let Some((file, position)) = self.input.file().zip(position) {
            let _ = file.seek(SeekFrom::Start(position));
        }
        excerpts
    }
}

/// Leaves what follows `;;` to the program's `read`. If standard input is a file, in which the
/// source has this `start`, the next command finds it there too.
fn leave_rest_of_stdin(lines: &mut Lines<&mut dyn Read>, start: Option<u64>) {
    match (lines.rest(), start.zip(Stdin::as_file())) {
        (rest, Some((start, mut file))) => {
            if let Ok(length) = lines.source_position() {
                let _ = file.seek(SeekFrom::Start(start + length as u64));
            }
            if rest.is_none() {
                Stdin::close();
            }
        }
        (Some(rest), None) => {
            Stdin::put_back(&rest.bytes);
            if rest.is_after_cr {
                Stdin::skip_line_feed();
            }
            if rest.has_ended {
                Stdin::close();
            }
        }
        (None, None) => Stdin::close(),
    }
}

/// Returns the code and the comment of each line, unless the source is not text.
pub fn split_lines(source: &[u8]) -> Option<Vec<(String, String)>> {
    let mut split = Vec::new();
    for_each_line(source, |_, code, comment| split.push((code.into(), comment.into()))).ok()?;
    Some(split)
}

/// Standard input, if it is a regular file.
fn redirected_stdin() -> Option<Input> {
    let mut file = Stdin::as_file()?;
    let start = file.stream_position().ok()?;
    Some(Input::File(file, start))
}

fn too_large(name: &str) -> Failure {
    Failure::new("too-large", format!("cannot assemble `{name}`: {}", Error::TooLarge))
}

impl Input {
    fn stream(stream: impl Read + 'static) -> Self {
        let record = SpooledTempFile::new(MAX_BYTES_IN_MEMORY);
        Self::Stream { stream: Box::new(stream), record, room: MAX_RECORDED_BYTES }
    }

    fn file(&mut self) -> Option<&mut File> {
        if let Self::File(file, _) = self { Some(file) } else { None }
    }

    fn again(&mut self) -> Option<Box<dyn Read + '_>> {
        match self {
            Self::File(file, start) => {
                file.seek(SeekFrom::Start(*start)).is_ok().then(|| Box::new(file) as _)
            }
            Self::Bytes(bytes) => Some(Box::new(&bytes.get_ref()[..])),
            Self::Stream { record, .. } => record.rewind().is_ok().then(|| Box::new(record) as _),
        }
    }
}

impl Read for Input {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        match self {
            Self::File(file, _) => file.read(out),
            Self::Bytes(bytes) => bytes.read(out),
            Self::Stream { stream, record, room } => {
                let count = stream.read(out)?;
                let kept = &out[..count.min(*room)];
                // The record serves only excerpts, so a full disk must not stop the assembly.
                *room = record.write_all(kept).map_or(0, |()| *room - kept.len());
                Ok(count)
            }
        }
    }
}

/// A decoded line.
struct Text<'a> {
    code: Cow<'a, str>,
    comment: Cow<'a, str>,
}

impl<'a> Text<'a> {
    fn of(line: &Line<'a>) -> Self {
        Self { code: line.code_text(), comment: decode::text(line.comment) }
    }

    /// Returns the line with `position` marked, or all its code if that is empty. It is shortened,
    /// and made safe to show on a terminal.
    fn marked(&self, position: Position) -> Option<Excerpt> {
        let mut before = position.column as usize - 1;
        let mut width = (position.end_column - position.column) as usize;
        if width == 0 {
            before = self.code.chars().take_while(|&each| is_blank(each)).count();
            width = self.code.trim_matches(is_blank).chars().count();
        }
        let skipped = before.saturating_sub(MAX_CHARACTERS);
        let mut characters = self.code.chars().skip(skipped).chain(self.comment.chars());
        let mut text = String::from(if skipped > 0 { "..." } else { "" });
        let mut take = |count: usize| {
            let shown = |each| if each == '\t' { each } else { printable(each) };
            text.extend(characters.by_ref().take(count).map(shown));
            text.len()
        };
        let mark = take(before - skipped)..take(width.min(MAX_CHARACTERS));
        take(MAX_CHARACTERS);
        if characters.next().is_some() {
            text.push_str("...");
        }
        (!mark.is_empty()).then_some(Excerpt { line: position.line, text, mark })
    }
}
