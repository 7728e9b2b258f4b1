//! JSON-RPC 2.0, with the framing of the Language Server Protocol.
//!
//! The `lsp-server` crate is not used for this. It stops reading at the first malformed message,
//! and allocates as much memory as a `Content-Length` asks for.

mod error;
mod framing;
mod message;

pub use self::error::RpcError;
pub use self::framing::{read_frame, write_frame};
pub use self::message::{Body, Message, failure, notification, request, response};
