//! The life cycle of the server, and the documents that are open.

use std::collections::{BTreeSet, HashMap};
use std::io::{self, Write};
use std::ops::ControlFlow;

use lsp_types::{LogMessageParams, MessageType};
use serde_json::Value;

use crate::capabilities::{self, Client};
use crate::document::Document;
use crate::editor::EditorProcess;
use crate::features::diagnostics::Publication;
use crate::features::{fixes, tokens};
use crate::inbox::Inbox;
use crate::params::{About, Change, Identifier, Open, read};
use crate::request::Request;
use crate::rpc::{self, Message, RpcError, failure};
use crate::text::Text;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    Starting,
    Running(Client),
    ShutDown,
}

pub struct Server<W> {
    output: W,
    is_strict: bool,
    phase: Phase,
    documents: HashMap<String, Document>,
    /// The documents that have changed since their diagnostics were published.
    changed: BTreeSet<String>,
    editor: Option<EditorProcess>,
    requests_sent: u64,
}

impl<W: Write> Server<W> {
    pub fn new(output: W, is_strict: bool, editor: Option<EditorProcess>) -> Self {
        Self {
            output,
            is_strict,
            phase: Phase::Starting,
            documents: HashMap::new(),
            changed: BTreeSet::new(),
            editor,
            requests_sent: 0,
        }
    }

    pub fn is_shut_down(&self) -> bool {
        self.phase == Phase::ShutDown
    }

    pub fn has_lost_editor(&self) -> bool {
        self.editor.is_some_and(EditorProcess::has_ended)
    }

    /// Handles one message, after which those in `inbox` came. It breaks at `exit`.
    pub fn handle(&mut self, message: Message, inbox: &mut Inbox) -> io::Result<ControlFlow<()>> {
        match message {
            Message::Request { id, method, params } => {
                let mut is_cancelled = || method.starts_with("textDocument/") && inbox.cancels(&id);
                // A client that has an answer then also has the diagnostics of the same text.
                if !is_cancelled() {
                    self.publish_diagnostics()?;
                }
                // That may have taken long enough for the user to type on.
                let body = match is_cancelled() {
                    true => failure(&id, RpcError::Cancelled)?,
                    false => self.respond(&id, method, &params)?,
                };
                rpc::write_frame(&mut self.output, &body)?;
            }
            Message::Notification { method, .. } if method == "exit" => {
                return Ok(ControlFlow::Break(()));
            }
            Message::Notification { method, params } if matches!(self.phase, Phase::Running(_)) => {
                // A notification has no answer, so its error goes to the editor's log.
                if let Err(error) = self.synchronize(&method, &params) {
                    let message = format!("{method}: {error}");
                    let log = LogMessageParams { typ: MessageType::ERROR, message };
                    let body = rpc::notification("window/logMessage", log)?;
                    rpc::write_frame(&mut self.output, &body)?;
                }
            }
            Message::Malformed { id, error } => {
                rpc::write_frame(&mut self.output, &failure(&id, error)?)?;
            }
            Message::Notification { .. } | Message::Response => {}
        }
        Ok(ControlFlow::Continue(()))
    }

    /// Publishes the diagnostics of each document that has changed or was closed.
    pub fn publish_diagnostics(&mut self) -> io::Result<()> {
        for uri in std::mem::take(&mut self.changed) {
            let params = self.documents.get(&uri).map_or(Publication::empty(&uri), Publication::of);
            let body = rpc::notification("textDocument/publishDiagnostics", params)?;
            rpc::write_frame(&mut self.output, &body)?;
        }
        Ok(())
    }

    fn respond(&mut self, id: &Value, method: String, params: &Value) -> io::Result<Vec<u8>> {
        let invalid = |reason| failure(id, RpcError::InvalidRequest(reason));
        let body = match (self.phase, method.as_str()) {
            (Phase::Starting, "initialize") => {
                let client = Client::of(params);
                self.phase = Phase::Running(client);
                self.editor =
                    self.editor.or(params["processId"].as_u64().and_then(EditorProcess::find));
                rpc::response(id, Ok(capabilities::announce(client, &tokens::legend())))
            }
            (Phase::Starting, _) => failure(id, RpcError::NotInitialized),
            (Phase::Running(_), "initialize") => invalid("the server is already initialized"),
            (Phase::Running(_), "shutdown") => {
                self.phase = Phase::ShutDown;
                rpc::response(id, Ok(()))
            }
            (Phase::Running(_), "workspace/executeCommand") => {
                let edit = read(params).and_then(|it| fixes::edit_of_command(it, &self.documents));
                if let Ok(edit) = &edit {
                    self.send_request("workspace/applyEdit", edit)?;
                }
                rpc::response(id, edit.map(drop))
            }
            (Phase::Running(client), _) => {
                Request { id, params, documents: &self.documents }.route(method, client)
            }
            (Phase::ShutDown, _) => invalid("the server is shut down"),
        };
        Ok(body?)
    }

    fn send_request(&mut self, method: &str, params: &Value) -> io::Result<()> {
        self.requests_sent += 1;
        rpc::write_frame(&mut self.output, &rpc::request(self.requests_sent, method, params)?)
    }

    /// Follows the editor's documents. Other notifications are ignored, as the protocol allows.
    fn synchronize(&mut self, method: &str, params: &Value) -> Result<(), RpcError> {
        let identifier = || read::<About>(params).map(|about| about.text_document);
        let (Identifier { uri, version }, text) = match method {
            "textDocument/didOpen" => {
                (identifier()?, Some(Text::new(read::<Open>(params)?.text_document.text)))
            }
            "textDocument/didChange" => {
                let identifier = identifier()?;
                let changes = read::<Change>(params)?.content_changes;
                let Some(old) = self.documents.remove(&identifier.uri) else {
                    return Err(RpcError::InvalidRequest("the document is not open"));
                };
                (identifier, Some(changes.into_iter().fold(old.text, Text::changed)))
            }
            "textDocument/didClose" => (identifier()?, None),
            _ => return Ok(()),
        };
        self.changed.insert(uri.clone());
        match text.map(|text| Document::new(uri.clone(), version, text, self.is_strict)) {
            Some(document) => self.documents.insert(uri, document),
            None => self.documents.remove(&uri),
        };
        Ok(())
    }
}
