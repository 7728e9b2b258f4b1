//! The text that is shown for a program, and which row belongs to which instruction.

use avmrt::Program;
use avmrt::internal::module_of;
use shared::internal::{code, is_blank};

/// A source, or else a disassembly.
pub struct Listing {
    pub title: String,
    /// Why this is a disassembly, if it is one.
    pub remark: Option<String>,
    pub rows: Vec<Row>,
    /// What the numbers in the margin are.
    pub unit: &'static str,
    /// One for each instruction, in order.
    places: Vec<Place>,
}

pub struct Row {
    /// The number in the margin: the source line, or the offset in a stripped file.
    pub number: Option<u32>,
    pub code: String,
    pub comment: String,
}

struct Place {
    offset: usize,
    row: usize,
}

impl Row {
    pub fn text(&self) -> String {
        format!("{}{}", self.code, self.comment)
    }
}

impl Listing {
    /// `lines` has the code and the comment of each line that `program` was assembled from.
    pub fn of_source(program: &Program, mut lines: Vec<(String, String)>) -> Self {
        // The end of the last line does not start another one.
        lines.pop_if(|(code, comment)| code.is_empty() && comment.is_empty());
        let module = module_of(program);
        let row = |((code, comment), line)| Row { number: Some(line), code, comment };
        let place = |(offset, _)| Some(Place { offset, row: module.line(offset)? as usize - 1 });
        Self {
            title: file_name(module.source_name().unwrap_or_default()).into(),
            remark: None,
            rows: lines.into_iter().zip(1..).map(row).collect(),
            places: code::instructions(module.code()).filter_map(place).collect(),
            unit: "line",
        }
    }

    /// Returns the disassembly of `program`, which came from the file called `name`.
    pub fn of_bytecode(program: &Program, name: &str) -> Self {
        let module = module_of(program);
        let row = |number, code| Row { number, code, comment: String::new() };
        let label = |offset| {
            module
                .target_index(offset)
                .map(|_| row(None, format!("{}:", module.label_text(offset))))
        };
        let mut rows = Vec::new();
        let mut places = Vec::new();
        for (offset, instruction) in code::instructions(module.code()) {
            rows.extend(label(offset));
            places.push(Place { offset, row: rows.len() });
            let number = module.line(offset).unwrap_or(offset as u32);
            rows.push(row(Some(number), format!("    {}", module.instruction_text(instruction))));
        }
        rows.extend(label(module.code().len()));
        let remark = match module.source_name() {
            Some(source) => {
                format!("`{source}` is missing or has changed, so this is the bytecode.")
            }
            None => "The file is stripped, so this is the bytecode, with its offsets.".into(),
        };
        Self {
            title: format!("Disassembly of {}", file_name(name)),
            remark: Some(remark),
            rows,
            places,
            unit: if module.source_name().is_some() { "line" } else { "offset" },
        }
    }

    /// Returns the row of the instruction at `offset`. The end of the code counts as the last
    /// instruction.
    pub fn row_of(&self, offset: usize) -> usize {
        let begun = self.places.partition_point(|place| place.offset <= offset);
        self.places[..begun].last().map_or(0, |place| place.row)
    }

    /// Returns the place of the instruction at `offset` in words, such as `line 12`.
    pub fn describe(&self, offset: usize) -> String {
        let number = self.rows.get(self.row_of(offset)).and_then(|row| row.number);
        format!("{} {}", self.unit, number.unwrap_or(1))
    }

    /// Returns the instruction on this row, if there is one.
    pub fn offset_on_row(&self, row: usize) -> Option<usize> {
        self.offset_from_row(row).filter(|&offset| self.row_of(offset) == row)
    }

    /// Returns the first instruction on this row or below it.
    pub fn offset_from_row(&self, row: usize) -> Option<usize> {
        self.first_offset(|place| place.row < row)
    }

    /// Returns the first instruction whose number in the margin is this one or higher.
    pub fn offset_from_number(&self, number: u32) -> Option<usize> {
        self.first_offset(|place| self.rows[place.row].number < Some(number))
    }

    /// Returns the instructions before the one at `offset`, the nearest first.
    pub fn offsets_before(&self, offset: usize) -> impl Iterator<Item = usize> {
        let earlier = self.places.partition_point(|place| place.offset < offset);
        self.places[..earlier].iter().rev().map(|place| place.offset)
    }

    /// Returns the first row whose number in the margin is this one or higher.
    pub fn row_from_number(&self, number: u32) -> Option<usize> {
        self.rows.iter().position(|row| row.number >= Some(number))
    }

    /// Returns the row that defines this label, in any letter case.
    pub fn row_of_label(&self, label: &str) -> Option<usize> {
        let defines = |row: &Row| {
            row.code
                .split_once(':')
                .is_some_and(|(name, _)| name.trim_matches(is_blank).eq_ignore_ascii_case(label))
        };
        self.rows.iter().position(defines)
    }

    /// Returns the highest number in the margin.
    pub fn last_number(&self) -> u32 {
        self.rows.iter().rev().find_map(|row| row.number).unwrap_or(0)
    }

    /// Returns the first row after `row` that has `text` in any letter case. After the last row it
    /// goes on with the first.
    pub fn search(&self, text: &str, row: usize) -> Option<usize> {
        let text = text.to_lowercase();
        let mut order = (1..=self.rows.len()).map(|distance| (row + distance) % self.rows.len());
        order.find(|&index| self.rows[index].text().to_lowercase().contains(&text))
    }

    fn first_offset(&self, is_too_early: impl FnMut(&Place) -> bool) -> Option<usize> {
        Some(self.places.get(self.places.partition_point(is_too_early))?.offset)
    }
}

/// A whole path would often not fit in a title.
fn file_name(path: &str) -> &str {
    path.rsplit(std::path::is_separator).next().unwrap_or(path)
}
