//! From a path to a program.

use std::fs::File;
use std::io::{self, IsTerminal, Read};
use std::path::Path;

use avm_console::{Failure, Stdin};
use shared::LoadError;
use shared::internal::{Buffer, HEADER_BYTES, declared_length};

use crate::program::{Program, load_buffer};

/// The program at `path`, and the name that diagnostics use for its file.
///
/// # Errors
///
/// The file cannot be read, or is not valid bytecode.
pub fn load(path: &Path) -> Result<(String, Program), Failure> {
    let (name, file) = if path == "-" {
        if io::stdin().is_terminal() {
            let failure = Failure::new("usage", "bytecode cannot be read from a terminal");
            return Err(failure.with_help("to type a program in, run `avm`"));
        }
        // Bytecode is read to its end, and a terminal is refused, so nothing is left as input.
        ("<stdin>".to_owned(), read(Stdin, 0))
    } else {
        let file = File::open(path).and_then(|file| read(&file, file.metadata()?.len()));
        (path.display().to_string(), file)
    };
    let file = file.map_err(|error| Failure::reading(&name, &error))?;
    match load_buffer(file) {
        Ok(program) => Ok((name, program)),
        Err(error) => Err(load_failure(&name, &error)),
    }
}

/// Reads the length that the header declares, and one byte more to detect a file that is too long.
/// The header may be wrong, so at most `size` bytes, the file's real size, are reserved in advance.
fn read(mut input: impl Read, size: u64) -> io::Result<Buffer<u8>> {
    let mut header = Vec::new();
    input.by_ref().take(HEADER_BYTES as u64).read_to_end(&mut header)?;
    let wanted = declared_length(&header).map_or(0, |length| length + 1);
    let mut file = Buffer::paged();
    let out_of_memory = |_| io::ErrorKind::OutOfMemory;
    file.reserve_exact(header.len()).map_err(out_of_memory)?;
    file.extend(&header);
    while file.len() < wanted {
        // A file is read in one piece. A pipe has no size, and gives little at a time.
        const PIPE_BYTES: u64 = 1 << 16;
        let start = file.len();
        let piece = size.checked_sub(start as u64).map_or(PIPE_BYTES, |rest| rest + 1);
        let piece = piece.min((wanted - start) as u64) as usize;
        file.reserve(piece).map_err(out_of_memory)?;
        file.set_length(start + piece);
        let count = input.read(&mut file[start..])?;
        file.set_length(start + count);
        if count == 0 {
            break;
        }
    }
    Ok(file)
}

/// Why the program called `name` could not be loaded.
pub fn load_failure(name: &str, error: &LoadError) -> Failure {
    let code = match error {
        LoadError::TooLarge => "too-large",
        LoadError::OutOfMemory => "io",
        _ => "bad-bytecode",
    };
    let failure = Failure::new(code, format!("cannot load `{name}`: {error}"));
    match error {
        LoadError::SourceText => {
            failure.with_help("assemble it with `avmc` first, or run it directly with `avm`")
        }
        LoadError::UnsupportedVersion { .. } => {
            failure.with_help("use a newer `avmrt`, or assemble the source again")
        }
        LoadError::Empty
        | LoadError::NotBytecode
        | LoadError::TooLarge
        | LoadError::OutOfMemory => failure,
        _ => failure.with_help("assemble the source again with `avmc`"),
    }
}
