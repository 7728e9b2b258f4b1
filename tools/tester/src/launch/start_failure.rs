//! Saying why the tested program cannot be started.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use avm_console::Failure;

/// The system reads no more of a `#!` line than this.
const MAX_LINE_BYTES: u64 = 256;

/// The error for a file that the system cannot run: `ERROR_BAD_EXE_FORMAT` or `ENOEXEC`. On
/// Windows, which does not read `#!` lines, that includes scripts.
const NOT_A_PROGRAM: i32 = if cfg!(windows) { 193 } else { 8 };

/// Explains why the system refused to start `program`.
pub fn refused(program: &Path, error: &io::Error) -> Failure {
    let failure = cannot_start(program, error);
    match error.kind() {
        io::ErrorKind::Interrupted => Failure::new("io", "the tests were interrupted"),
        _ if error.raw_os_error() == Some(NOT_A_PROGRAM) => failure.with_help(format!(
            "build it on this machine; for a script, write `--against INTERPRETER --arg {}`",
            program.display()
        )),
        // The system gives this error for a missing interpreter too.
        io::ErrorKind::NotFound if locate(program).is_some() => {
            let interpreter = interpreter_line(program)
                .and_then(|line| line.split_whitespace().next().map(String::from));
            with_crlf(program).unwrap_or_else(|| match interpreter {
                Some(name) => {
                    cannot_start(program, format!("its `#!` line names `{name}`, which is missing"))
                        .with_help("install that interpreter, or correct the first line")
                }
                None => cannot_start(program, "the loader that it was linked with is missing")
                    .with_help("build it again on this machine"),
            })
        }
        io::ErrorKind::NotFound if program.to_string_lossy().contains(' ') => {
            failure.with_help("give each argument of the program with `--arg`")
        }
        io::ErrorKind::NotFound if is_bare_name(program) => {
            failure.with_help(format!("for a file in this folder, write `./{}`", program.display()))
        }
        _ => failure,
    }
}

/// Explains a shell or `env` that started, but could not run a command and wrote `stderr`.
pub fn command_not_run(program: &Path, stderr: &[u8]) -> Failure {
    let message = String::from_utf8_lossy(stderr);
    with_crlf(program)
        .unwrap_or_else(|| cannot_start(program, message.lines().next().unwrap_or_default()))
}

/// Returns the failure for a script whose `#!` line ends in CRLF, if it is one.
pub fn with_crlf(program: &Path) -> Option<Failure> {
    interpreter_line(program)?.ends_with('\r').then(|| {
        cannot_start(program, "its `#!` line ends in CRLF, and the CR is read as part of it")
            .with_help("save the script with LF line ends")
    })
}

fn cannot_start(program: &Path, cause: impl std::fmt::Display) -> Failure {
    Failure::new("io", format!("cannot start `{}`: {cause}", program.display()))
}

/// Returns what follows `#!` on the first line of the file.
fn interpreter_line(program: &Path) -> Option<String> {
    let mut start = Vec::new();
    File::open(locate(program)?).ok()?.take(MAX_LINE_BYTES).read_to_end(&mut start).ok()?;
    Some(String::from_utf8_lossy(start.strip_prefix(b"#!")?).split('\n').next()?.into())
}

/// Returns the file that the system would start.
fn locate(program: &Path) -> Option<PathBuf> {
    if !is_bare_name(program) {
        return program.is_file().then(|| program.into());
    }
    let folders = std::env::var_os("PATH")?;
    std::env::split_paths(&folders).map(|folder| folder.join(program)).find(|path| path.is_file())
}

fn is_bare_name(program: &Path) -> bool {
    program.parent() == Some(Path::new(""))
}
