//! Running the tested VM as a process.

pub mod ending;
pub mod launcher;
pub mod process;
pub mod start_failure;
