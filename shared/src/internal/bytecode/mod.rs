//! Bytecode: its instructions, its file, and the checks that make a file safe to run.
//!
//! The assembler fills a [`Sections`] and encodes it. The runtime decodes and verifies the bytes into
//! a [`Module`]. `docs/format.md` describes the file byte by byte.

pub mod code;
mod disassemble;
mod format;
mod lines;
mod module;
mod names;
mod pool;
mod verify;

pub use format::{DebugData, HEADER_BYTES, MAGIC, Sections, VERSION, declared_length};
pub use lines::LineRuns;
pub use module::Module;
