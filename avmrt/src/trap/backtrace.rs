//! The calls that a trap happened in.

use shared::internal::Module;
use shared::internal::code::LONG_WORDS;

/// The callers that are kept. The rest are only counted.
const MAX_CALLERS: usize = 20;

/// A `call` that had not returned when a [`Trap`](crate::Trap) happened.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Caller {
    /// Its source line, unless the program is stripped.
    pub line: Option<u32>,
    /// Its offset, as the disassembly shows it.
    pub offset: usize,
    /// How many calls in a row it made. It is above 1 in a recursion.
    pub count: usize,
}

/// The innermost callers. Outside a call this does not allocate.
pub fn callers(return_offsets: &[u32], module: &Module) -> Box<[Caller]> {
    let caller = |run: &[u32]| {
        let offset = run[0] as usize - LONG_WORDS;
        Caller { line: module.line(offset), offset, count: run.len() }
    };
    return_offsets.chunk_by(|a, b| a == b).rev().take(MAX_CALLERS).map(caller).collect()
}
