//! What the AbstractVM commands have in common: flags, diagnostics, exit statuses, and input and
//! output that lose nothing.
//!
//! This crate serves those commands alone, and may change in any release.

mod auto_flush;
mod console;
mod file;
mod launch;
mod report;
#[cfg(unix)]
mod signal;
mod status;
mod stdin;
mod stray;
mod stream;

pub use auto_flush::AutoFlush;
pub use console::Console;
pub use file::{check_replaceable, descriptor_number, write_file};
pub use launch::launch;
pub use report::{Excerpt, Place, Report, Severity};
#[cfg(unix)]
pub use signal::{is_signal_ignored, terminating_signals};
pub use status::{Failure, Status};
pub use stdin::Stdin;
pub use stray::stray_setting;
pub use stream::{Stderr, Stdout};
