//! Results that are out of range. The scripts have those that pass a limit by one, from literals.

use shared::Type;

use crate::cases::case::Case;
use crate::cases::combinations::lines::{case, compute, push};

/// A mnemonic, a name for the signs of the operands, and the operands.
type Row = (&'static str, &'static str, f64, f64);

pub fn cases(ty: Type) -> Vec<Case> {
    let rule = format!("A result beyond the range of {ty} is an error.");
    let mut cases = Vec::new();
    let mut add = |kind: &str, (mnemonic, signs, ..): Row, operands: String| {
        let name = format!("{ty}-{mnemonic}-{signs}-{kind}");
        cases.push(case(name, &rule, format!("{operands}{mnemonic}\n")));
    };
    for row @ (_, _, left, right) in just_past(ty) {
        add("just-past-from-sums", row, compute(ty, left) + &compute(ty, right));
    }
    for row @ (_, _, left, right) in far_past(ty) {
        add("far-past", row, push(ty, left) + &push(ty, right));
    }
    for row @ (_, _, left, right) in
        with_a_small_operand(ty).into_iter().filter(|_| ty != Type::Int8)
    {
        let operand = |number: f64| push(if number.abs() <= 2.0 { Type::Int8 } else { ty }, number);
        add("past-with-an-int8", row, operand(left) + &operand(right));
    }
    cases
}

/// Returns the two ends of the range. For reals they are round numbers near the ends, which
/// survive being stored as text.
fn edges(ty: Type) -> (f64, f64) {
    match ty {
        Type::Float => (-3e38, 3e38),
        Type::Double => (-1.6e308, 1.6e308),
        _ => (ty.lowest().to_f64(), ty.largest().to_f64()),
    }
}

fn just_past(ty: Type) -> Vec<Row> {
    let (low, high) = edges(ty);
    let step = if ty.is_integer() { 1.0 } else { high / 4.0 };
    let half = high / 2.0 + step / 2.0;
    vec![
        ("add", "plus-plus", step, high),
        ("add", "minus-minus", -step, low),
        ("sub", "plus-minus", step - 1.0, low),
        ("sub", "minus-plus", -step - 1.0, high),
        ("mul", "plus-plus", 2.0, half),
        ("mul", "minus-minus", -half, -2.0),
        ("mul", "plus-minus", 2.0, -half - 1.0),
        ("mul", "minus-plus", -half - 1.0, 2.0),
    ]
}

fn far_past(ty: Type) -> Vec<Row> {
    let (low, high) = edges(ty);
    let mut rows = vec![
        ("add", "plus-plus", high, high),
        ("add", "minus-minus", low, low),
        ("sub", "plus-minus", high, low),
        ("sub", "minus-plus", low, high),
        ("mul", "plus-plus", high, high),
        ("mul", "minus-minus", low, low),
        ("mul", "plus-minus", high, low),
        ("mul", "minus-plus", low, high),
    ];
    if !ty.is_integer() {
        rows.extend([("div", "minus-minus", low, -0.001), ("div", "minus-plus", low, 0.001)]);
    }
    rows
}

fn with_a_small_operand(ty: Type) -> Vec<Row> {
    let (low, high) = edges(ty);
    let mut rows = vec![("mul", "plus-plus", 2.0, high), ("mul", "plus-minus", high, -2.0)];
    if ty.is_integer() {
        rows.extend([
            ("add", "plus-plus", high, 1.0),
            ("add", "minus-minus", -1.0, low),
            ("sub", "plus-minus", 1.0, low),
            ("sub", "minus-plus", low, 1.0),
        ]);
    }
    rows
}
