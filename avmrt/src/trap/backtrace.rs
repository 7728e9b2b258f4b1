//! The calls that a trap happened in.

use shared::internal::Module;
use shared::internal::code::LONG_WORDS;

/// The most callers that are listed. The rest are only counted.
pub const MAX_CALLERS: usize = 20;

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

/// Returns the [`MAX_CALLERS`] innermost callers, and then up to half as many outermost ones. Outside
/// a call this does not allocate.
pub fn callers(return_offsets: &[u32], module: &Module) -> Box<[Caller]> {
    let caller = |run: &[u32]| {
        let offset = run[0] as usize - LONG_WORDS;
        Caller { line: module.line(offset), offset, count: run.len() }
    };
    let mut runs = return_offsets.chunk_by(|a, b| a == b);
    let innermost: Vec<_> = runs.by_ref().rev().take(MAX_CALLERS).collect();
    let outermost: Vec<_> = runs.take(MAX_CALLERS / 2).collect();
    innermost.into_iter().chain(outermost.into_iter().rev()).map(caller).collect()
}
