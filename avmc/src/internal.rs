//! What the other tools use of the assembler, beyond its promised interface.
//!
//! **Everything in this module may change in any release.**

/// What an editor needs to know about a source, which may have errors.
pub mod analysis {
    pub use crate::analysis::*;
}

#[cfg(feature = "cli")]
pub use crate::cli::{
    command::{Arguments, SourceOptions, main},
    repl_line::ReplLine,
    report::{build, show},
    source::{AssemblyResult, Source, split_lines},
};
