//! The `avm-debug` command: steps through a program on the real machine, forward and backward.
//!
//! The crate `avm-timeline` moves a run through time. This one is its face on a terminal.
//!
//! | Module | Job |
//! |---|---|
//! | `command`, `load` | The flags, and the way from a file to a session. |
//! | `app` | The loop that joins all of the following. |
//! | `view` | Draws a session. |
//! | `session`, `listing` | What each command does to a program, and the program's text. |
//! | `keys` | Keys as commands, and as a line of text. |
//! | `input` | Where the program's input comes from. |
//! | `terminal` | Reads keys, and owns the screen. |

mod app;
mod command;
mod input;
mod keys;
mod listing;
mod load;
mod session;
mod terminal;
mod view;

pub use command::{Arguments, main};
