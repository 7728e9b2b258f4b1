//! What the AbstractVM commands have in common: flags, diagnostics and exit statuses.
//!
//! This crate serves those commands alone, and may change in any release.

mod console;
mod launch;
mod status;

pub use console::{Console, Excerpt, Place, Report, Severity};
pub use launch::launch;
pub use status::{Failure, Status};
