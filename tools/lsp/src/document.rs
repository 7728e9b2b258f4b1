//! One version of an open document. Each part of its analysis is made when it is first needed.

use std::cell::OnceCell;

use avmc::Diagnostics;
use avmc::internal::analysis::{self, Outline, Step, Word};
use lsp_types::Position;

use crate::text::Text;

pub struct Document {
    pub uri: String,
    pub version: Option<i64>,
    pub text: Text,
    is_strict: bool,
    diagnostics: OnceCell<Result<Diagnostics, avmc::Error>>,
    outline: OnceCell<Outline>,
    steps: OnceCell<Vec<Step>>,
}

impl Document {
    pub fn new(uri: String, version: Option<i64>, text: Text, is_strict: bool) -> Self {
        Self {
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
