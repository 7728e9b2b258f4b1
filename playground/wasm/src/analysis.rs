//! What the editor shows about a source. Places are offsets in UTF-16, as JavaScript counts them.

use std::cell::OnceCell;

use avmc::Diagnostic;
use avmc::internal::analysis::{
    self, Choice, ChoiceKind, Fix, Outline, Position, Step, WordKind, choices, describe,
    expected_after, hint, known_names,
};
use serde_json::{Value, json};
use wasm_bindgen::prelude::wasm_bindgen;

/// One version of a source, whose lines end in LF.
#[wasm_bindgen]
pub struct Analysis {
    source: String,
    /// Where each line starts, in bytes and in UTF-16.
    starts: Vec<(usize, usize)>,
    outline: Outline,
    steps: OnceCell<Vec<Step>>,
}

fn utf16_length(text: &str) -> usize {
    text.encode_utf16().count()
}

#[wasm_bindgen]
impl Analysis {
    #[wasm_bindgen(constructor)]
    pub fn new(source: String) -> Self {
        let mut starts = vec![(0, 0)];
        for line in source.split_inclusive('\n').filter(|line| line.ends_with('\n')) {
            let (bytes, units) = starts[starts.len() - 1];
            starts.push((bytes + line.len(), units + utf16_length(line)));
        }
        Self { outline: Outline::of(&source), steps: OnceCell::new(), starts, source }
    }

    /// Returns the errors and the warnings, with their fixes.
    pub fn problems(&self, is_strict: bool) -> Result<String, String> {
        let found = analysis::diagnose(&self.source, is_strict).map_err(|it| it.to_string())?;
        Ok(Value::from_iter(found.into_iter().map(|each| self.problem(each))).to_string())
    }

    /// Returns the colours and the hints for the lines between two offsets.
    pub fn marks(&self, from: usize, to: usize) -> String {
        let lines = self.cursor(from).0..=self.cursor(to).0;
        let words = self.outline.words().iter().filter(|it| lines.contains(&it.position.line));
        let colours = words.map(|word| {
            let [from, to] = self.offsets(word.position);
            let kind = match word.kind {
                WordKind::Mnemonic(_) | WordKind::Keyword => "keyword",
                WordKind::Type(_) => "type",
                WordKind::Number => "number",
                WordKind::Text => "text",
                WordKind::Comment => "comment",
                WordKind::Definition(symbol) | WordKind::Use(symbol) => symbol.kind.noun(),
            };
            json!({ "from": from, "to": to, "kind": kind })
        });
        let steps = self.steps().iter().filter(|step| lines.contains(&step.position.line));
        // Before a comment, a hint would push that out of its column.
        let hints = steps.map(|step| {
            let (line, start) = self.line(step.position.line);
            json!({ "at": start + utf16_length(line), "text": hint(&step.after) })
        });
        json!({ "colours": Value::from_iter(colours), "hints": Value::from_iter(hints) })
            .to_string()
    }

    /// Returns the help for the word at an offset.
    pub fn help(&self, at: usize) -> String {
        let (line, before, _) = self.cursor(at);
        let word = self.outline.word_at(line, before.chars().count() as u32 + 1);
        let help = word.and_then(|word| {
            let text = describe(word, self.text_at(word.position), &self.outline, || self.steps())?;
            let [from, to] = self.offsets(word.position);
            Some(json!({ "from": from, "to": to, "text": text }))
        });
        help.unwrap_or_default().to_string()
    }

    /// Returns the words that fit at an offset.
    pub fn completions(&self, at: usize, is_strict: bool) -> String {
        let (line, before, after) = self.cursor(at);
        let found = expected_after(before).map(|(expected, typed)| {
            let names = |kind| known_names(&self.outline, kind, line, |it| self.text_at(it));
            let offer = |Choice { word, kind, detail }: Choice<'_>| {
                let lacks_number = matches!(kind, ChoiceKind::Type(_, true));
                json!({ "word": word, "detail": detail, "lacksNumber": lacks_number })
            };
            let offers =
                Value::from_iter(choices(expected, after, is_strict, names).into_iter().map(offer));
            json!({ "from": at - utf16_length(typed), "choices": offers })
        });
        found.unwrap_or_default().to_string()
    }
}

impl Analysis {
    fn steps(&self) -> &[Step] {
        self.steps.get_or_init(|| analysis::steps(&self.source, &self.outline))
    }

    fn problem(&self, diagnostic: &Diagnostic) -> Value {
        let [from, to] = self.offsets(analysis::position(diagnostic));
        json!({
            "from": from,
            "to": to,
            "severity": diagnostic.severity().to_string(),
            "code": diagnostic.code(),
            "message": diagnostic.message(),
            "help": diagnostic.help(),
            "fixes": Value::from_iter(analysis::fixes(diagnostic).iter().map(|it| self.fix(it))),
        })
    }

    fn fix(&self, Fix { title, position, text }: &Fix) -> Value {
        let line_end = if self.source.ends_with('\n') { "" } else { "\n" };
        let ([from, to], insert) = match *position {
            Some(position) => (self.offsets(position), text.clone()),
            None => ([utf16_length(&self.source); 2], format!("{line_end}{text}\n")),
        };
        json!({ "title": title, "from": from, "to": to, "insert": insert })
    }

    /// Returns a line, and the offset of its start.
    fn line(&self, number: u32) -> (&str, usize) {
        let (bytes, units) = self.starts[(number as usize).clamp(1, self.starts.len()) - 1];
        (self.source[bytes..].split('\n').next().unwrap_or_default(), units)
    }

    /// Returns the line of an offset, and its text before and after that.
    fn cursor(&self, offset: usize) -> (u32, &str, &str) {
        let number = self.starts.partition_point(|&(_, start)| start <= offset) as u32;
        let (line, mut units) = self.line(number);
        let is_past = |each: char| {
            units += each.len_utf16();
            units > offset
        };
        let (before, after) = line.split_at(line.find(is_past).unwrap_or(line.len()));
        (number, before, after)
    }

    /// Returns the bytes of its line that a position covers.
    fn bytes(&self, position: Position) -> [usize; 2] {
        let (line, _) = self.line(position.line);
        // The assembler drops a byte order mark before it counts columns.
        let skipped = usize::from(position.line == 1 && line.starts_with('\u{feff}'));
        let byte = |column: u32| line.char_indices().nth(column as usize - 1 + skipped);
        [position.column, position.end_column].map(|it| byte(it).map_or(line.len(), |it| it.0))
    }

    fn offsets(&self, position: Position) -> [usize; 2] {
        let (line, start) = self.line(position.line);
        self.bytes(position).map(|byte| start + utf16_length(&line[..byte]))
    }

    fn text_at(&self, position: Position) -> &str {
        let [start, end] = self.bytes(position);
        &self.line(position.line).0[start..end]
    }
}
