//! The answer to each kind of request. Each is a function of one document.

pub mod completion;
pub mod diagnostics;
pub mod fixes;
pub mod hints;
pub mod hover;
pub mod names;
pub mod tokens;
