//! Any bytes as valid UTF-8, when they come in pieces that may end inside a character.

/// Converts the pieces of one stream.
#[derive(Default)]
pub struct ValidText {
    /// The start of a character whose other bytes have not come yet.
    unfinished: Vec<u8>,
}

impl ValidText {
    /// Returns the text that these bytes complete, with U+FFFD for what cannot be part of any.
    pub fn convert(&mut self, piece: &[u8]) -> String {
        let mut bytes = std::mem::take(&mut self.unfinished);
        bytes.extend(piece);
        let invalid_end = bytes.utf8_chunks().last().map_or(&[][..], |chunk| chunk.invalid());
        if str::from_utf8(invalid_end).is_err_and(|error| error.error_len().is_none()) {
            self.unfinished = bytes.split_off(bytes.len() - invalid_end.len());
        }
        String::from_utf8_lossy(&bytes).into_owned()
    }
}

#[cfg(test)]
mod tests {
    use super::ValidText;

    #[test]
    fn the_text_does_not_depend_on_where_the_pieces_end() {
        let bytes = ["aé€🦀".as_bytes(), b"\xff\x80b\xe2\x82c\xf0\xc3\xa9\xed\xa0\x80."].concat();
        for length in 1..=bytes.len() {
            let mut text = ValidText::default();
            let converted: String = bytes.chunks(length).map(|piece| text.convert(piece)).collect();
            assert_eq!(converted, String::from_utf8_lossy(&bytes), "pieces of {length}");
        }
    }

    #[test]
    fn only_the_start_of_a_character_is_held_back() {
        assert_eq!(ValidText::default().convert(b"a\xe2\x82"), "a");
        assert_eq!(ValidText::default().convert(b"a\xff"), "a\u{fffd}");
    }
}
