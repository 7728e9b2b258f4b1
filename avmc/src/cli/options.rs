//! The flags that `avmc` and `avm` share.

use clap::Args;
use shared::internal::DEFAULT_MAX_ERRORS;

use crate::assembler::Assembler;

/// The flags that `avmc` and `avm` share.
#[derive(Debug, Args)]
#[command(about = None, long_about = None)]
pub struct SourceOptions {
    /// Accept only the grammar of the 42 school's assignment
    #[arg(long)]
    strict: bool,

    /// The most diagnostics to show for a file, or 0 for all
    #[arg(long, value_name = "N", default_value_t = DEFAULT_MAX_ERRORS)]
    max_errors: usize,
}

impl SourceOptions {
    /// Returns an assembler with these options.
    pub fn assembler(&self) -> Assembler {
        Assembler::new().strict(self.strict).max_errors(self.max_errors)
    }
}
