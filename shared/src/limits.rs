//! Every cap of the language, in one place.

/// The largest source or bytecode file, in bytes.
pub const MAX_FILE_BYTES: usize = 1 << 30;

/// Registers written as an integer literal, from `int8(0)` to `int8(15)`.
pub const NUMBERED_REGISTERS: usize = 16;

/// Registers written as a name. They are numbered after the others.
pub const MAX_NAMED_REGISTERS: usize = 240;

/// All registers: as many as one byte can select.
pub const REGISTERS: usize = NUMBERED_REGISTERS + MAX_NAMED_REGISTERS;

/// Array names: as many as one byte can select.
pub const MAX_ARRAYS: usize = 256;

/// The elements of one array: `len` gives an `int32`.
pub const MAX_ARRAY_LENGTH: usize = i32::MAX as usize;

/// The names of host functions: as many as one byte can select.
pub const MAX_HOST_FUNCTIONS: usize = 256;

/// The most decimals that `write` prints.
pub const MAX_DECIMALS: usize = 20;

/// The longest number in the input, in bytes.
pub const MAX_NUMBER_BYTES: usize = 1000;

/// The backward jumps and calls that a run may take unless told otherwise.
pub const DEFAULT_FUEL: u64 = 1_000_000_000;

/// The values the stack may hold unless told otherwise.
pub const DEFAULT_MAX_STACK: usize = 1 << 24;

/// The calls that may wait to return, in the commands.
pub const COMMAND_MAX_CALLS: usize = 1 << 20;

/// The bytes in all arrays together, in the commands.
pub const COMMAND_MAX_MEMORY: usize = 1 << 30;

/// The calls that may wait to return, in the library. It is small so that a host that sets only the
/// fuel and the stack limit is still safe.
pub const LIBRARY_MAX_CALLS: usize = 1 << 16;

/// The bytes in all arrays together, in the library. It is small for the same reason.
pub const LIBRARY_MAX_MEMORY: usize = 1 << 20;

/// The assembler stops reading after more lines with errors than this.
pub const MAX_FAULTY_LINES: usize = 1_000_000;

/// The diagnostics reported for a file unless told otherwise.
pub const DEFAULT_MAX_ERRORS: usize = 1000;

/// The newest format version that this release reads.
pub const LATEST_VERSION: u16 = 4;
