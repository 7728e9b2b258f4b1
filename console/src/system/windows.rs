//! Streams and files on Windows.
//!
//! A pipe or a file carries bytes, as on other systems. A console carries UTF-16, which the standard
//! library converts from and to UTF-8.

use std::fs::File;
use std::io::{self, IsTerminal, Read, Write};
use std::os::windows::io::AsHandle;
use std::sync::{LazyLock, Mutex, PoisonError};

use crate::valid_text::ValidText;

const ERROR_INVALID_FUNCTION: i32 = 1;
const ERROR_NOT_SUPPORTED: i32 = 50;
const ERROR_INVALID_PARAMETER: i32 = 87;
const ERROR_CALL_NOT_IMPLEMENTED: i32 = 120;

/// The errors with which a file system says that it lacks an operation.
pub const UNSUPPORTED: &[i32] = &[
    ERROR_INVALID_FUNCTION,
    ERROR_NOT_SUPPORTED,
    ERROR_INVALID_PARAMETER,
    ERROR_CALL_NOT_IMPLEMENTED,
];

/// Returns whether this is a file on a disk, and not a pipe or a device.
pub fn is_regular_file(file: &File) -> bool {
    // Here, the metadata calls everything a file that is neither a folder nor a link.
    winapi_util::file::typ(file).is_ok_and(|kind| kind.is_disk())
        && file.metadata().is_ok_and(|metadata| metadata.is_file())
}

pub fn read_stdin(buffer: &mut [u8]) -> io::Result<usize> {
    // The standard library reads ahead, and then the position in a file is not that of its reader.
    static FILE: LazyLock<Option<File>> = LazyLock::new(|| {
        io::stdin().as_handle().try_clone_to_owned().ok().map(File::from).filter(is_regular_file)
    });
    match FILE.as_ref() {
        Some(mut file) => file.read(buffer),
        None => io::stdin().read(buffer),
    }
}

pub fn write_stdout(bytes: &[u8]) -> io::Result<usize> {
    static OUTPUT: LazyLock<Output> = LazyLock::new(|| Output::to(&io::stdout()));
    OUTPUT.write(io::stdout(), bytes)
}

pub fn write_stderr(bytes: &[u8]) -> io::Result<usize> {
    static OUTPUT: LazyLock<Output> = LazyLock::new(|| Output::to(&io::stderr()));
    OUTPUT.write(io::stderr(), bytes)
}

/// What a stream accepts.
enum Output {
    Bytes,
    /// A console refuses bytes that are not UTF-8, and `print` can write any byte.
    Text(Mutex<ValidText>),
}

impl Output {
    fn to(stream: &impl IsTerminal) -> Self {
        if stream.is_terminal() { Self::Text(Mutex::default()) } else { Self::Bytes }
    }

    fn write(&self, mut stream: impl Write, bytes: &[u8]) -> io::Result<usize> {
        let count = match self {
            Self::Bytes => stream.write(bytes)?,
            Self::Text(text) => {
                let mut text = text.lock().unwrap_or_else(PoisonError::into_inner);
                stream.write_all(text.convert(bytes).as_bytes())?;
                bytes.len()
            }
        };
        stream.flush().map(|()| count)
    }
}
