//! The standard streams, as every command should use them.
//!
//! A parent process may leave a stream in non-blocking mode. That mode is shared with the parent,
//! so it is not changed here. Instead, a read or a write waits until the stream is ready.

use std::io::{self, IsTerminal, Write};
use std::sync::LazyLock;
use std::sync::atomic::{AtomicBool, Ordering};

use same_file::Handle;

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
        let count = system::write(io::stdout(), bytes)?;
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
            system::write(io::stderr(), b"\n")?;
        }
        system::write(io::stderr(), bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[cfg(unix)]
pub mod system {
    use std::io::{self, ErrorKind};
    use std::os::fd::{AsFd, BorrowedFd};

    use nix::poll::{PollFd, PollFlags, PollTimeout, poll};

    pub fn read(stream: io::Stdin, buffer: &mut [u8]) -> io::Result<usize> {
        retry(stream.as_fd(), PollFlags::POLLIN, || Ok(nix::unistd::read(&stream, buffer)?))
    }

    pub fn write(stream: impl AsFd, bytes: &[u8]) -> io::Result<usize> {
        retry(stream.as_fd(), PollFlags::POLLOUT, || Ok(nix::unistd::write(&stream, bytes)?))
    }

    fn retry(
        stream: BorrowedFd<'_>,
        ready: PollFlags,
        mut transfer: impl FnMut() -> io::Result<usize>,
    ) -> io::Result<usize> {
        loop {
            match transfer() {
                Err(error) if error.kind() == ErrorKind::WouldBlock => {
                    // If the stream is broken, the next transfer reports it.
                    let _ = poll(&mut [PollFd::new(stream, ready)], PollTimeout::NONE);
                }
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                result => return result,
            }
        }
    }
}

#[cfg(not(unix))]
pub mod system {
    use std::io::{self, Read, Write};

    pub fn read(mut stream: io::Stdin, buffer: &mut [u8]) -> io::Result<usize> {
        stream.read(buffer)
    }

    pub fn write(mut stream: impl Write, bytes: &[u8]) -> io::Result<usize> {
        let count = stream.write(bytes)?;
        stream.flush().map(|()| count)
    }
}
