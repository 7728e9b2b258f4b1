//! The `avm-debug` command: steps through a program on the real machine, forward and backward.
//!
//! `history` moves a run through time. `session` turns the user's commands into such moves, `view`
//! draws a session, and `terminal` reads keys and owns the screen. `app` is the loop that joins them.

mod app;
mod command;
mod history;
mod keys;
mod listing;
mod load;
mod session;
mod terminal;
mod view;

pub use command::{Arguments, main};
