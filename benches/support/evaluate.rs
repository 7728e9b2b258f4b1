//! What a straight-line workload must compute, worked out with Rust's own numbers. It shares no
//! code with the toolchain.

use std::fmt::Write;

use super::BenchResult;

const TYPES: [&str; 5] = ["int8", "int16", "int32", "float", "double"];
const FLOAT: usize = 3;

/// The index of a type, and a value.
type Number = (usize, f64);

pub struct Evaluation {
    /// The numbers that the workload prints.
    pub printed: Vec<f64>,
    /// The workload with an `assert` after every operation. Most results of `int` and `mixed` are
    /// dropped before the end, so the output alone would not show an error in them.
    pub with_asserts: String,
}

pub fn evaluate(source: &str) -> BenchResult<Evaluation> {
    let mut stack = Vec::new();
    let mut printed = Vec::new();
    let mut with_asserts = String::new();
    for line in source.lines() {
        writeln!(with_asserts, "{line}")?;
        let mut words = line.trim_start().split([' ', '(', ')']);
        match words.next().unwrap_or_default() {
            "push" => stack.push(literal(words.next(), words.next()).ok_or("bad literal")?),
            "" | ";" | "assert" => {}
            "pop" => _ = stack.pop(),
            "dump" => printed.extend(stack.iter().rev().map(as_printed)),
            "exit" => break,
            operation => {
                let (right, left) = stack.pop().zip(stack.pop()).ok_or("too few values")?;
                let result @ (ty, value) = calculate(operation, left, right);
                writeln!(with_asserts, "assert {}({value})", TYPES[ty])?;
                stack.push(result);
            }
        }
    }
    Ok(Evaluation { printed, with_asserts })
}

fn literal(ty: Option<&str>, number: Option<&str>) -> Option<Number> {
    let ty = TYPES.iter().position(|&name| Some(name) == ty)?;
    let value =
        if ty == FLOAT { number?.parse::<f32>().ok()?.into() } else { number?.parse().ok()? };
    Some((ty, value))
}

/// A `float` prints with fewer digits than the `f64` of the same value.
fn as_printed(&(ty, value): &Number) -> f64 {
    if ty == FLOAT { (value as f32).to_string().parse().unwrap_or(value) } else { value }
}

fn calculate(operation: &str, (left_type, a): Number, (right_type, b): Number) -> Number {
    macro_rules! calculate_as {
        ($rust:ty) => {
            match operation {
                "add" => a as $rust + b as $rust,
                "sub" => a as $rust - b as $rust,
                "mul" => a as $rust * b as $rust,
                "div" => a as $rust / b as $rust,
                _ => a as $rust % b as $rust,
            }
            .into()
        };
    }
    match left_type.max(right_type) {
        ty @ ..FLOAT => (ty, calculate_as!(i32)),
        FLOAT => (FLOAT, calculate_as!(f32)),
        ty => (ty, calculate_as!(f64)),
    }
}
