//! `avm`, `avmc` and `avmrt` as processes.

mod avm;
mod avmc;
mod avmrt;
mod hints;
mod input;
mod inspect;
#[cfg(target_os = "linux")]
mod memory;
#[cfg(all(target_os = "linux", any(target_arch = "x86_64", target_arch = "aarch64")))]
mod network_share;
mod repl;
mod reports;
#[cfg(unix)]
mod signals;
#[cfg(unix)]
mod streams;
#[cfg(unix)]
mod terminal;
