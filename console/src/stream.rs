//! The standard streams, as every command should use them.

use std::collections::VecDeque;
use std::fs::File;
use std::io::{self, IsTerminal, Read, Seek, Write};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{LazyLock, Mutex, MutexGuard, PoisonError};

use same_file::Handle;

use crate::system;

/// Whether the last byte on standard output was something other than a line end.
static IS_MID_LINE: AtomicBool = AtomicBool::new(false);

/// Whether standard output and standard error go to the same terminal, pipe or file.
static ARE_MERGED: LazyLock<bool> = LazyLock::new(|| {
    io::stdout().is_terminal() && io::stderr().is_terminal()
        || matches!((Handle::stdout(), Handle::stderr()), (Ok(out), Ok(err)) if out == err)
});

/// Standard input, which a source and the input of its program may share.
///
/// Whoever reads from it gets a large piece, and so takes bytes that are meant for the next reader.
/// Those are put back.
#[derive(Clone, Copy, Debug)]
pub struct Stdin;

/// Standard output, without a buffer.
#[derive(Clone, Copy, Debug)]
pub struct Stdout;

/// Standard error, without a buffer. If it goes to the same place as [`Stdout`], and that stopped
/// in the middle of a line, it starts a new line first.
#[derive(Clone, Copy, Debug)]
pub struct Stderr;

impl Stdin {
    /// Returns it as a file, if it is a regular one. Both have the same position.
    pub fn as_file() -> Option<File> {
        let file = Handle::stdin().ok()?.as_file().try_clone().ok()?;
        system::is_regular_file(&file).then_some(file)
    }

    /// Takes back the last bytes that were read. In a file, the next command finds them too.
    pub fn put_back(bytes: &[u8]) {
        let seek_back = |mut file: File| file.seek_relative(-(bytes.len() as i64)).ok();
        if !bytes.is_empty() && Self::as_file().and_then(seek_back).is_none() {
            let queue = &mut leftover().bytes;
            queue.extend(bytes);
            queue.rotate_right(bytes.len());
        }
    }

    /// Drops the next byte if it is an LF. Whether a CR is a whole line end is then decided without
    /// waiting for that byte.
    pub fn skip_line_feed() {
        leftover().skips_line_feed = true;
    }

    /// Makes this command see nothing more of it than what was put back.
    pub fn close() {
        leftover().is_closed = true;
    }
}

impl Read for Stdin {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut leftover = leftover();
        let count = match &mut *leftover {
            Leftover { bytes, is_closed, .. } if *is_closed || !bytes.is_empty() => {
                bytes.read(buffer)?
            }
            _ => system::read_stdin(buffer)?,
        };
        if !(std::mem::take(&mut leftover.skips_line_feed) && buffer[..count].starts_with(b"\n")) {
            return Ok(count);
        }
        drop(leftover);
        buffer.copy_within(1..count, 0);
        if count > 1 { Ok(count - 1) } else { self.read(buffer) }
    }
}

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

/// What earlier readers have left for the next.
struct Leftover {
    bytes: VecDeque<u8>,
    skips_line_feed: bool,
    is_closed: bool,
}

fn leftover() -> MutexGuard<'static, Leftover> {
    static LEFTOVER: Mutex<Leftover> =
        Mutex::new(Leftover { bytes: VecDeque::new(), skips_line_feed: false, is_closed: false });
    LEFTOVER.lock().unwrap_or_else(PoisonError::into_inner)
}
