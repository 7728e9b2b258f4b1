//! The operands of `text`. In the file each is its length in 32 bits, and then its bytes.

use std::ops::Range;

use super::error::LoadError;
use crate::memory::try_push;

const LENGTH_BYTES: usize = size_of::<u32>();

/// The bytes that stand for `text` in the file.
pub fn encode_text(text: &[u8]) -> impl Iterator<Item = u8> {
    (text.len() as u32).to_le_bytes().into_iter().chain(text.iter().copied())
}

/// Where each text is in `section`.
pub(super) fn locate(section: &[u8]) -> Result<Vec<Range<u32>>, LoadError> {
    let mut texts = Vec::new();
    let mut position = 0;
    while position < section.len() {
        let start = position + LENGTH_BYTES;
        let length = section[position..].first_chunk().map(|&bytes| u32::from_le_bytes(bytes));
        let Some(length) = length.filter(|&length| length as usize <= section.len() - start) else {
            return Err(LoadError::malformed(format!("text {} is cut short", texts.len())));
        };
        position = start + length as usize;
        try_push(&mut texts, start as u32..position as u32)?;
    }
    Ok(texts)
}
