//! The parameters that this server reads.
//!
//! Those of `lsp-types` refuse a URI with a blank or a bracket in it, which some editors send. Here
//! a URI is only a name. Leaving out the unused fields also makes the build shorter.

use lsp_types::{Position, Range, ReferenceContext, TextDocumentContentChangeEvent, TextEdit};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::rpc::RpcError;

pub fn read<P: DeserializeOwned>(params: &Value) -> Result<P, RpcError> {
    P::deserialize(params).map_err(RpcError::InvalidParams)
}

/// The parameters of any message about one document.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct About {
    pub text_document: Identifier,
}

#[derive(Deserialize)]
pub struct Identifier {
    pub uri: String,
    pub version: Option<i64>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Open {
    pub text_document: Contents,
}

#[derive(Deserialize)]
pub struct Contents {
    pub text: String,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Change {
    pub content_changes: Vec<TextDocumentContentChangeEvent>,
}

/// A request about all of a document.
#[derive(Deserialize)]
pub struct Whole {}

#[derive(Deserialize)]
pub struct At {
    pub position: Position,
}

#[derive(Deserialize)]
pub struct Within {
    pub range: Range,
}

#[derive(Deserialize)]
pub struct References {
    pub position: Position,
    pub context: Option<ReferenceContext>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Rename {
    pub position: Position,
    pub new_name: String,
}

#[derive(Deserialize)]
pub struct CodeActions {
    pub range: Range,
    #[serde(default)]
    pub context: CodeActionFilter,
}

#[derive(Default, Deserialize)]
pub struct CodeActionFilter {
    pub only: Option<Vec<String>>,
}

#[derive(Deserialize)]
pub struct Command {
    pub command: String,
    pub arguments: [OfferedFix; 1],
}

/// A quick fix as the argument of a command. The client sends it back unchanged.
#[derive(Deserialize, Serialize)]
pub struct OfferedFix {
    pub uri: String,
    pub version: Option<i64>,
    pub edit: TextEdit,
}
