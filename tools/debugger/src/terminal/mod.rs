//! The terminal: what comes from it, and its screen.

mod events;
mod screen;

pub use events::{Event, Events};
pub use screen::Screen;
