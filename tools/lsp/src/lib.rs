//! The `avm-lsp` command: a language server for AbstractVM.
//!
//! What it knows about a source comes from `avmc::internal::analysis`. This crate only speaks the
//! protocol. Each module uses only those above it in this table.
//!
//! | Module | Job |
//! |---|---|
//! | `rpc` | JSON-RPC messages, and their framing on a stream |
//! | `inbox`, `editor` | the messages that wait, and the process that sends them |
//! | `params`, `capabilities` | what a client sends, and what each side can do |
//! | `text` | a document's lines, and positions in UTF-16 |
//! | `document` | an open document, and its analysis |
//! | `features` | the answer to each kind of request |
//! | `request` | the route from a request to its feature |
//! | `server` | the life cycle, and the open documents |
//! | `command` | the command line, and the main loop |

mod capabilities;
mod command;
mod document;
mod editor;
mod features;
mod inbox;
mod params;
mod request;
mod rpc;
mod server;
mod text;

pub use command::{Arguments, main};
