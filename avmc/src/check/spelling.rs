//! Names ignore case, so `n` and `N` are one register. Who writes both may well mean two.

use std::collections::{HashMap, HashSet};

use shared::internal::Quoted;

use crate::diagnostic::{Diagnostic, Diagnostics, Position};
use crate::emit::Emitter;
use crate::syntax::lexer::Token;
use crate::syntax::parser::{Argument, Statement};

/// The spellings of the names so far. Most are in lower case, and the emitter knows those.
#[derive(Default)]
pub struct Spellings {
    /// The first spelling of each name that had a capital, by its noun and its lower case.
    capitalised: HashMap<(&'static str, String), String>,
    /// Each later spelling gets one warning.
    reported: HashSet<(&'static str, String)>,
    warnings: Vec<Diagnostic>,
}

impl Spellings {
    /// Looks at the names of a line, before that is emitted.
    pub fn note(
        &mut self,
        statement: &Statement<'_>,
        emitter: &Emitter,
        position: impl Fn(Token<'_>) -> Position,
    ) {
        let argument =
            statement.instruction.ok().flatten().map_or(Argument::None, |it| it.argument);
        let labels = statement.label.into_iter().chain(argument.label());
        let mut names = Vec::from_iter(labels.map(|name| ("label", &emitter.labels.names, name)));
        match argument {
            Argument::NamedRegister(name) => names.push(("register", &emitter.registers, name)),
            Argument::Locals(list) => {
                names.extend(list.items().map(|name| ("register", &emitter.registers, name)))
            }
            Argument::Array(name) => names.push(("array", &emitter.arrays, name)),
            _ => {}
        }
        for (noun, known, name) in names {
            let key = (noun, name.text.to_ascii_lowercase());
            let is_known = known.find(key.1.as_bytes()).is_some();
            if !is_known && key.1 != name.text {
                self.capitalised.entry(key.clone()).or_insert_with(|| name.text.into());
            }
            let first = self.capitalised.get(&key).unwrap_or(&key.1);
            if first != name.text && self.reported.insert((noun, name.text.into())) {
                let message =
                    format!("{} and {} are the same {noun}", Quoted(name.text), Quoted(first));
                let help = "names ignore case: use one spelling, or else two different names";
                self.warnings.push(
                    Diagnostic::warning("two-spellings", message, position(name))
                        .with_help(Some(help)),
                );
            }
        }
    }

    pub fn report(self, diagnostics: &mut Diagnostics) {
        self.warnings.into_iter().for_each(|warning| diagnostics.push(|| warning));
    }
}
