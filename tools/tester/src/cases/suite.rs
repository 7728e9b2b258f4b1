//! Finding scripts: in this binary, or in files and folders.

use std::ffi::OsStr;
use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use avm_console::{Console, Failure, Place, Report, Severity};
use include_dir::Dir;

use crate::cases::feature::Feature;
use crate::cases::script::Script;

const MAX_SCRIPT_BYTES: u64 = 1 << 24;

/// Returns the project's own language tests.
pub fn built_in(suite: &Dir<'_>) -> Result<Vec<Script>, Failure> {
    let files = suite.dirs().flat_map(Dir::files);
    let scripts = files.map(|file| {
        let mut script = parse(file.path(), file.contents().into())?;
        script.optional_features = Feature::all_in(&script.case.program);
        Ok(script)
    });
    scripts.collect()
}

/// Returns the scripts at these paths. A folder stands for every `.avm` file below it.
pub fn read(paths: &[PathBuf], console: &Console) -> Result<Vec<Script>, Failure> {
    let mut scripts = Vec::new();
    paths.iter().try_for_each(|path| gather(path, &mut scripts, console))?;
    Ok(scripts)
}

fn gather(path: &Path, scripts: &mut Vec<Script>, console: &Console) -> Result<(), Failure> {
    let unreadable = |error| Failure::reading(path.display(), &error);
    if !path.is_dir() {
        let script = parse(path, read_file(path).map_err(unreadable)?)?;
        warn_of_misspellings(path, &script, console);
        scripts.push(script);
        return Ok(());
    }
    let entries =
        fs::read_dir(path).and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
    let mut entries: Vec<PathBuf> = entries.map_err(unreadable)?;
    entries.sort();
    // A link to a folder may lead in a circle.
    entries.retain(|entry| {
        if entry.is_dir() {
            !entry.is_symlink()
        } else {
            entry.extension() == Some(OsStr::new("avm"))
        }
    });
    entries.iter().try_for_each(|entry| gather(entry, scripts, console))
}

fn warn_of_misspellings(path: &Path, script: &Script, console: &Console) {
    for &(line, name) in &script.misspellings {
        console.report(&Report {
            severity: Severity::Warning,
            code: "unknown-directive",
            message: "this comment is not a directive, so it checks nothing",
            place: Some(Place { file: &path.to_string_lossy(), line: Some(line), column: None }),
            help: Some(&format!("did you mean `; {name}:`?")),
            ..Report::default()
        });
    }
}

fn read_file(path: &Path) -> io::Result<Vec<u8>> {
    let mut source = Vec::new();
    File::open(path)?.take(MAX_SCRIPT_BYTES + 1).read_to_end(&mut source)?;
    if source.len() as u64 > MAX_SCRIPT_BYTES {
        return Err(io::Error::other("a script may be at most 16 MiB"));
    }
    Ok(source)
}

/// A script's group is the folder that it is in.
fn parse(path: &Path, source: Vec<u8>) -> Result<Script, Failure> {
    let group =
        path.parent().and_then(Path::file_name).unwrap_or(OsStr::new(".")).to_string_lossy();
    let name = path.file_stem().unwrap_or_default().to_string_lossy();
    Script::parse(&group, &name, source).map_err(|error| {
        Failure::new("usage", format!("cannot use the script `{}`: {error}", path.display()))
    })
}
