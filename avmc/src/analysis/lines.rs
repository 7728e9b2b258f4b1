//! The lines of a source, exactly as the assembler reads them.

use crate::decode::{self, Framing, Lines};

/// Calls `visit` with the number, the code and the comment of each line. A source that the
/// assembler refuses as binary has no lines.
pub fn for_each_line(source: &str, mut visit: impl FnMut(u32, &str, &str)) {
    let Ok(mut lines) = Lines::new(source.as_bytes(), Framing::default()) else { return };
    while let Ok(Some(line)) = lines.next() {
        visit(line.number, &line.code_text(), &decode::text(line.comment));
    }
}
