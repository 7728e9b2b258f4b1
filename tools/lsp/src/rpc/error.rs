//! Why a message gets an error as its answer.

use lsp_types::error_codes::{REQUEST_CANCELLED, REQUEST_FAILED, SERVER_NOT_INITIALIZED};

#[derive(Debug, thiserror::Error)]
pub enum RpcError {
    #[error("a message must start with a `Content-Length` of at most {0} bytes")]
    BadHeader(u64),
    #[error("the message is not JSON: {0}")]
    NotJson(serde_json::Error),
    #[error("{0}")]
    InvalidRequest(&'static str),
    #[error("the method `{0}` is not supported")]
    UnknownMethod(String),
    #[error("the parameters are not valid: {0}")]
    InvalidParams(serde_json::Error),
    #[error("the first request must be `initialize`")]
    NotInitialized,
    #[error("the request was cancelled")]
    Cancelled,
    /// The request is valid, but cannot be done. The editor shows the reason to the user.
    #[error("{0}")]
    Refused(String),
}

impl RpcError {
    /// Returns its number in the specification.
    pub fn code(&self) -> i64 {
        match self {
            Self::BadHeader(_) | Self::NotJson(_) => -32700,
            Self::InvalidRequest(_) => -32600,
            Self::UnknownMethod(_) => -32601,
            Self::InvalidParams(_) => -32602,
            Self::NotInitialized => SERVER_NOT_INITIALIZED,
            Self::Cancelled => REQUEST_CANCELLED,
            Self::Refused(_) => REQUEST_FAILED,
        }
    }
}
