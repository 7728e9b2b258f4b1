//! Where the bytecode goes.

use std::fs::{self, File};
use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};

use avm_console::{Failure, Stdout, descriptor_number, is_regular_file, write_file};
use same_file::Handle;
use shared::internal::is_bytecode;

/// Returns the output for `source` when `-o` is not given.
///
/// # Errors
///
/// The source is a device or an open descriptor, so no file can be written beside it.
pub fn default_path(source: &Path) -> Result<PathBuf, Failure> {
    if source == "-" {
        return Ok(source.into());
    }
    if is_device(source) || descriptor_number(source).is_some() {
        let message = format!("the bytecode cannot be written beside `{}`", source.display());
        return Err(Failure::new("usage", message)
            .with_help("name an output file with `-o`, or standard output with `-o -`"));
    }
    Ok(source.with_extension("avmb"))
}

/// Writes `bytecode`, which was made from the file `source`, to `path`. Either may be `-`.
///
/// # Errors
///
/// `path` is a source file or a terminal, or writing fails.
pub fn write(path: &Path, bytecode: &[u8], source: &Path) -> Result<(), Failure> {
    let destination = identify(path, Handle::stdout);
    if destination.is_some() && destination == identify(source, Handle::stdin) {
        let message = format!("the output `{}` is the source itself", path.display());
        return Err(Failure::new("usage", message).with_help("name another file with `-o`"));
    }
    refuse_terminal(path)?;
    if path == "-" {
        return Stdout.write_all(bytecode).map_err(Failure::writing);
    }
    write_file(path, bytecode, is_bytecode)
}

/// Keeps bytecode off a terminal.
///
/// # Errors
///
/// `path` is a terminal.
pub fn refuse_terminal(path: &Path) -> Result<(), Failure> {
    if is_terminal(path) {
        return Err(Failure::new("usage", "bytecode is not written to a terminal")
            .with_help("name a file with `-o`, or pipe it to `avmrt -`"));
    }
    Ok(())
}

pub fn is_stdout(path: &Path) -> bool {
    path == "-" || descriptor_number(path) == Some(1)
}

fn is_terminal(path: &Path) -> bool {
    if is_stdout(path) {
        return io::stdout().is_terminal();
    }
    is_device(path) && File::options().append(true).open(path).is_ok_and(|file| file.is_terminal())
}

fn is_device(path: &Path) -> bool {
    #[cfg(unix)]
    let is_device = |kind| std::os::unix::fs::FileTypeExt::is_char_device(&kind);
    #[cfg(not(unix))]
    let is_device = |kind: fs::FileType| !kind.is_file() && !kind.is_dir();
    fs::metadata(path).is_ok_and(|found| is_device(found.file_type()))
}

/// Returns the regular file that `path` leads to, in a form that is equal for all of its names.
fn identify(path: &Path, standard_stream: fn() -> io::Result<Handle>) -> Option<Handle> {
    if path == "-" {
        return standard_stream().ok().filter(|handle| is_regular_file(handle.as_file()));
    }
    // Opening a named pipe would block.
    path.is_file().then(|| Handle::from_path(path).ok())?
}
