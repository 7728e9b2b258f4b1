//! Input that is refused: the cause, and the fix.

use shared::internal::{
    MAX_NUMBER_BYTES, OddCharacter, Quoted, TrapKind, describe_range, holds, is_blank,
    wider_type_for,
};
use shared::{Operand, OperandError, Type};

use super::comma::Readings;
use crate::halt::Cause;

pub enum Fault {
    TooLong,
    Ambiguous(Readings),
    /// There is a point, and the decimal mark is the comma.
    Point,
    Invalid(Type, OperandError),
}

const THOUSANDS: &str = "save the numbers without thousands separators";

/// `text` is what was found on this line of the input.
pub fn explain(fault: Fault, text: &str, line: u64) -> Cause {
    let mut kind = TrapKind::BadInput;
    let (problem, help) = match fault {
        Fault::TooLong => {
            let problem = format!("is too long for a number, at over {MAX_NUMBER_BYTES} bytes");
            let help = "put a blank or a line end between numbers";
            (problem, not_text_help(text).unwrap_or(help).into())
        }
        Fault::Ambiguous(readings) => ambiguous(text, &readings),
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
        Fault::Invalid(ty, _) => ("is not a number".into(), not_a_number_help(ty, text, line)),
    };
    let message = format!("{} on line {line} of the input {problem}", Quoted(text));
    Cause { help: Some(help), ..Cause::new(kind, message) }
}

fn ambiguous(
    word: &str,
    Readings { with_decimal_comma, with_thousands }: &Readings,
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

fn not_a_number_help(ty: Type, text: &str, line: u64) -> String {
    let is_number = |text: &str| Operand::parse(Type::Double, text).is_ok();
    let joined =
        text.replace(|each| is_blank(each) || matches!(each, '\'' | '’' | '_' | '.' | ','), "");
    let bare = text.trim_matches(|each: char| !each.is_ascii_digit());
    let word = text.trim_start_matches(['+', '-']).to_ascii_lowercase();
    if let Some(help) = not_text_help(text) {
        help.into()
    } else if is_number(&joined) && text.starts_with(|first| !matches!(first, '\'' | '’')) {
        format!("a number has at most one decimal mark; {THOUSANDS}")
    } else if ["nan", "inf", "infinity"].contains(&word.as_str()) {
        "NaN and infinity are not values".into()
    } else if !text.contains(|each: char| each.is_numeric()) && line == 1 {
        "give only numbers; if this is a header, remove it, or skip its line with `read byte`"
            .into()
    } else if let Some(odd) = OddCharacter::first_in(text).filter(|_| !is_number(bare)) {
        odd.to_string()
    } else {
        let example = if ty.is_integer() { "`42` or `-7`" } else { "`4.2`, `-0.5` or `1e-3`" };
        format!("give a number alone, with no unit or currency sign, like {example}")
    }
}
