//! Drawing a session. `state` puts the screen together, from the panes and the `footer`.

mod footer;
mod layout;
mod machine_panes;
mod pane;
mod state;
mod style;
mod text_panes;

pub use state::View;
