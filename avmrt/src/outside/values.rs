//! Moving values in and out, for `read`, `write` and `dump`.

use std::fmt::{self, Write as _};
use std::io::{self, Read, Write};

use shared::Operand;
use shared::internal::{Readable, write_operand};

use super::input::Input;
use crate::halt::Halt;
use crate::state::Core;

/// The longest text of a number: the 309 digits of the largest `double`, a sign, and 20 decimals.
const MAX_TEXT_BYTES: usize = 336;

/// Gathers the text of a number, so that it takes one write and no allocation.
struct NumberText {
    bytes: [u8; MAX_TEXT_BYTES],
    length: usize,
}

impl fmt::Write for NumberText {
    #[inline]
    fn write_str(&mut self, piece: &str) -> fmt::Result {
        let room = self.bytes.get_mut(self.length..self.length + piece.len()).ok_or(fmt::Error)?;
        room.copy_from_slice(piece.as_bytes());
        self.length += piece.len();
        Ok(())
    }
}

/// Prints a value with this many decimals, or else as `dump` does.
#[inline(never)]
pub fn write_number(
    value: Operand,
    decimals: Option<usize>,
    out: &mut dyn Write,
) -> io::Result<()> {
    let mut text = NumberText { bytes: [0; _], length: 0 };
    let written = match (decimals, value.to_i64()) {
        (None, _) | (Some(0), Some(_)) => write_operand(value, &mut text),
        (Some(decimals), Some(integer)) => write!(text, "{integer}.{:0decimals$}", 0),
        // `std` rounds the exact value, with ties to even, as C does.
        (Some(decimals), None) => write!(text, "{:.decimals$}", value.to_f64()),
    };
    written.map_err(io::Error::other)?;
    out.write_all(&text.bytes[..text.length])
}

impl Core {
    /// Pushes the next value of the input, and returns whether there was one.
    #[inline(never)]
    pub fn read(
        &mut self,
        readable: Readable,
        input: &mut Input<dyn Read + '_>,
        out: &mut dyn Write,
    ) -> Result<bool, Halt> {
        let Some((value, length)) = input.peek(readable, out)? else { return Ok(false) };
        self.stack.push(value)?;
        input.consume(length);
        Ok(true)
    }

    #[inline(never)]
    pub fn dump(&mut self, out: &mut dyn Write) -> io::Result<()> {
        const VALUES_PER_WRITE: usize = 1024;
        for values in self.stack.values().rchunks(VALUES_PER_WRITE) {
            self.text.clear();
            for &value in values.iter().rev() {
                write_operand(value, &mut self.text).map_err(io::Error::other)?;
                self.text.push('\n');
            }
            out.write_all(self.text.as_bytes())?;
        }
        Ok(())
    }
}
