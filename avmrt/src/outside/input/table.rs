//! Input with several columns. `read` takes them as one list, which is rarely what the user wants.

use shared::{Operand, Type};

/// A file with `;` or tabs may have commas in its numbers, and any file blanks in its header.
const SEPARATORS: [char; 5] = [';', '\t', '|', ',', ' '];

/// How the rows around a fault are divided, and a column that has a number.
#[derive(Clone, Copy)]
pub struct Table {
    separator: char,
    column: usize,
    /// Whether the first of the rows has no number in that column.
    pub starts_with_word: bool,
}

impl Table {
    /// `text` starts with the line of the fault. The line after it may be missing, or cut short.
    pub fn of(text: &str, is_comma_decimal: bool) -> Option<Self> {
        let rows: Vec<_> = text.split(['\r', '\n']).filter(|row| !row.is_empty()).take(2).collect();
        // One line of words or numbers with blanks is a list, and not yet a table.
        let is_possible =
            |&it: &char| (it != ' ' || rows.len() > 1) && (it != ',' || !is_comma_decimal);
        let divides_all = |&it: &char| rows.iter().all(|row| fields(row, it).count() > 1);
        let separator = SEPARATORS.into_iter().filter(is_possible).find(divides_all)?;
        let is_number = |field: &str| {
            Operand::parse(Type::Double, &field.trim_matches(['"', ' ']).replace(',', ".")).is_ok()
        };
        let columns = fields(rows.last()?, separator).zip(1..);
        // The first column is mostly a name or a date.
        let column =
            columns.filter(|&(field, _)| is_number(field)).last().map_or(2, |(_, column)| column);
        let starts_with_word = !fields(rows[0], separator).nth(column - 1).is_some_and(is_number);
        Some(Self { separator, column, starts_with_word })
    }

    /// Returns a sentence with the command that picks the column, and drops a header.
    pub fn advice(self, has_header: bool) -> String {
        let column = self.column;
        let pick = match self.separator {
            '\t' => format!("cut -f{column}"),
            ',' => format!("cut -d, -f{column}"),
            ' ' => format!("tr -s ' ' | sed 's/^ //' | cut -d' ' -f{column}"),
            separator => format!("cut -d'{separator}' -f{column}"),
        };
        let (rows, rest) =
            if has_header { ("tail -n +2", " without the header") } else { ("cat", "") };
        format!(
            "all columns are read as one list, so pick one: `{rows} FILE | {pick}` gives column {column}{rest}"
        )
    }
}

/// A separator in quotes divides nothing, and neither does a second blank.
fn fields(row: &str, separator: char) -> impl Iterator<Item = &str> {
    let mut is_quoted = false;
    let all = row.split(move |each| {
        is_quoted ^= each == '"';
        each == separator && !is_quoted
    });
    all.filter(move |field| separator != ' ' || !field.is_empty())
}
