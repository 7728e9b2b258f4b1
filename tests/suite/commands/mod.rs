//! `avm`, `avmc` and `avmrt` as processes.

mod avm;
mod avmc;
mod avmrt;
mod hints;
mod input;
mod inspect;
#[cfg(target_os = "linux")]
mod memory;
mod repl;
#[cfg(unix)]
mod signals;
#[cfg(unix)]
mod streams;
#[cfg(unix)]
mod terminal;
