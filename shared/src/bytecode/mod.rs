//! Bytecode: its instructions, its file, and the checks that make a file safe to run.
//!
//! The assembler fills a [`Draft`] and encodes it. The runtime decodes and verifies the bytes into
//! a [`Module`]. `docs/format.md` describes the file byte by byte.

pub mod code;
mod disassemble;
mod error;
mod format;
mod lines;
mod module;
mod names;
mod pool;
mod verify;

pub use error::LoadError;
pub use format::{DebugData, Draft, HEADER_BYTES, MAGIC, VERSION, declared_length};
pub use lines::LineRuns;
pub use module::Module;
