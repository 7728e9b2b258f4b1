//! `avm --repl`: runs each line as it is typed, and shows the stack.

mod completion;
mod editor;
mod history;
mod prompt;
mod reader;
mod session;

pub use session::run;
