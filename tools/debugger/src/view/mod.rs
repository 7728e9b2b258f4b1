//! Drawing a session. `state` puts the screen together, from the `panes` and the `footer`.

mod footer;
mod help;
mod layout;
mod pane;
mod panes;
mod state;
mod style;
mod suspects;
mod text;

pub use state::View;
