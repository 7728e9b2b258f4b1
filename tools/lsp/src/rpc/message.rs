//! The body of a message.

use serde::Serialize;
use serde_json::{Value, json};

use super::error::RpcError;

const VERSION: &str = "2.0";

/// The body of a message to the client.
pub type Body = serde_json::Result<Vec<u8>>;

/// A message from the client.
pub enum Message {
    Request {
        id: Value,
        method: String,
        params: Value,
    },
    Notification {
        method: String,
        params: Value,
    },
    /// This server only asks for edits, and has no use for the answer.
    Response,
    /// The id is null unless it could be read.
    Malformed {
        id: Value,
        error: RpcError,
    },
}

impl Message {
    pub fn parse(body: &[u8]) -> Self {
        // Editors send invalid UTF-8 and lone surrogates if the document has them.
        let text = String::from_utf8_lossy(body);
        let parsed = serde_json::from_str(&text)
            .or_else(|_| serde_json::from_str(&replace_lone_surrogates(&text)));
        let invalid = |id, reason| Self::Malformed { id, error: RpcError::InvalidRequest(reason) };
        let mut fields = match parsed {
            Ok(Value::Object(fields)) => fields,
            Ok(_) => return invalid(Value::Null, "a message must be a JSON object"),
            Err(error) => {
                return Self::Malformed { id: Value::Null, error: RpcError::NotJson(error) };
            }
        };
        let params = fields.remove("params").unwrap_or_default();
        match (fields.remove("id"), fields.remove("method")) {
            (_, None) if fields.contains_key("result") || fields.contains_key("error") => {
                Self::Response
            }
            (Some(id), _) if !id.is_number() && !id.is_string() => {
                invalid(Value::Null, "the `id` must be a number or a string")
            }
            (Some(id), Some(Value::String(method))) => Self::Request { id, method, params },
            (None, Some(Value::String(method))) => Self::Notification { method, params },
            (id, _) => invalid(id.unwrap_or_default(), "the `method` must be a string"),
        }
    }
}

/// Turns each `\uD800` that is not half of a pair into `\uFFFD`, which is as long in UTF-16.
fn replace_lone_surrogates(json: &str) -> String {
    const ESCAPE_BYTES: usize = r"\uD800".len();
    let unit_at = |text: &str, at: usize| {
        u16::from_str_radix(text.get(at..at + ESCAPE_BYTES)?.strip_prefix(r"\u")?, 16).ok()
    };
    let mut repaired = String::new();
    let mut rest = json;
    while let Some(at) = rest.find('\\') {
        let (kept, dropped) = match (unit_at(rest, at), unit_at(rest, at + ESCAPE_BYTES)) {
            (Some(0xd800..=0xdbff), Some(0xdc00..=0xdfff)) => (2 * ESCAPE_BYTES, 0),
            (Some(0xd800..=0xdfff), _) => (0, ESCAPE_BYTES),
            _ => (if rest[at..].starts_with(r"\\") { 2 } else { 1 }, 0),
        };
        repaired += &rest[..at + kept];
        repaired += if dropped > 0 { r"\uFFFD" } else { "" };
        rest = &rest[at + kept + dropped..];
    }
    repaired + rest
}

/// Returns the body of the answer to a request.
pub fn response(id: &Value, outcome: Result<impl Serialize, RpcError>) -> Body {
    #[derive(Serialize)]
    struct Success<'a, T> {
        jsonrpc: &'a str,
        id: &'a Value,
        result: T,
    }
    match outcome {
        Ok(result) => serde_json::to_vec(&Success { jsonrpc: VERSION, id, result }),
        Err(error) => {
            let error = json!({ "code": error.code(), "message": error.to_string() });
            serde_json::to_vec(&json!({ "jsonrpc": VERSION, "id": id, "error": error }))
        }
    }
}

/// Returns the body of an answer that is an error.
pub fn failure(id: &Value, error: RpcError) -> Body {
    response(id, Err::<(), _>(error))
}

/// Returns the body of a request to the client.
pub fn request(id: u64, method: &str, params: &Value) -> Body {
    serde_json::to_vec(&json!({ "jsonrpc": VERSION, "id": id, "method": method, "params": params }))
}

/// Returns the body of a notification.
pub fn notification(method: &str, params: impl Serialize) -> Body {
    #[derive(Serialize)]
    struct Notification<'a, T> {
        jsonrpc: &'a str,
        method: &'a str,
        params: T,
    }
    serde_json::to_vec(&Notification { jsonrpc: VERSION, method, params })
}
