//! Bytecode: its instructions, its file, and the checks that make a file safe to run.
//!
//! The assembler fills in the [`Sections`] and encodes them. The runtime decodes and verifies the bytes into
//! a [`Module`]. `docs/format.md` describes the file byte by byte.

pub mod code;
mod disassemble;
mod error;
mod format;
mod header;
mod lines;
mod misspelt;
mod module;
mod names;
mod pool;
mod texts;
mod verify;

pub use error::LoadError;
pub use format::{DebugData, EncodeError, Sections};
pub use header::{HEADER_BYTES, declared_length, is_bytecode};
pub use lines::LineRuns;
pub use misspelt::{MisspeltName, misspelt_names};
pub use module::Module;
pub use names::NameList;
pub use pool::PoolView;
pub use texts::encode_text;
