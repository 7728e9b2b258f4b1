//! JSON-RPC 2.0, with the framing of the Language Server Protocol: headers, an empty line, a body.
//!
//! The `lsp-server` crate is not used for this. It stops reading at the first malformed message,
//! and allocates as much memory as a `Content-Length` asks for.

use std::io::{self, BufRead, Read, Write};

use lsp_types::error_codes::{REQUEST_CANCELLED, REQUEST_FAILED, SERVER_NOT_INITIALIZED};
use serde::Serialize;
use serde_json::{Value, json};
use shared::internal::check_available;

const VERSION: &str = "2.0";

const MAX_BODY_BYTES: u64 = 64 << 20;

/// A text is copied as it is decoded, and its lines get an index.
const COPIES_OF_A_BODY: usize = 8;

/// Only this much of the end of a header line is kept, so a line of any length takes little memory.
const KEPT_LINE_BYTES: usize = 1024;

const LENGTH_HEADER: &str = "content-length:";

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
    /// There was no memory to read a message about this document.
    TooLarge {
        uri: String,
    },
    /// The id is null unless it could be read.
    Malformed {
        id: Value,
        error: RpcError,
    },
}

impl Message {
    fn parse(body: &[u8]) -> Self {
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

/// Why a message gets an error as its answer.
#[derive(Debug, thiserror::Error)]
pub enum RpcError {
    #[error("a message must start with a `Content-Length` of at most {MAX_BODY_BYTES} bytes")]
    BadHeader,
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
    fn code(&self) -> i64 {
        match self {
            Self::BadHeader | Self::NotJson(_) => -32700,
            Self::InvalidRequest(_) => -32600,
            Self::UnknownMethod(_) => -32601,
            Self::InvalidParams(_) => -32602,
            Self::NotInitialized => SERVER_NOT_INITIALIZED,
            Self::Cancelled => REQUEST_CANCELLED,
            Self::Refused(_) => REQUEST_FAILED,
        }
    }
}

/// Reads the next message, or returns `None` at the end of the input. After a bad header it skips
/// to the next `Content-Length`.
pub fn read_message(input: &mut impl BufRead) -> io::Result<Option<Message>> {
    let mut length = None;
    let mut has_header = false;
    loop {
        let Some(line) = read_line_end(input)? else { return Ok(None) };
        // The rest of a bad message may come before the header, on the same line.
        if let Some((_, value)) = line.rsplit_once(LENGTH_HEADER) {
            length = value.trim().parse::<u64>().ok();
        }
        if line.is_empty() && has_header {
            break;
        }
        has_header |= !line.is_empty();
    }
    let Some(length) = length.filter(|&length| length <= MAX_BODY_BYTES) else {
        return Ok(Some(Message::Malformed { id: Value::Null, error: RpcError::BadHeader }));
    };
    if check_available(length as usize * COPIES_OF_A_BODY).is_err() {
        return skip_body(input, length).map(Some);
    }
    let mut body = Vec::with_capacity(length as usize);
    input.by_ref().take(length).read_to_end(&mut body)?;
    Ok((body.len() as u64 == length).then(|| Message::parse(&body)))
}

/// Looks only at the two ends of a body, where the URI stands beside the long text.
fn skip_body(input: &mut impl BufRead, length: u64) -> io::Result<Message> {
    const END_BYTES: u64 = 4096;
    let mut body = input.take(length);
    let mut ends = Vec::new();
    body.by_ref().take(END_BYTES).read_to_end(&mut ends)?;
    io::copy(&mut body.by_ref().take(length.saturating_sub(2 * END_BYTES)), &mut io::sink())?;
    body.read_to_end(&mut ends)?;
    let uri = String::from_utf8_lossy(&ends).split_once("\"uri\"").and_then(|(_, rest)| {
        serde_json::Deserializer::from_str(rest.trim_start().strip_prefix(':')?)
            .into_iter()
            .next()?
            .ok()
    });
    let error = RpcError::InvalidRequest("the message is too large for the memory");
    Ok(uri.map_or(Message::Malformed { id: Value::Null, error }, |uri| Message::TooLarge { uri }))
}

pub fn write_frame(output: &mut impl Write, body: &[u8]) -> io::Result<()> {
    write!(output, "Content-Length: {}\r\n\r\n", body.len())?;
    output.write_all(body)?;
    output.flush()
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

/// Returns the end of the next line, in lower case and without blanks around it.
fn read_line_end(input: &mut impl BufRead) -> io::Result<Option<String>> {
    let mut line = Vec::new();
    while !line.ends_with(b"\n") {
        line.drain(..line.len().saturating_sub(KEPT_LINE_BYTES));
        let mut piece = input.by_ref().take(KEPT_LINE_BYTES as u64);
        if piece.read_until(b'\n', &mut line)? == 0 {
            return Ok(None);
        }
    }
    Ok(Some(String::from_utf8_lossy(line.trim_ascii()).to_ascii_lowercase()))
}
