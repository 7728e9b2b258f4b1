//! Moving values in and out, for `read`, `write` and `dump`.

use std::fmt::Write as _;
use std::io::{self, Read, Write};

use shared::Operand;
use shared::internal::{Readable, write_operand};

use super::input::Input;
use crate::halt::Halt;
use crate::state::Core;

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

    /// `std` rounds the exact value, with ties to even, as C does.
    #[inline(never)]
    pub fn write_fixed(
        &mut self,
        value: Operand,
        decimals: usize,
        out: &mut dyn Write,
    ) -> io::Result<()> {
        self.text.clear();
        write!(self.text, "{:.decimals$}", value.to_f64()).map_err(io::Error::other)?;
        out.write_all(self.text.as_bytes())
    }

    #[inline(never)]
    pub fn write(&mut self, value: Operand, out: &mut dyn Write) -> io::Result<()> {
        self.text.clear();
        write_operand(value, &mut self.text).map_err(io::Error::other)?;
        out.write_all(self.text.as_bytes())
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
