//! The flags that a script may give, for its run on this implementation.

use avm_console::Failure;
use avmc::internal::SourceOptions;
use avmrt::internal::RunOptions;
use clap::Parser;

use crate::data;

#[derive(Parser)]
#[command(no_binary_name = true, disable_help_flag = true)]
pub struct Flags {
    #[command(flatten)]
    pub run: RunOptions,
    #[command(flatten)]
    pub source: SourceOptions,
}

impl Flags {
    /// Without any words, the limits are those of the `avm` command.
    pub fn of(words: &[String]) -> Result<Self, Failure> {
        let flags = Self::try_parse_from(words).map_err(|error| {
            Failure::new("usage", error.to_string().lines().next().unwrap_or_default())
        })?;
        if flags.run.input.input.is_some() {
            let message =
                format!("a script gives its input with `; {}:`, not `--input`", data::KEY);
            return Err(Failure::new("usage", message));
        }
        Ok(flags)
    }
}
