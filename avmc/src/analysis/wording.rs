//! How stacks and instructions are written in hints, hovers and completions.

use shared::Type;
use shared::internal::{Effect, Opcode, counted};

use super::stacks::{Outcome, Stack};
use crate::check::AbstractValue;

/// Returns the hint to show beside an instruction. More values would not fit on its line.
pub fn hint(after: &Outcome) -> String {
    outcome(after, 6)
}

/// Returns what an instruction leaves, with at most this many values.
pub fn outcome(outcome: &Outcome, max_values: usize) -> String {
    match outcome {
        Outcome::Stack(after) => stack(after, max_values),
        Outcome::Fails => "will fail".into(),
        Outcome::NeverReturns => "never returns".into(),
        Outcome::Unreachable => "unreachable".into(),
    }
}

/// `[int32, float]`, with the top value last. `...` stands for the values below, if there may be
/// any.
pub fn stack(stack: &Stack, max_values: usize) -> String {
    if stack.top.is_empty() && !stack.is_complete {
        return "unknown stack".into();
    }
    let hidden = stack.top.len().saturating_sub(max_values);
    let below = match stack.is_complete {
        true => (hidden > 0).then(|| format!("{hidden} more")),
        false => Some("...".into()),
    };
    let values = stack.top[hidden..].iter().copied().map(types);
    format!("[{}]", below.into_iter().chain(values).collect::<Vec<_>>().join(", "))
}

/// `int8`, `int8|float`, `int32+` for that type or any more precise one, or `?` for any type.
fn types(value: AbstractValue) -> String {
    let types: Vec<Type> = value.types().collect();
    match types[..] {
        _ if types == Type::ALL => "?".into(),
        [least, _, _, ..] if Type::ALL.ends_with(&types) => format!("{least}+"),
        _ => types.iter().map(|ty| ty.name()).collect::<Vec<_>>().join("|"),
    }
}

/// Returns the stack effect from the instruction table.
pub fn effect(opcode: Opcode) -> String {
    match opcode.info().effect {
        Effect::Top(0, 0) => "takes and leaves no values".into(),
        Effect::Top(..) if opcode == Opcode::ReadOr => {
            "takes 0 values, leaves 1, or none if it jumps".into()
        }
        Effect::Top(inputs, outputs) => {
            format!("takes {}, leaves {outputs}", counted(inputs, "value"))
        }
        Effect::Whole if opcode == Opcode::Host => "takes and leaves what the function does".into(),
        Effect::Whole => "works on the whole stack".into(),
    }
}
