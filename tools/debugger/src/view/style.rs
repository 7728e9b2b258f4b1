//! How things look. Nothing depends on colour alone: each has a sign, or is bold or reversed.

use ratatui_core::style::{Color, Modifier, Style};
use ratatui_core::text::Span;

pub const PLAIN: Style = Style::new();
pub const STRONG: Style = PLAIN.add_modifier(Modifier::BOLD);
pub const FAINT: Style = PLAIN.add_modifier(Modifier::DIM);
pub const CHOSEN: Style = PLAIN.add_modifier(Modifier::REVERSED);
pub const CHANGED: Style = STRONG.fg(Color::Yellow);
pub const CURRENT: Style = STRONG.fg(Color::Green);
pub const ERROR: Style = STRONG.fg(Color::Red);
pub const KEY: Style = STRONG.fg(Color::Cyan);
pub const NAME: Style = PLAIN.fg(Color::Cyan);

/// Returns the start of a row: `*` if the row has changed.
pub fn margin(is_changed: bool) -> Span<'static> {
    Span::styled(if is_changed { "* " } else { "  " }, of_value(is_changed))
}

pub fn of_value(is_changed: bool) -> Style {
    if is_changed { CHANGED } else { PLAIN }
}
