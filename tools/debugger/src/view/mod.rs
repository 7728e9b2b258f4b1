//! Drawing a session. Each pane has a module that says what is in its rows.

mod arrays;
mod footer;
mod layout;
mod output;
mod pane;
mod source;
mod state;
mod style;
mod text;
mod values;

pub use state::View;
