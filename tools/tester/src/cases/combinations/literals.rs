//! Literals on both sides of each limit, and in each way that the assignment's grammar allows.

use shared::Type;
use shared::internal::type_bits;

use crate::cases::case::Case;
use crate::cases::combinations::lines::{case, push};
use crate::program::written;

const SIGNS: [(&str, &str); 2] = [("above", ""), ("below", "-")];

pub fn cases(ty: Type) -> Vec<Case> {
    let mut cases = valid(ty);
    let magnitudes = out_of_range(ty);
    for (side, sign) in SIGNS {
        let rule = format!("A literal {side} the range of {ty} is an error.");
        for (name, magnitude) in &magnitudes {
            let lines = push(ty, format!("{sign}{magnitude}"));
            cases.push(case(format!("{ty}-{side}-{name}"), &rule, lines));
        }
        if ty.is_integer() {
            // Cut down to the type, the two numbers are equal.
            let wrapped = written(ty, format!("{sign}{}", wraps_to_one(type_bits(ty))));
            let lines = push(ty, format!("{sign}1")) + &format!("assert {wrapped}\n");
            cases.push(case(format!("{ty}-{side}-when-compared"), &rule, lines));
        }
    }
    cases
}

/// Returns numbers that are out of range with either sign. Each defeats some way to check: as text,
/// by length, or after a conversion that wraps.
fn out_of_range(ty: Type) -> Vec<(&'static str, String)> {
    let digits = format!("{:.0}", ty.largest().to_f64()).len();
    let mut numbers = vec![
        ("with-nines", "9".repeat(digits)),
        ("by-one-digit", format!("1{}", "0".repeat(digits))),
        ("by-many-digits", "1".repeat(digits + 30)),
    ];
    match ty {
        Type::Float => numbers.push(("by-little", format!("341{}", "0".repeat(digits - 3)))),
        Type::Double => numbers.push(("by-little", format!("18{}", "0".repeat(digits - 2)))),
        _ => numbers.extend([
            ("with-leading-zeros", format!("00{}", ty.largest().to_f64() + 2.0)),
            ("by-its-width", wraps_to_one(type_bits(ty))),
            ("by-64-bits", wraps_to_one(64)),
        ]),
    }
    if ty < Type::Int32 {
        numbers.push(("by-32-bits", wraps_to_one(32)));
    }
    numbers
}

fn wraps_to_one(bits: u32) -> String {
    ((1_u128 << bits) + 1).to_string()
}

fn valid(ty: Type) -> Vec<Case> {
    let nines = "9".repeat(ty.largest().to_f64().log10().min(5.0) as usize);
    let negative_nines = format!("-{nines}");
    let padded = format!("{}9", "0".repeat(20));
    let mut rows = vec![
        (
            "nines",
            "A number fits by its value, not by its first digit.",
            vec![&*nines, &negative_nines],
        ),
        ("tens", "Zeros at the end of a whole number count.", vec!["10", "100", "-120", "0"]),
        ("padded", "A number may have leading zeros.", vec!["00", "08", "-017", &padded]),
        ("minus-zero", "`-0` is a number.", vec!["-0"]),
    ];
    if !ty.is_integer() {
        let fractions = vec!["-0.25", "1.0625", "-2.75", "100.5", "3.500"];
        rows.push(("fractions", "A real keeps its sign and its fraction.", fractions));
    }
    let shown = |(name, rule, numbers): (&str, &str, Vec<&str>)| {
        let lines: String = numbers.iter().map(|number| push(ty, number)).collect();
        case(format!("{ty}-holds-{name}"), rule, lines + "dump\n")
    };
    rows.into_iter().map(shown).collect()
}
