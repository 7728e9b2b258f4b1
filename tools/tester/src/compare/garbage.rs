//! Telling an error message from freed memory, which is what a dangling pointer prints.

use crate::launch::process::Run;

/// Fewer in one word may be an `int8` that a message shows as a character.
const MIN_BYTES_IN_A_WORD: usize = 3;

/// Returns the bytes of `text` that are control characters or not UTF-8, except `known` ones.
pub fn odd_bytes(text: &[u8], known: &[u8]) -> Vec<u8> {
    let is_control = |byte: &u8| byte.is_ascii_control() && !byte.is_ascii_whitespace();
    let odd = text.utf8_chunks().flat_map(|chunk| {
        chunk.valid().bytes().filter(is_control).chain(chunk.invalid().iter().copied())
    });
    odd.filter(|byte| !known.contains(byte)).collect()
}

/// Returns whether a run wrote garbage. Odd bytes alone may be a message in an older encoding, so
/// where they leave a doubt, `again` repeats the run: addresses change, and a message does not.
pub fn is_in<E>(
    run: &Run,
    known: &[u8],
    again: impl FnOnce() -> Result<Run, E>,
) -> Result<bool, E> {
    let text_of = |run: &Run| [&run.stdout[..], b"\n", &run.stderr].concat();
    let text = text_of(run);
    let odd = odd_bytes(&text, known);
    if odd.is_empty() {
        return Ok(false);
    }
    let is_garbage = |word| {
        let odd = odd_bytes(word, known);
        odd.len() >= MIN_BYTES_IN_A_WORD && odd.iter().any(u8::is_ascii_control)
    };
    Ok(text.split(u8::is_ascii_whitespace).any(is_garbage)
        || odd_bytes(&text_of(&again()?), known) != odd)
}
