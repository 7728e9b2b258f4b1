//! `avm --repl`: runs each line as it is typed, and shows the stack.

mod prompt;
mod session;

pub use session::run;
