//! Writing an output file without losing a source file or the previous output.

use std::fs::{self, File, Metadata};
use std::io::{self, ErrorKind, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use crate::status::Failure;
use crate::stream::{Stderr, Stdout};
use crate::system;

/// How much of an existing file is read to recognise it.
const MAX_HEAD_BYTES: u64 = 1024;
const MAX_LINKS: usize = 64;

/// Writes `contents` to `path`, following links.
///
/// A regular file is replaced in one step, and keeps its permissions. If its folder or its file
/// system does not allow that, it is overwritten in place. A device, a pipe or an open descriptor
/// such as `/dev/fd/3` is appended to.
///
/// # Errors
///
/// [`check_replaceable`] refuses the path, or writing fails.
pub fn write_file(
    path: &Path,
    contents: &[u8],
    is_our_output: impl FnOnce(&[u8]) -> bool,
) -> Result<(), Failure> {
    check_replaceable(path, is_our_output)?;
    let written = match (descriptor_number(path), fs::metadata(path)) {
        (Some(1), _) => Stdout.write_all(contents),
        (Some(2), _) => Stderr.write_all(contents),
        (None, Ok(old)) if old.is_file() => replace_or_overwrite(path, contents, Some(&old)),
        (None, Err(error)) if error.kind() == ErrorKind::NotFound => {
            replace_or_overwrite(path, contents, None)
        }
        // For a folder or an unusable path, opening gives the error.
        _ => File::options().append(true).open(path).and_then(|mut file| file.write_all(contents)),
    };
    written.map_err(|error| match error.kind() {
        ErrorKind::BrokenPipe => Failure::ClosedPipe,
        _ => Failure::new("io", format!("cannot write `{}`: {error}", path.display())),
    })
}

/// Protects source files from a mistake such as `-o *.avm`. [`write_file`] does this itself; call
/// it directly to refuse before a long job.
///
/// # Errors
///
/// `path` leads to an existing file whose name ends in `.avm`, in any letter case, and
/// `is_our_output` does not recognise the first 1,024 bytes of that file.
pub fn check_replaceable(
    path: &Path,
    is_our_output: impl FnOnce(&[u8]) -> bool,
) -> Result<(), Failure> {
    let has_source_name =
        |path: PathBuf| path.as_os_str().as_encoded_bytes().to_ascii_lowercase().ends_with(b".avm");
    if !path.is_file() || descriptor_number(path).is_some() || !links(path).any(has_source_name) {
        return Ok(());
    }
    let mut head = Vec::new();
    let read = File::open(path).and_then(|file| file.take(MAX_HEAD_BYTES).read_to_end(&mut head));
    if read.is_ok() && is_our_output(&head) {
        return Ok(());
    }
    let message = format!("the output `{}` would replace a source file", path.display());
    Err(Failure::new("usage", message).with_help("name another output, or delete that file first"))
}

/// Returns the number of the open descriptor that `path` stands for: 1 for `/dev/stdout`, or 63 for
/// `/dev/fd/63`.
pub fn descriptor_number(path: &Path) -> Option<u32> {
    links(path).find_map(|path| {
        let number = path.file_name()?.to_str()?.parse().ok()?;
        // Other paths in `/proc`, such as `/proc/self/cwd`, lead to ordinary folders.
        let folder = fs::canonicalize(Path::new(".").join(path.parent()?)).ok()?;
        let is_in_proc = folder.starts_with("/proc") && folder.ends_with("fd");
        (is_in_proc || folder == Path::new("/dev/fd")).then_some(number)
    })
}

/// `path`, and then the target of each link in turn. The last one may not exist.
fn links(path: &Path) -> impl Iterator<Item = PathBuf> {
    let follow = |link: &PathBuf| Some(link.parent()?.join(fs::read_link(link).ok()?));
    std::iter::successors(Some(path.to_owned()), follow).take(MAX_LINKS)
}

fn replace_or_overwrite(path: &Path, contents: &[u8], old: Option<&Metadata>) -> io::Result<()> {
    use ErrorKind::{PermissionDenied, ReadOnlyFilesystem, ResourceBusy};
    let old_length = old.map_or(0, Metadata::len);
    replace(path, contents, old).or_else(|error| match error.kind() {
        // The folder is read-only, or the file is mounted on its own, as in a container.
        PermissionDenied | ReadOnlyFilesystem | ResourceBusy => {
            overwrite(path, contents, old_length)
        }
        // Some network shares cannot rename a file, or set its permissions.
        _ if is_unsupported(&error) => overwrite(path, contents, old_length),
        _ => Err(error),
    })
}

/// Writes a new file beside the old one, and renames it into place.
fn replace(path: &Path, contents: &[u8], old: Option<&Metadata>) -> io::Result<()> {
    // Otherwise Ctrl-C could leave the temporary file behind.
    #[cfg(unix)]
    let _blocked = crate::signal::BlockedSignals::new()?;
    let path = links(path).last().unwrap_or_default();
    let folder = path.parent().unwrap_or(Path::new(""));
    // `File::create_new` gives the usual permissions. Those of `tempfile` allow only the owner.
    let mut file =
        tempfile::Builder::new().prefix(".avm").make_in(folder, |new| File::create_new(new))?;
    if let Some(old) = old {
        file.as_file().set_permissions(old.permissions())?;
    }
    file.as_file_mut().write_all(contents)?;
    // Otherwise a power cut after the rename could leave an empty file.
    sync(file.as_file())?;
    file.persist(path)?;
    Ok(())
}

/// Writes the end first, so that a full disk or a size limit stops it before the old bytes change.
fn overwrite(path: &Path, contents: &[u8], old_length: u64) -> io::Result<()> {
    // Otherwise Ctrl-C could leave the file half written.
    #[cfg(unix)]
    let _blocked = crate::signal::BlockedSignals::new()?;
    let mut file = File::options().write(true).create(old_length == 0).open(path)?;
    let middle = old_length.min(contents.len().saturating_sub(1) as u64);
    let (start, end) = contents.split_at(middle as usize);
    file.seek(SeekFrom::Start(middle))?;
    file.write_all(end).inspect_err(|_| drop(file.set_len(old_length)))?;
    file.rewind()?;
    file.write_all(start)?;
    file.set_len(contents.len() as u64)?;
    sync(&file)
}

/// Waits until the data is on the disk, as far as the file system supports that.
fn sync(file: &File) -> io::Result<()> {
    let synced = file.sync_all();
    // On macOS that also empties the drive's own cache, which a share cannot. It may still `fsync`.
    #[cfg(target_vendor = "apple")]
    let synced = match synced {
        Err(error) if is_unsupported(&error) => nix::unistd::fsync(file).map_err(io::Error::from),
        other => other,
    };
    synced.or_else(|error| if is_unsupported(&error) { Ok(()) } else { Err(error) })
}

/// Whether the file system lacks an operation, as opposed to having failed at it.
fn is_unsupported(error: &io::Error) -> bool {
    error.raw_os_error().is_some_and(|code| system::UNSUPPORTED.contains(&code))
}
