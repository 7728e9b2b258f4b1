//! The `avm-lsp` command: a language server for AbstractVM.
//!
//! What it knows about a source comes from `avmc::internal::analysis`. This crate only speaks the
//! protocol. Each module uses only those above it in this table.
//!
//! | Module | Job |
//! |---|---|
//! | `rpc` | JSON-RPC messages, and their framing on a stream |
//! | `inbox` | the messages that wait |
//! | `params`, `capabilities` | what a client sends, and what each side can do |
//! | `document` | an open document: its lines, positions in UTF-16, and its analysis |
//! | `features` | the answer to each kind of request |
//! | `request` | the route from a request to its feature |
//! | `server` | the life cycle, and the open documents |
//! | `command` | the command line, and the main loop |

mod capabilities;
mod command;
mod document;
mod features;
mod inbox;
mod params;
mod request;
mod rpc;
mod server;

pub use command::{Arguments, main};
