//! `avm --repl`: runs each line as it is typed, and shows the stack.
//!
//! | Module | Job |
//! |---|---|
//! | `session` | Runs the lines. Start here. |
//! | `prompt` | Chooses where they come from. |
//! | `editor`, `completion` | Read them from a terminal, with editing and history. |
//! | `reader` | Reads them without an editor. |

mod completion;
mod editor;
mod prompt;
mod reader;
mod session;

pub use session::run;
