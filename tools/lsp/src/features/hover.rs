//! What the word under the cursor means.

use avmc::internal::analysis::describe;
use lsp_types::{Hover, HoverContents, MarkupContent, MarkupKind};

use crate::capabilities::Client;
use crate::document::Document;
use crate::params::At;

pub fn hover(document: &Document, At { position }: At, client: Client) -> Option<Hover> {
    let word = document.word_at(position)?;
    let text = document.text.slice(word.position);
    let value = describe(word, text, document.outline(), || document.steps())?;
    let kind = if client.has_markdown { MarkupKind::Markdown } else { MarkupKind::PlainText };
    Some(Hover {
        contents: HoverContents::Markup(MarkupContent { kind, value }),
        range: Some(document.text.range(word.position)),
    })
}
