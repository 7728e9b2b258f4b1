//! Running the tested VM as a process.

pub mod ending;
pub mod launcher;
#[cfg(target_os = "linux")]
pub mod orphans;
pub mod process;
pub mod start_failure;
