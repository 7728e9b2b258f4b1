//! `avm-lsp`, driven over pipes as an editor drives it.

mod abilities;
mod calls;
mod client;
mod diagnostics;
mod hints;
mod names;
mod protocol;
