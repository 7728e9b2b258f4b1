//! An edit that repairs a diagnostic, for an editor to offer.

use shared::internal::Quoted;

use super::position::Position;

/// An edit that does what the help text of a diagnostic says.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fix {
    /// What it does, for a menu.
    pub title: String,
    /// What `text` replaces. Without a position, `text` becomes a new last line.
    pub position: Option<Position>,
    /// A `\n` in it stands for the line end that the source uses.
    pub text: String,
}

impl Fix {
    pub(crate) fn replace(position: Position, text: String) -> Self {
        Self { title: format!("Write {}", Quoted(&text)), position: Some(position), text }
    }

    pub(crate) fn append_line(text: String) -> Self {
        Self { title: format!("Add {} at the end", Quoted(&text)), position: None, text }
    }
}
