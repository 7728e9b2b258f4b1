//! Causes in how a VM reads, stores and prints a value.

use shared::{Operand, Type};

use crate::compare::difference::Difference;
use crate::diagnosis::cause::{Cause, Diagnosis};
use crate::diagnosis::probe::{Found, Prober, return_if_found};
use crate::program::{literal, shown, written};

/// Tries to push and dump one value.
pub fn check(prober: &Prober, value: Operand) -> Found {
    let Some(example) = prober.difference(&shown(&literal(value)))? else {
        return Ok(None);
    };
    let ty = value.ty();
    if ty == Type::Int8 {
        let program = shown("int8(65)");
        if prober.behaves_like(&program, "push int8(65)\nprint\nexit\n")? {
            return prober.blame(Cause::Int8AsCharacter, &program);
        }
    }
    if value.to_f64() < 0.0 {
        return_if_found!(negative_literal(prober));
    }
    return_if_found!(real_lower_bound(prober, value, &example));
    return_if_found!(lost_digits(prober, &[value]));
    let cause = match example.symptom {
        symptom if symptom.is_rejection() => Cause::RejectsValue,
        symptom if symptom.is_fatal() => Cause::Other,
        _ if is_shown_rounded(value, &example) => Cause::FewDigits,
        _ => Cause::WrongValue,
    };
    Ok(Some(Diagnosis::new(cause, example).with_type(ty)))
}

pub fn negative_literal(prober: &Prober) -> Found {
    prober.blame(Cause::NegativeLiteral, &shown("int32(-1)"))
}

/// Returns whether the output has `value`, rounded to one of the lengths that are too short.
fn is_shown_rounded(value: Operand, example: &Difference) -> bool {
    let is_rounded_to = |decimals: usize| {
        let rounded = format!("{:.decimals$}", value.to_f64());
        example.got.lines().any(|line| line.trim() == rounded)
    };
    !value.ty().is_integer() && (1..6).any(is_rounded_to)
}

fn calculation(ty: Type, left: &str, right: &str, mnemonic: &str) -> String {
    format!("push {}\npush {}\n{mnemonic}\n", written(ty, left), written(ty, right))
}

/// Checks whether `value` was rejected because the VM rejects reals that are not positive.
pub fn real_lower_bound(prober: &Prober, value: Operand, example: &Difference) -> Found {
    let ty = value.ty();
    let difference_of = |left, right| calculation(ty, left, right, "sub") + "dump\nexit\n";
    let may_be = !ty.is_integer() && value.to_f64() <= 0.0 && example.symptom.is_rejection();
    if !may_be || !prober.passes(&shown(&format!("{ty}(1.5)")))? {
        return Ok(None);
    }
    let probes = [
        shown(&format!("{ty}(-1.5)")),
        shown(&format!("{ty}(0.0)")),
        difference_of("1.5", "4.0"),
        difference_of("1.5", "1.5"),
    ];
    for probe in probes {
        if let Some(found) = prober.difference(&probe)?.filter(|it| it.symptom.is_rejection()) {
            return Ok(Some(Diagnosis::new(Cause::RealLowerBound, found).with_type(ty)));
        }
    }
    Ok(None)
}

/// Checks whether the VM rounds values like these when it stores them.
pub fn lost_digits(prober: &Prober, values: &[Operand]) -> Found {
    for &value in values {
        let ty = value.ty();
        if has_many_digits(value) {
            // The second number is for a VM that computes with integers in a `float`.
            let numbers: &[_] =
                if ty.is_integer() { &["1234567", "100000001"] } else { &["1234567.0"] };
            let (small, one) = if ty.is_integer() { ("12", "1") } else { ("12.0", "1.0") };
            // The second way is for a VM whose `sub` is wrong too.
            for (sign, mnemonic) in [("", "sub"), ("-", "add")] {
                let probe = |number| {
                    calculation(ty, number, one, "add")
                        + &format!("push {ty}({sign}{number})\n{mnemonic}\n")
                };
                for number in numbers {
                    return_if_found!(only_with_long_numbers(prober, &probe(number), &probe(small)));
                }
            }
        }
        if has_many_decimals(value) {
            let probe = |left, right, factor| {
                calculation(Type::Double, left, right, "mul")
                    + &format!("push double({factor})\nmul\n")
            };
            let long = probe("0.001", "0.0001", "10000000.0");
            let short = probe("0.5", "0.25", "8.0");
            return_if_found!(only_with_long_numbers(prober, &long, &short));
        }
    }
    Ok(None)
}

/// Checks whether the VM rounds a literal like this one, before any arithmetic.
pub fn lost_digits_of_literal(prober: &Prober, value: Operand) -> Found {
    if !has_many_digits(value) {
        return Ok(None);
    }
    let probe =
        |start: &str| calculation(value.ty(), &format!("{start}8"), &format!("{start}7"), "sub");
    only_with_long_numbers(prober, &probe("123456"), &probe("1"))
}

/// If the same lines fail with short numbers too, the fault is in the arithmetic.
fn only_with_long_numbers(prober: &Prober, long: &str, short: &str) -> Found {
    let found = prober.blame(Cause::LostDigits, &format!("{long}dump\nexit\n"))?;
    let is_to_blame = found.is_some() && prober.passes(&format!("{short}dump\nexit\n"))?;
    Ok(found.filter(|_| is_to_blame))
}

/// Returns whether `%g` changes the value, or writes an integer with an exponent.
fn has_many_digits(value: Operand) -> bool {
    let number = value.to_f64();
    if value.ty().is_integer() {
        number.abs() >= 1e6
    } else {
        !reads_back(value, &format!("{number:.5e}"))
    }
}

/// Returns whether `%f` changes the value.
fn has_many_decimals(value: Operand) -> bool {
    !value.ty().is_integer() && !reads_back(value, &format!("{:.6}", value.to_f64()))
}

fn reads_back(value: Operand, text: &str) -> bool {
    Operand::parse(value.ty(), text).is_ok_and(|read| read == value)
}
