//! Bytecode: its instructions, its file, and the checks that make a file safe to run.
//!
//! The assembler fills in the [`Sections`] and encodes them. The runtime decodes and verifies the bytes into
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
pub use format::{
    DebugData, EncodeError, HEADER_BYTES, Sections, declared_length, encode_text, is_bytecode,
};
pub use lines::LineRuns;
pub use module::Module;
pub use names::{MisspeltName, NameList, misspelt_names};
pub use pool::{PackedOperand, PoolView, pack, pack_as, unpack};
pub use verify::bit_mask;
