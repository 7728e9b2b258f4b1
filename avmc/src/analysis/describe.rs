//! The text of hints and hovers. It reads well as Markdown and as plain text.

use shared::Type;
use shared::internal::{Opcode, Quoted, counted, describe_range};

use super::outline::{Outline, Symbol, SymbolKind, Word, WordKind};
use super::stacks::{Outcome, Stack, Step};
use crate::check::AbstractValue;

/// Returns the help for a word that is spelt as `text`. Only an instruction asks for the `steps`.
pub fn describe<'a>(
    word: &Word,
    text: &str,
    outline: &Outline,
    steps: impl FnOnce() -> &'a [Step],
) -> Option<String> {
    Some(match word.kind {
        WordKind::Mnemonic(opcode) => {
            instruction(opcode, steps().iter().find(|it| it.position.line == word.position.line))
        }
        WordKind::Type(ty) => describe_range(ty),
        WordKind::Definition(symbol) | WordKind::Use(symbol) => name(outline, symbol, text),
        WordKind::Keyword | WordKind::Number | WordKind::Text | WordKind::Comment => return None,
    })
}

/// Returns the hint to show beside an instruction. More values would not fit on its line.
pub fn hint(after: &Outcome) -> String {
    outcome(after, 6)
}

/// Returns the stack effect from the instruction table.
pub fn effect(opcode: Opcode) -> String {
    match opcode.stack_effect() {
        Some((0, 0)) => "takes and leaves no values".into(),
        Some((..)) if opcode == Opcode::ReadOr => {
            "takes 0 values, leaves 1, or none if it jumps".into()
        }
        Some((inputs, outputs)) => {
            format!("takes {}, leaves {outputs}", counted(inputs, "value"))
        }
        None if opcode == Opcode::Host => "takes and leaves what the function does".into(),
        None => "works on the whole stack".into(),
    }
}

fn instruction(opcode: Opcode, step: Option<&Step>) -> String {
    let summary = opcode.info().summary;
    let effect = effect(opcode);
    let mut text = format!("`{opcode}`: {summary}\n\nStack effect: {effect}.");
    if let Some(step) = step
        && let Some(before) = &step.before
    {
        let before = stack(before, usize::MAX);
        let after = outcome(&step.after, usize::MAX);
        text += &format!("\n\n- before: `{before}`\n- after: `{after}`");
    }
    text
}

fn name(outline: &Outline, symbol: Symbol, name: &str) -> String {
    let (definitions, uses): (Vec<&Word>, _) =
        outline.mentions(symbol).partition(|word| word.is_definition());
    let origin = match (symbol.kind, definitions.first().map(|first| first.position.line)) {
        (SymbolKind::Label, Some(line)) => format!("defined on line {line}"),
        (SymbolKind::Label, None) => "not defined".into(),
        (SymbolKind::Register, Some(line)) => format!("its first `store` is on line {line}"),
        (SymbolKind::Register, None) => "no `store` fills it, so it must be an input".into(),
        (SymbolKind::Array, Some(line)) => format!("its first `alloc` is on line {line}"),
        (SymbolKind::Array, None) => "no `alloc` makes it, so it must be an input".into(),
        (SymbolKind::Host, _) => "the embedding program defines it".into(),
    };
    let noun = symbol.kind.noun();
    let name = Quoted(name);
    format!("{noun} {name}: {origin}; {}", counted(uses.len(), "use"))
}

/// Returns what an instruction leaves, with at most this many values.
fn outcome(outcome: &Outcome, max_values: usize) -> String {
    match outcome {
        Outcome::Stack(after) => stack(after, max_values),
        Outcome::Fails => "will fail".into(),
        Outcome::NeverReturns => "never returns".into(),
        Outcome::Unreachable => "unreachable".into(),
    }
}

/// `[int32, float]`, with the top value last. `...` stands for the values below, if there may be
/// any.
fn stack(stack: &Stack, max_values: usize) -> String {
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
