//! The pieces of which the generated cases are made.

use std::fmt::Display;

use shared::Type;

use crate::cases::case::Case;
use crate::program::{Input, written};

/// Returns the case that runs `lines`, and then `exit`.
pub fn case(name: String, rule: &str, lines: String) -> Case {
    Case {
        group: "combinations".into(),
        name,
        rule: rule.into(),
        program: lines + "exit\n",
        inputs: vec![Input::File, Input::Stdin],
        needs_one_route: true,
        ..Case::default()
    }
}

pub fn push(ty: Type, number: impl Display) -> String {
    format!("push {}\n", written(ty, number))
}

/// Returns lines that leave `number` on the stack as a sum, so that it never stands in the text.
pub fn compute(ty: Type, number: f64) -> String {
    let part = if number.abs() < 2.0 { 3.0 } else { (number / 2.0).trunc() };
    push(ty, part) + &push(ty, number - part) + "add\n"
}
