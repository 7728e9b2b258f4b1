//! What is tested.

pub mod feature;
pub mod generated;
pub mod order;
pub mod script;
pub mod suite;
pub mod twin;

use crate::program::Input;

/// A program to try on another implementation.
#[derive(Clone, Default)]
pub struct Case {
    pub group: String,
    pub name: String,
    /// What it checks, in one sentence.
    pub rule: String,
    pub program: String,
    /// It is run once for each of these.
    pub inputs: Vec<Input>,
    /// Whether the first input that works is enough, because it is not about reading a program.
    pub needs_one_route: bool,
    /// Whether the assignment leaves the result open, so that a difference is only a note.
    pub is_open: bool,
    /// Whether it has a literal that this project accepts, and the assignment's grammar forbids.
    pub is_loose: bool,
}

impl Case {
    pub fn full_name(&self) -> String {
        format!("{}/{}", self.group, self.name)
    }
}
