//! What the word under the cursor means. The text reads well as Markdown and as plain text.

use shared::internal::{Opcode, Quoted, counted, describe_range};

use super::outline::{Outline, Symbol, SymbolKind, Word, WordKind};
use super::stacks::Step;
use super::wording;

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

fn instruction(opcode: Opcode, step: Option<&Step>) -> String {
    let summary = opcode.info().summary;
    let effect = wording::effect(opcode);
    let mut text = format!("`{opcode}`: {summary}\n\nStack effect: {effect}.");
    if let Some(step) = step
        && let Some(before) = &step.before
    {
        let before = wording::stack(before, usize::MAX);
        let after = wording::outcome(&step.after, usize::MAX);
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
