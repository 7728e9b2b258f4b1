//! The life cycle of the server, and the documents that are open.

use std::collections::{BTreeSet, HashMap};
use std::io::{self, Write};
use std::ops::ControlFlow;

use lsp_types::{LogMessageParams, MessageType};
use serde_json::Value;

use crate::capabilities::{self, Client};
use crate::document::{Document, Text};
use crate::features::annotations;
use crate::features::diagnostics::{self, Publication};
use crate::inbox::Inbox;
use crate::params::{About, Change, Identifier, Open, read};
use crate::request::Request;
use crate::rpc::{self, Body, Message, RpcError, failure};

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
                match is_cancelled() {
                    true => self.send(failure(&id, RpcError::Cancelled))?,
                    false => self.respond(&id, method, &params)?,
                }
            }
            Message::Notification { method, .. } if method == "exit" => {
                return Ok(ControlFlow::Break(()));
            }
            Message::Notification { method, params } if matches!(self.phase, Phase::Running(_)) => {
                // A notification has no answer, so its error goes to the editor's log.
                if let Err(error) = self.synchronize(&method, &params) {
                    let message = format!("{method}: {error}");
                    let log = LogMessageParams { typ: MessageType::ERROR, message };
                    self.send(rpc::notification("window/logMessage", log))?;
                }
            }
            Message::TooLarge { uri } => {
                let mut document =
                    Document::new(uri.clone(), None, Text::new(String::new()), self.is_strict);
                document.fits = false;
                self.changed.insert(uri.clone());
                self.documents.insert(uri, document);
            }
            Message::Malformed { id, error } => self.send(failure(&id, error))?,
            Message::Notification { .. } | Message::Response => {}
        }
        Ok(ControlFlow::Continue(()))
    }

    /// Publishes the diagnostics of each document that has changed or was closed.
    pub fn publish_diagnostics(&mut self) -> io::Result<()> {
        for uri in std::mem::take(&mut self.changed) {
            let params = Publication::of(&uri, self.documents.get(&uri));
            self.send(rpc::notification("textDocument/publishDiagnostics", params))?;
        }
        Ok(())
    }

    fn respond(&mut self, id: &Value, method: String, params: &Value) -> io::Result<()> {
        let invalid = |reason| failure(id, RpcError::InvalidRequest(reason));
        let body = match (self.phase, method.as_str()) {
            (Phase::Starting, "initialize") => {
                let client = Client::of(params);
                self.phase = Phase::Running(client);
                self.editor =
                    self.editor.or(params["processId"].as_u64().and_then(EditorProcess::find));
                rpc::response(id, Ok(capabilities::announce(client, &annotations::token_legend())))
            }
            (Phase::Starting, _) => failure(id, RpcError::NotInitialized),
            (Phase::Running(_), "initialize") => invalid("the server is already initialized"),
            (Phase::Running(_), "shutdown") => {
                self.phase = Phase::ShutDown;
                rpc::response(id, Ok(()))
            }
            (Phase::Running(_), "workspace/executeCommand") => {
                let edit =
                    read(params).and_then(|it| diagnostics::edit_of_command(it, &self.documents));
                if let Ok(edit) = &edit {
                    self.requests_sent += 1;
                    self.send(rpc::request(self.requests_sent, "workspace/applyEdit", edit))?;
                }
                rpc::response(id, edit.map(drop))
            }
            (Phase::Running(client), _) => {
                Request { id, params, documents: &self.documents }.route(method, client)
            }
            (Phase::ShutDown, _) => invalid("the server is shut down"),
        };
        self.send(body)
    }

    fn send(&mut self, body: Body) -> io::Result<()> {
        rpc::write_frame(&mut self.output, &body?)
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

/// The editor's process. If it crashes while a child of it keeps the input open, only its end tells
/// the server to stop.
#[derive(Clone, Copy)]
pub struct EditorProcess(i32);

impl EditorProcess {
    /// Returns `None` for a process that cannot be seen, as when the server runs in a container.
    pub fn find(id: u64) -> Option<Self> {
        let process = Self(i32::try_from(id).ok().filter(|&id| id > 0)?);
        (!process.has_ended()).then_some(process)
    }

    #[cfg(unix)]
    pub fn has_ended(self) -> bool {
        // Without a signal, this only asks whether the process exists.
        nix::sys::signal::kill(nix::unistd::Pid::from_raw(self.0), None) == Err(nix::Error::ESRCH)
    }

    /// Here no process can be seen, so none is ever found.
    #[cfg(not(unix))]
    pub fn has_ended(self) -> bool {
        self.0 > 0
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    Starting,
    Running(Client),
    ShutDown,
}
