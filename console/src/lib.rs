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
mod stream;
#[cfg_attr(unix, path = "system/unix.rs")]
#[cfg_attr(windows, path = "system/windows.rs")]
#[cfg_attr(not(any(unix, windows)), path = "system/other.rs")]
mod system;
#[cfg(any(windows, test))]
mod valid_text;

pub use auto_flush::AutoFlush;
pub use console::{Console, bar, grouped};
pub use file::{check_replaceable, descriptor_number, write_file};
pub use launch::{Interrupt, launch, stray_setting};
pub use report::{Excerpt, Place, Report, Severity};
#[cfg(unix)]
pub use signal::{is_signal_ignored, terminating_signals};
pub use status::{Failure, Status};
pub use stream::{Stderr, Stdin, Stdout};
pub use system::is_regular_file;
