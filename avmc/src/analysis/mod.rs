//! What an editor needs to know about a source, which may have errors.
//!
//! Everything here comes from the assembler's own lexer, parser and data-flow pass.

mod choices;
mod describe;
mod expected;
mod findings;
mod lines;
mod outline;
mod stacks;
mod wording;

pub use self::choices::{Choice, ChoiceKind, choices, known_names};
pub use self::describe::describe;
pub use self::expected::{Expected, expected_after};
pub use self::findings::{diagnose, first_definition, fixes, position};
pub use self::outline::{Outline, Symbol, SymbolKind, Word, WordKind};
pub use self::stacks::{Outcome, Stack, Step, steps};
pub use self::wording::hint;
pub use crate::check::AbstractValue;
pub use crate::diagnostics::fix::Fix;
pub use crate::diagnostics::position::Position;
