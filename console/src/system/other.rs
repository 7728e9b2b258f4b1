//! Any other system, such as a browser. The playground uses only the text of diagnostics there.

use std::fs::File;
use std::io::{self, Read, Write};

/// The errors with which a file system says that it lacks an operation.
pub const UNSUPPORTED: &[i32] = &[];

/// Returns whether this is a file on a disk, and not a pipe or a device.
pub fn is_regular_file(file: &File) -> bool {
    file.metadata().is_ok_and(|metadata| metadata.is_file())
}

pub fn read_stdin(buffer: &mut [u8]) -> io::Result<usize> {
    io::stdin().read(buffer)
}

pub fn write_stdout(bytes: &[u8]) -> io::Result<usize> {
    let count = io::stdout().write(bytes)?;
    io::stdout().flush().map(|()| count)
}

pub fn write_stderr(bytes: &[u8]) -> io::Result<usize> {
    io::stderr().write(bytes)
}
