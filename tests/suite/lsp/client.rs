//! A small editor.

use std::io::{BufRead, BufReader, Read, Write};
use std::process::Child;
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;

use serde_json::{Value, json};

use crate::support::Sandbox;

pub const URI: &str = "untitled:Untitled-1";
const PATIENCE: Duration = Duration::from_secs(120);

pub struct Client {
    child: Child,
    inbox: Receiver<Value>,
    version: u64,
    _sandbox: Sandbox,
}

pub fn position(line: u32, character: u32) -> Value {
    json!({ "line": line, "character": character })
}

/// The abilities of a client that takes quick fixes as edits.
pub fn with_literals() -> Value {
    let support = json!({ "codeActionKind": { "valueSet": ["quickfix"] } });
    json!({ "textDocument": { "codeAction": { "codeActionLiteralSupport": support } } })
}

pub fn everywhere() -> Value {
    json!({ "range": { "start": position(0, 0), "end": position(u32::MAX, 0) }, "context": {} })
}

/// The line, the start and the end of a range within one line.
pub fn span(range: &Value) -> (u64, u64, u64) {
    assert_eq!(range["start"]["line"], range["end"]["line"]);
    let number = |end: &str, field: &str| range[end][field].as_u64().unwrap();
    (number("start", "line"), number("start", "character"), number("end", "character"))
}

pub fn items(list: &Value) -> &[Value] {
    list.as_array().unwrap_or_else(|| panic!("{list} is not a list"))
}

/// One text field of each item of a list.
pub fn texts<'a>(list: &'a Value, field: &str) -> Vec<&'a str> {
    items(list).iter().map(|item| item[field].as_str().unwrap()).collect()
}

/// The text after a `WorkspaceEdit`.
pub fn edited(text: &str, edit: &Value) -> String {
    let units = |text: &str| text.encode_utf16().collect::<Vec<_>>();
    let mut lines: Vec<_> = text.split('\n').map(units).collect();
    for edit in items(&edit["changes"][URI]).iter().rev() {
        let (line, start, end) = span(&edit["range"]);
        let new = units(edit["newText"].as_str().unwrap());
        lines[line as usize].splice(start as usize..end as usize, new);
    }
    String::from_utf16(&lines.join(&u16::from(b'\n'))).unwrap()
}

fn read_message(output: &mut impl BufRead) -> Option<Value> {
    let mut header = String::new();
    while !header.ends_with("\r\n\r\n") {
        output.read_line(&mut header).ok().filter(|&count| count > 0)?;
    }
    let length = header.strip_prefix("Content-Length: ").unwrap().trim().parse().unwrap();
    Some(serde_json::from_reader(Read::take(output, length)).unwrap())
}

impl Client {
    /// A server that is not initialized yet.
    pub fn spawn(command: &str) -> Self {
        let sandbox = Sandbox::with(&[]);
        let mut child = sandbox.command(command).spawn().unwrap();
        let mut output = BufReader::new(child.stdout.take().unwrap());
        let (sender, inbox) = mpsc::channel();
        std::thread::spawn(move || {
            std::iter::from_fn(|| read_message(&mut output)).try_for_each(|each| sender.send(each))
        });
        Self { child, inbox, version: 0, _sandbox: sandbox }
    }

    pub fn start(command: &str, capabilities: Value) -> Self {
        let mut client = Self::spawn(command);
        client.request("initialize", json!({ "capabilities": capabilities }));
        client.notify("initialized", json!({}));
        client
    }

    /// A server with this text open.
    pub fn with(text: &str) -> Self {
        let mut client = Self::start("avm-lsp --stdio", with_literals());
        client.set_text(text);
        client
    }

    /// Opens or changes the document, and returns its diagnostics.
    pub fn set_text(&mut self, text: &str) -> Value {
        self.version += 1;
        let method = if self.version == 1 { "didOpen" } else { "didChange" };
        let params = match self.version {
            1 => json!({ "textDocument": { "uri": URI, "version": 1, "text": text } }),
            version => json!({
                "textDocument": { "uri": URI, "version": version },
                "contentChanges": [{ "text": text }],
            }),
        };
        self.notify(&format!("textDocument/{method}"), params);
        let mut published = self.receive()["params"].take();
        assert_eq!(published["uri"], json!(URI));
        assert_eq!(published["version"], json!(self.version));
        published["diagnostics"].take()
    }

    pub fn send_bytes(&mut self, bytes: impl AsRef<[u8]>) {
        self.child.stdin.as_ref().unwrap().write_all(bytes.as_ref()).unwrap();
    }

    pub fn send_body(&mut self, body: impl AsRef<[u8]>) {
        let header = format!("Content-Length: {}\r\n\r\n", body.as_ref().len());
        self.send_bytes([header.as_bytes(), body.as_ref()].concat());
    }

    pub fn notify(&mut self, method: &str, params: Value) {
        self.send_body(json!({ "jsonrpc": "2.0", "method": method, "params": params }).to_string());
    }

    #[track_caller]
    pub fn receive(&mut self) -> Value {
        let message = self.inbox.recv_timeout(PATIENCE).expect("the server sent nothing");
        assert_eq!(message["jsonrpc"], "2.0");
        message
    }

    /// The whole response.
    #[track_caller]
    pub fn request(&mut self, method: &str, params: Value) -> Value {
        let request = json!({ "jsonrpc": "2.0", "id": method, "method": method, "params": params });
        self.send_body(request.to_string());
        let response = self.receive();
        assert_eq!(response["id"], method, "{response}");
        response
    }

    /// The whole response to a request about the document.
    #[track_caller]
    pub fn try_ask(&mut self, method: &str, mut params: Value) -> Value {
        params["textDocument"] = json!({ "uri": URI });
        self.request(&format!("textDocument/{method}"), params)
    }

    #[track_caller]
    pub fn ask(&mut self, method: &str, params: Value) -> Value {
        let response = self.try_ask(method, params);
        response.get("result").unwrap_or_else(|| panic!("{response}")).clone()
    }

    #[track_caller]
    pub fn ask_at(&mut self, method: &str, line: u32, character: u32) -> Value {
        self.ask(method, json!({ "position": position(line, character) }))
    }

    pub fn close_input(&mut self) {
        self.child.stdin.take();
    }

    /// Waits for the server to end, with nothing more to say.
    pub fn exit_status(&mut self) -> Option<i32> {
        assert_eq!(self.inbox.recv_timeout(PATIENCE), Err(mpsc::RecvTimeoutError::Disconnected));
        self.child.wait().unwrap().code()
    }
}

impl Drop for Client {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}
