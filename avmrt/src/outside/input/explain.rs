//! Input that is refused: the cause, and the fix.

use shared::internal::{
    MAX_NUMBER_BYTES, OddCharacter, Quoted, TrapKind, describe_range, holds, is_blank,
    wider_type_for,
};
use shared::{Operand, OperandError, Type};

use super::comma::Readings;
use super::table::Table;
use crate::halt::Cause;

pub enum Fault {
    TooLong,
    Ambiguous(Readings),
    /// There is a point, and the decimal mark is the comma.
    Point,
    Invalid(Type, OperandError),
}

const THOUSANDS: &str = "save the numbers without thousands separators";

/// What spreadsheets and other programs write in place of a value.
const MISSING_VALUES: [&str; 10] =
    ["na", "n/a", "#n/a", "null", "none", "nil", "missing", "-", "?", "."];

/// `text` is what was found on this line of the input, which may be a row of a `table`.
pub fn explain(fault: Fault, text: &str, line: u64, table: Option<Table>) -> Cause {
    let mut kind = TrapKind::BadInput;
    let (problem, help) = match fault {
        Fault::TooLong => {
            let problem = format!("is too long for a number, at over {MAX_NUMBER_BYTES} bytes");
            let help = "put a blank or a line end between numbers";
            (problem, not_text_help(text).unwrap_or(help).into())
        }
        Fault::Ambiguous(readings) => ambiguous(text, &readings, table),
        Fault::Point => (
            "has a point, and the decimal mark is the comma".into(),
            format!(
                "if the point is the decimal mark, leave out `--comma decimal`; if not, {THOUSANDS}"
            ),
        ),
        Fault::Invalid(ty, OperandError::NotAnInteger) => (
            format!("has a fraction or an exponent, and {ty} is an integer type"),
            match holds(Type::Double, &text.replace(',', ".")) {
                true => "give a whole number, or use `read double`".into(),
                false => describe_range(ty),
            },
        ),
        Fault::Invalid(ty, error @ OperandError::Overflow(_)) => {
            kind = TrapKind::Overflow;
            (format!("is {error}"), range_help(ty, text))
        }
        Fault::Invalid(
            ty,
            error @ (OperandError::Underflow(_) | OperandError::RoundsToZero(_)),
        ) => {
            kind = TrapKind::Underflow;
            (format!("is {error}"), range_help(ty, text))
        }
        Fault::Invalid(ty, _) => {
            ("is not a number".into(), not_a_number_help(ty, text, line, table))
        }
    };
    let message = format!("{} on line {line} of the input {problem}", Quoted(text));
    Cause { help: Some(help), ..Cause::new(kind, message) }
}

fn ambiguous(
    word: &str,
    Readings { with_decimal_comma, with_thousands }: &Readings,
    table: Option<Table>,
) -> (String, String) {
    let numbers = [with_decimal_comma, with_thousands].into_iter().flatten();
    let numbers: Vec<_> = numbers.map(|number| Quoted(number).to_string()).collect();
    let parts: Vec<_> = word.split(',').map(|part| Quoted(part).to_string()).collect();
    let problem = format!(
        "could be one number, {}, or a list, {}",
        numbers.join(" or "),
        parts.join(" and ")
    );
    let fixes = [
        with_decimal_comma
            .as_ref()
            .map(|_| "if the comma is a decimal mark, use `--comma decimal`".into()),
        with_thousands.as_ref().map(|_| format!("if it has thousands separators, {THOUSANDS}")),
        Some("for a list, use `--comma list`".into()),
        table.map(|table| table.advice(false)),
    ];
    (problem, fixes.into_iter().flatten().collect::<Vec<String>>().join("; "))
}

fn range_help(ty: Type, text: &str) -> String {
    let fix = wider_type_for(ty, &text.replace(',', "."))
        .map(|wider| format!("; `read {wider}` would take it"));
    describe_range(ty) + &fix.unwrap_or_default()
}

fn not_text_help(text: &str) -> Option<&'static str> {
    if text.starts_with("PK\u{3}\u{4}") || text.starts_with("\u{d0}\u{cf}\u{11}") {
        Some("this is a spreadsheet's own file; save it as CSV")
    } else {
        let help = "the input is binary, or UTF-16 without a byte order mark; save it as UTF-8";
        text.contains('\0').then_some(help)
    }
}

fn not_a_number_help(ty: Type, text: &str, line: u64, table: Option<Table>) -> String {
    let is_number = |text: &str| Operand::parse(Type::Double, text).is_ok();
    let joined =
        text.replace(|each| is_blank(each) || matches!(each, '\'' | '’' | '_' | '.' | ','), "");
    let bare = text.trim_matches(|each: char| !each.is_ascii_digit());
    let word = text.trim_start_matches(['+', '-']).to_ascii_lowercase();
    let is_missing = MISSING_VALUES.contains(&text.to_ascii_lowercase().as_str());
    let is_header = line == 1
        && !is_missing
        && table.is_none_or(|table| table.starts_with_word)
        && (text.starts_with(char::is_alphabetic) || !text.contains(char::is_numeric));
    let example = if ty.is_integer() { "`42` or `-7`" } else { "`4.2`, `-0.5` or `1e-3`" };
    let help = if let Some(help) = not_text_help(text) {
        return help.into();
    } else if is_missing {
        "this stands for a missing value; remove it, or put a number in its place".into()
    } else if is_date_or_time(text) {
        "this is a date or a time, and `read` takes only numbers".into()
    } else if is_number(&joined) && text.starts_with(|first| !matches!(first, '\'' | '’')) {
        format!("a number has at most one decimal mark; {THOUSANDS}")
    } else if ["nan", "inf", "infinity"].contains(&word.as_str()) {
        "NaN and infinity are not values".into()
    } else if is_header {
        return table.map_or(
            "give only numbers; if this is a header, remove it, or skip its line with `read byte`"
                .into(),
            |table| format!("this looks like the header of a table; {}", table.advice(true)),
        );
    } else if let Some(odd) = OddCharacter::first_in(text).filter(|_| !is_number(bare)) {
        odd.to_string()
    } else if is_number(bare) {
        format!("give a number alone, with no unit or currency sign, like {example}")
    } else {
        format!("give only numbers, like {example}")
    };
    table.map_or(help.clone(), |table| format!("{help}; {}", table.advice(false)))
}

/// Whether `text` starts like `2024-01-31`, `31.01.2024`, `1/31/24` or `12:30`.
fn is_date_or_time(text: &str) -> bool {
    let digits = |part: &str| part.bytes().take_while(u8::is_ascii_digit).count();
    ['-', '/', '.', ':'].into_iter().any(|mark| {
        match text.split(mark).map(digits).take(3).collect::<Vec<_>>()[..] {
            [1 | 2, 2, ..] if mark == ':' => true,
            [4, 2] => mark == '-',
            [4, 1 | 2, 1 | 2] | [1 | 2, 1 | 2, 2 | 4] => true,
            _ => false,
        }
    })
}
