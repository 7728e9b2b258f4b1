//! Every cap of the language, in one place.

/// The largest source or bytecode file, in bytes.
pub const MAX_FILE_BYTES: usize = 1 << 30;

/// Registers written as an integer literal, from `int8(0)` to `int8(15)`.
pub const NUMBERED_REGISTERS: usize = 16;

/// Registers written as a name. They are numbered after the others.
pub const MAX_NAMED_REGISTERS: usize = 240;

/// All registers: as many as one byte can select.
pub const REGISTERS: usize = NUMBERED_REGISTERS + MAX_NAMED_REGISTERS;

/// The backward jumps a run may take unless told otherwise.
pub const DEFAULT_FUEL: u64 = 1_000_000_000;

/// The values the stack may hold unless told otherwise.
pub const DEFAULT_MAX_STACK: usize = 1 << 24;

/// The diagnostics reported for a file unless told otherwise.
pub const DEFAULT_MAX_ERRORS: usize = 1000;

/// The newest format version that this release reads.
pub const LATEST_VERSION: u16 = 1;
