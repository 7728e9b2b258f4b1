//! Source text: what counts as a name or a blank, and what messages say about it.

pub mod display;
pub mod lookalike;
pub mod rules;
mod slip;
pub mod suggest;
