//! From a path to a program, and the text to show for it.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use avm_console::{Console, Failure};
use avmc::Assembler;
use avmc::internal::{Source, build, split_lines};
use avmrt::Program;
use avmrt::internal::load_failure;
use shared::LoadError;
use shared::internal::{MAX_FILE_BYTES, is_bytecode};

use crate::listing::Listing;

/// A program that is ready to be debugged.
pub struct Loaded {
    /// The name of the file that was given.
    pub name: String,
    pub program: Program,
    pub listing: Listing,
    pub source: Option<Source>,
}

/// Loads source or bytecode. Returns `None` once the errors of a source are shown.
///
/// # Errors
///
/// The file cannot be read, is too large, or is not valid bytecode.
pub fn load(path: &Path, console: &Console) -> Result<Option<Loaded>, Failure> {
    if path == "-" {
        let failure = Failure::new("usage", "`avm-debug` needs standard input for its keys");
        return Err(failure.with_help("save the program in a file first"));
    }
    let name = path.display().to_string();
    let file = read(path).map_err(|error| Failure::reading(&name, &error))?;
    if file.len() > MAX_FILE_BYTES {
        return Err(load_failure(&name, &LoadError::TooLarge));
    }
    let verify = |bytecode: &[u8]| Program::load(bytecode).map_err(|it| load_failure(&name, &it));

    let is_named_as_bytecode = path.extension().is_some_and(|extension| extension == "avmb");
    let (program, found) = if is_bytecode(&file) || is_named_as_bytecode {
        let program = verify(&file)?;
        let found = program.source_name().and_then(|source| find_source(source, path, &file));
        (program, found)
    } else {
        let mut source = Source::from_contents(&name, file.clone());
        let Some(bytecode) = build(&mut source, Assembler::new(), console)? else {
            return Ok(None);
        };
        (verify(&bytecode)?, Some((source, file)))
    };
    let (source, text) = found.unzip();
    let listing = match text.as_deref().and_then(split_lines) {
        Some(lines) => Listing::of_source(&program, lines),
        None => Listing::of_bytecode(&program, &name),
    };
    Ok(Some(Loaded { name, program, listing, source }))
}

/// Reads one byte more than a file may have, to detect one that is too large.
fn read(path: &Path) -> io::Result<Vec<u8>> {
    let mut contents = Vec::new();
    File::open(path)?.take(MAX_FILE_BYTES as u64 + 1).read_to_end(&mut contents)?;
    Ok(contents)
}

/// Returns the source called `name` and its text, if it still assembles to exactly `bytecode`. It
/// is looked for from the current folder, and beside the bytecode, which is at `path`.
fn find_source(name: &str, path: &Path, bytecode: &[u8]) -> Option<(Source, Vec<u8>)> {
    let recorded = Path::new(name);
    let candidates = [recorded, &path.with_file_name(recorded.file_name()?)];
    // Reading a pipe or a device could wait forever.
    candidates.into_iter().filter(|candidate| candidate.is_file()).find_map(|candidate| {
        let text = read(candidate).ok()?;
        let mut source = Source::from_contents(name, text.clone());
        let assembly = source.assemble(Assembler::new()).ok()?.ok()?;
        (assembly.bytecode == bytecode).then_some((source, text))
    })
}
