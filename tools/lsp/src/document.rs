//! An open document, and the two ways to name a place in its text.
//!
//! The protocol counts lines and UTF-16 units from 0. The assembler counts lines and characters from
//! 1, and does not count a byte order mark. A place past the end of a line, or of the text, means
//! that end.

use std::cell::OnceCell;

use avmc::Diagnostics;
use avmc::internal::analysis::{self, Outline, Step, Word};
use lsp_types::{Position, Range, TextDocumentContentChangeEvent};
use shared::internal::check_available;

const BYTE_ORDER_MARK: char = '\u{feff}';

/// The most memory that the analysis and one answer take, as measured on the worst files.
const BYTES_PER_LINE: usize = 1500;
const BYTES_PER_BYTE: usize = 8;

/// One version of an open document. Each part of its analysis is made when it is first needed.
pub struct Document {
    pub uri: String,
    pub version: Option<i64>,
    pub text: Text,
    pub is_strict: bool,
    /// Whether there is memory to analyse it. An allocation that fails would end the process.
    pub fits: bool,
    diagnostics: OnceCell<Result<Diagnostics, avmc::Error>>,
    outline: OnceCell<Outline>,
    steps: OnceCell<Vec<Step>>,
}

impl Document {
    pub fn new(uri: String, version: Option<i64>, text: Text, is_strict: bool) -> Self {
        let bytes = text
            .line_starts
            .len()
            .saturating_mul(BYTES_PER_LINE)
            .saturating_add(text.string.len() * BYTES_PER_BYTE);
        Self {
            fits: check_available(bytes).is_ok(),
            uri,
            version,
            text,
            is_strict,
            diagnostics: OnceCell::new(),
            outline: OnceCell::new(),
            steps: OnceCell::new(),
        }
    }

    pub fn diagnostics(&self) -> &Result<Diagnostics, avmc::Error> {
        self.diagnostics.get_or_init(|| analysis::diagnose(self.text.as_str(), self.is_strict))
    }

    pub fn outline(&self) -> &Outline {
        self.outline.get_or_init(|| Outline::of(self.text.as_str()))
    }

    pub fn steps(&self) -> &[Step] {
        self.steps.get_or_init(|| analysis::steps(self.text.as_str(), self.outline()))
    }

    /// Returns the word under a cursor, or directly before it.
    pub fn word_at(&self, position: Position) -> Option<&Word> {
        let (line, column) = self.text.line_and_column(position);
        self.outline().word_at(line, column)
    }
}

pub struct Text {
    string: String,
    /// The offset of each line. There is always at least one.
    line_starts: Vec<usize>,
}

impl Text {
    pub fn new(string: String) -> Self {
        let bytes = string.as_bytes();
        let ends_line = |&at: &usize| {
            bytes[at] == b'\n' || bytes[at] == b'\r' && bytes.get(at + 1) != Some(&b'\n')
        };
        let later_starts = (0..bytes.len()).filter(ends_line).map(|end| end + 1);
        Self { line_starts: std::iter::once(0).chain(later_starts).collect(), string }
    }

    pub fn as_str(&self) -> &str {
        &self.string
    }

    /// Returns the text after a change, which is either a whole new text or one for a range.
    pub fn changed(self, change: TextDocumentContentChangeEvent) -> Self {
        let Some(range) = change.range else { return Self::new(change.text) };
        let start = self.offset(range.start);
        let end = self.offset(range.end);
        let before = &self.string[..start.min(end)];
        let after = &self.string[start.max(end)..];
        Self::new([before, &change.text, after].concat())
    }

    /// Returns a line without its line end.
    pub fn line(&self, line: u32) -> &str {
        let start = self.line_start(line as usize);
        let end = self.line_start(line as usize + 1);
        self.string[start..end].trim_end_matches(['\n', '\r'])
    }

    /// Returns the line of `position`, split there. A place inside a character means the start of
    /// it.
    pub fn split_line(&self, position: Position) -> (&str, &str) {
        let line = self.line(position.line);
        let mut units = 0;
        let after = line.char_indices().find(|(_, character)| {
            units += character.len_utf16();
            units > position.character as usize
        });
        line.split_at(after.map_or(line.len(), |(offset, _)| offset))
    }

    /// Returns the line end that the text uses first.
    pub fn line_end(&self) -> &str {
        match &self.string[self.line(0).len()..self.line_start(1)] {
            "" => "\n",
            found => found,
        }
    }

    pub fn end(&self) -> Position {
        self.end_of_line(self.line_starts.len() as u32 - 1)
    }

    pub fn end_of_line(&self, line: u32) -> Position {
        Position::new(line, utf16_length(self.line(line)))
    }

    /// Returns the assembler's line and column for a position of the protocol.
    pub fn line_and_column(&self, position: Position) -> (u32, u32) {
        let before = self.split_line(position).0.chars().count();
        let column = before.saturating_sub(self.uncounted(position.line)) + 1;
        (position.line.saturating_add(1), column as u32)
    }

    /// Returns the protocol's range for a position of the assembler.
    pub fn range(&self, position: analysis::Position) -> Range {
        let (line, before, inside) = self.locate(position);
        let start = utf16_length(before);
        Range::new(Position::new(line, start), Position::new(line, start + utf16_length(inside)))
    }

    /// Returns what is written at a position of the assembler.
    pub fn slice(&self, position: analysis::Position) -> &str {
        self.locate(position).2
    }

    /// Returns the protocol's line, the text before the position on that line, and the text inside
    /// it.
    fn locate(&self, position: analysis::Position) -> (u32, &str, &str) {
        let line = position.line.saturating_sub(1);
        let text = self.line(line);
        let [start, end] = [position.column, position.end_column].map(|column| {
            let before = column.saturating_sub(1) as usize + self.uncounted(line);
            text.char_indices().nth(before).map_or(text.len(), |(offset, _)| offset)
        });
        (line, &text[..start], &text[start..end])
    }

    /// Returns the characters at the start of a line that the assembler does not count.
    fn uncounted(&self, line: u32) -> usize {
        usize::from(line == 0 && self.string.starts_with(BYTE_ORDER_MARK))
    }

    fn line_start(&self, line: usize) -> usize {
        self.line_starts.get(line).copied().unwrap_or(self.string.len())
    }

    fn offset(&self, position: Position) -> usize {
        self.line_start(position.line as usize) + self.split_line(position).0.len()
    }
}

pub fn utf16_length(text: &str) -> u32 {
    text.chars().map(|character| character.len_utf16() as u32).sum()
}
