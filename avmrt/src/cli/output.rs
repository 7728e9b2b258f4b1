//! Standard output for a running program.

use std::io::{self, BufWriter, IsTerminal, StdoutLock, Write};

/// Buffers for a file or a pipe, and shows everything at once on a terminal.
#[derive(Debug)]
pub struct Output {
    buffer: BufWriter<StdoutLock<'static>>,
    is_terminal: bool,
    /// Whether the terminal's cursor is in the middle of a line.
    is_mid_line: bool,
}

impl Output {
    /// Takes hold of standard output.
    pub fn stdout() -> Self {
        let buffer = BufWriter::with_capacity(1 << 16, io::stdout().lock());
        Self { buffer, is_terminal: io::stdout().is_terminal(), is_mid_line: false }
    }

    /// Flushes, and sees to it that a message on the same terminal starts its own line.
    pub fn end_line_for_message(&mut self) -> io::Result<()> {
        self.flush()?;
        if std::mem::take(&mut self.is_mid_line) && io::stderr().is_terminal() {
            let _ = io::stderr().write_all(b"\n");
        }
        Ok(())
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.buffer.write_all(bytes)?;
        if self.is_terminal {
            self.is_mid_line = !bytes.ends_with(b"\n");
            self.buffer.flush()?;
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.buffer.flush()
    }
}
