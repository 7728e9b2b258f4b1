//! The standard streams, as every command should use them.

use std::io::{self, IsTerminal, Write};
use std::sync::LazyLock;
use std::sync::atomic::{AtomicBool, Ordering};

use same_file::Handle;

use crate::system;

/// Whether the last byte on standard output was something other than a line end.
static IS_MID_LINE: AtomicBool = AtomicBool::new(false);

/// Whether standard output and standard error go to the same terminal, pipe or file.
static ARE_MERGED: LazyLock<bool> = LazyLock::new(|| {
    io::stdout().is_terminal() && io::stderr().is_terminal()
        || matches!((Handle::stdout(), Handle::stderr()), (Ok(out), Ok(err)) if out == err)
});

/// Standard output, without a buffer.
#[derive(Clone, Copy, Debug)]
pub struct Stdout;

/// Standard error, without a buffer. If it goes to the same place as [`Stdout`], and that stopped
/// in the middle of a line, it starts a new line first.
#[derive(Clone, Copy, Debug)]
pub struct Stderr;

impl Write for Stdout {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let count = system::write_stdout(bytes)?;
        if let Some(&last) = bytes[..count].last() {
            IS_MID_LINE.store(last != b'\n', Ordering::Relaxed);
        }
        Ok(count)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Write for Stderr {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if IS_MID_LINE.swap(false, Ordering::Relaxed) && *ARE_MERGED {
            system::write_stderr(b"\n")?;
        }
        system::write_stderr(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
