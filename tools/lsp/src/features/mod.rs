//! The answer to each kind of request.

pub mod annotations;
pub mod completion;
pub mod diagnostics;
pub mod names;
