//! The life cycle of the server, and the documents that are open.

use std::collections::{BTreeSet, HashMap};
use std::io::{self, Write};
use std::ops::ControlFlow;

use lsp_types::{LogMessageParams, MessageType};
use serde_json::Value;

use crate::capabilities::{self, Client};
use crate::document::Document;
use crate::features::diagnostics::Publication;
use crate::features::tokens;
use crate::params::{About, Change, Identifier, Open, read};
use crate::request::Request;
use crate::rpc::{self, Body, Message, RpcError, failure};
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
}

impl<W: Write> Server<W> {
    pub fn new(output: W, is_strict: bool) -> Self {
        Self {
            output,
            is_strict,
            phase: Phase::Starting,
            documents: HashMap::new(),
            changed: BTreeSet::new(),
        }
    }

    pub fn is_shut_down(&self) -> bool {
        self.phase == Phase::ShutDown
    }

    /// Handles one message. It breaks at `exit`.
    pub fn handle(&mut self, message: Message) -> io::Result<ControlFlow<()>> {
        match message {
            Message::Request { id, method, params } => {
                // A client that has an answer then also has the diagnostics of the same text.
                self.publish_diagnostics()?;
                let body = self.respond(&id, method, &params)?;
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

    fn respond(&mut self, id: &Value, method: String, params: &Value) -> Body {
        let invalid = |reason| failure(id, RpcError::InvalidRequest(reason));
        match (self.phase, method.as_str()) {
            (Phase::Starting, "initialize") => {
                let client = Client::of(params);
                self.phase = Phase::Running(client);
                rpc::response(id, Ok(capabilities::announce(client, &tokens::legend())))
            }
            (Phase::Starting, _) => failure(id, RpcError::NotInitialized),
            (Phase::Running(_), "initialize") => invalid("the server is already initialized"),
            (Phase::Running(_), "shutdown") => {
                self.phase = Phase::ShutDown;
                rpc::response(id, Ok(()))
            }
            (Phase::Running(client), _) => {
                Request { id, params, documents: &self.documents }.route(method, client)
            }
            (Phase::ShutDown, _) => invalid("the server is shut down"),
        }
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
