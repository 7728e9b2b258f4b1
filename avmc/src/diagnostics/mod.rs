//! Errors and warnings: their public form, their wording, and the edits that repair them.

pub mod diagnostic;
pub mod explain;
pub mod fix;
pub mod position;
