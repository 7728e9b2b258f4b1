//! Streams and files on Linux, macOS and their relatives.
//!
//! A parent process may leave a stream in non-blocking mode. That mode is shared with the parent,
//! so it is not changed here. Instead, a read or a write waits until the stream is ready.

use std::fs::File;
use std::io::{self, ErrorKind};
use std::os::fd::{AsFd, BorrowedFd};

use nix::libc::{EINVAL, ENOSYS, ENOTSUP, ENOTTY, EOPNOTSUPP};
use nix::poll::{PollFd, PollFlags, PollTimeout, poll};

/// The errors with which a file system says that it lacks an operation.
pub const UNSUPPORTED: &[i32] = &[EINVAL, ENOSYS, ENOTSUP, ENOTTY, EOPNOTSUPP];

/// Returns whether this is a file on a disk, and not a pipe or a device.
pub fn is_regular_file(file: &File) -> bool {
    file.metadata().is_ok_and(|metadata| metadata.is_file())
}

pub fn read_stdin(buffer: &mut [u8]) -> io::Result<usize> {
    let stream = io::stdin();
    retry(stream.as_fd(), PollFlags::POLLIN, || Ok(nix::unistd::read(&stream, buffer)?))
}

pub fn write_stdout(bytes: &[u8]) -> io::Result<usize> {
    write(io::stdout(), bytes)
}

pub fn write_stderr(bytes: &[u8]) -> io::Result<usize> {
    write(io::stderr(), bytes)
}

fn write(stream: impl AsFd, bytes: &[u8]) -> io::Result<usize> {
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
