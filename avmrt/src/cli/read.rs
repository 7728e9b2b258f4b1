//! From a path to a program.

use std::fs::File;
use std::io::{self, IsTerminal, Read};
use std::path::Path;

use avm_console::{Failure, Stdin};
use shared::LoadError;
use shared::internal::{HEADER_BYTES, declared_length};

use crate::program::Program;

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
    match Program::load(file) {
        Ok(program) => Ok((name, program)),
        Err(error) => Err(load_failure(&name, &error)),
    }
}

/// Reads the length that the header declares, and one byte more to detect a file that is too long.
/// The header may be wrong, so at most `size` bytes, the file's real size, are reserved in advance.
fn read(mut input: impl Read, size: u64) -> io::Result<Vec<u8>> {
    let mut file = Vec::new();
    input.by_ref().take(HEADER_BYTES as u64).read_to_end(&mut file)?;
    if let Ok(length) = declared_length(&file) {
        let rest = (length + 1).saturating_sub(HEADER_BYTES) as u64;
        file.try_reserve_exact(rest.min(size) as usize)?;
        input.take(rest).read_to_end(&mut file)?;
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
