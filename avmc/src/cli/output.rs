//! Writing bytecode without losing anything: not the source, and not an older output.

use std::fs::{self, File, Metadata};
use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};

use avm_cli::Failure;
use same_file::Handle;

/// Writes `bytecode`, which was made from the file `source`, to `path`. Either may be `-`.
pub fn write(path: &Path, bytecode: &[u8], source: &Path) -> Result<(), Failure> {
    let name = path.display();
    let destination = identify(path, Handle::stdout);
    if destination.is_some() && destination == identify(source, Handle::stdin) {
        return Err(Failure::new("usage", format!("the output `{name}` is the source itself"))
            .with_help("name another file with `-o`"));
    }
    if is_stdout(path) {
        return write_stream(io::stdout(), bytecode)?.map_err(Failure::writing);
    }
    let written = match fs::metadata(path) {
        Ok(old) if old.is_file() && !links_from(path).any(is_descriptor) => {
            replace(path, bytecode, Some(old))
        }
        // A device, a pipe or a file that the shell has opened must not be replaced. A folder gives
        // its own error.
        Ok(_) => match File::options().append(true).open(path) {
            Ok(file) => write_stream(file, bytecode)?,
            Err(error) => Err(error),
        },
        Err(error) if error.kind() == io::ErrorKind::NotFound => replace(path, bytecode, None),
        Err(error) => Err(error),
    };
    written.map_err(|error| match error.kind() {
        io::ErrorKind::BrokenPipe => Failure::ClosedPipe,
        _ => Failure::new("io", format!("cannot write `{name}`: {error}")),
    })
}

pub fn is_stdout(path: &Path) -> bool {
    ["-", "/dev/stdout", "/dev/fd/1"].iter().any(|name| path == *name)
}

fn is_descriptor(path: PathBuf) -> bool {
    path.starts_with("/dev/fd") || path.starts_with("/proc")
}

/// The regular file behind `path`, under whatever spelling or link.
fn identify(path: &Path, standard_stream: fn() -> io::Result<Handle>) -> Option<Handle> {
    if path == "-" {
        let is_file =
            |handle: &Handle| handle.as_file().metadata().is_ok_and(|found| found.is_file());
        return standard_stream().ok().filter(is_file);
    }
    // Opening a named pipe would block.
    path.is_file().then(|| Handle::from_path(path).ok())?
}

fn write_stream(mut out: impl Write + IsTerminal, bytes: &[u8]) -> Result<io::Result<()>, Failure> {
    if out.is_terminal() {
        return Err(Failure::new("usage", "bytecode is not written to a terminal")
            .with_help("name a file with `-o`, or pipe it to `avmrt -`"));
    }
    Ok(out.write_all(bytes).and_then(|()| out.flush()))
}

/// Writes a new file beside the old one, and renames it into place.
fn replace(path: &Path, bytes: &[u8], old: Option<Metadata>) -> io::Result<()> {
    let path = links_from(path).last().unwrap_or_default();
    let folder = path.parent().unwrap_or(Path::new(""));
    // Created like any other file, since `tempfile`'s own are private to their owner.
    let mut file =
        tempfile::Builder::new().prefix(".avmc").make_in(folder, |new| File::create_new(new))?;
    file.as_file_mut().write_all(bytes)?;
    if let Some(old) = old {
        file.as_file().set_permissions(old.permissions())?;
    }
    file.persist(path)?;
    Ok(())
}

/// `path`, and each place that it leads to in turn, even if no file is at the last one yet.
fn links_from(path: &Path) -> impl Iterator<Item = PathBuf> {
    const MAX_LINKS: usize = 64;
    let follow = |link: &PathBuf| Some(link.parent()?.join(fs::read_link(link).ok()?));
    std::iter::successors(Some(path.to_owned()), follow).take(MAX_LINKS)
}
