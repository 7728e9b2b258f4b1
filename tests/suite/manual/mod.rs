//! The docs and the samples, run as they are written.

#[cfg(unix)]
mod docs;
mod samples;
