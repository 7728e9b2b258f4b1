//! The second stage: one line to a statement.
//!
//! `lexer.rs` splits the line into tokens, and `parser.rs` gives them meaning. A fault is a small
//! `LineError`, and `explain/` puts it into words.

pub mod error;
pub mod escapes;
pub mod lexer;
pub mod parser;
pub mod parts;
pub mod strict;
