//! Running the commands in a folder of their own.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use tempfile::TempDir;

pub struct Sandbox {
    folder: TempDir,
    /// The home folder of the commands, so that they never touch the real one.
    home: TempDir,
}

#[derive(Debug)]
pub struct Finished {
    pub status: i32,
    pub bytes: Vec<u8>,
    pub stdout: String,
    pub stderr: String,
}

fn binaries() -> &'static Path {
    Path::new(env!("CARGO_BIN_EXE_avm")).parent().unwrap()
}

/// A build for another processor runs only in the emulator that `AVM_EMULATOR` names.
fn starter_of(binary: PathBuf) -> Command {
    let Some(emulator) = std::env::var_os("AVM_EMULATOR") else { return Command::new(binary) };
    let mut command = Command::new(emulator);
    command.arg(binary);
    command
}

/// Under `nohup` or in the background, the tests start with some signals ignored, and the commands
/// would inherit that. A handler that does nothing has the same effect here, and is not inherited.
#[cfg(unix)]
fn stop_passing_on_ignored_signals() {
    use std::sync::Arc;
    use std::sync::atomic::AtomicBool;

    use signal_hook::consts::{SIGHUP, SIGINT, SIGQUIT};
    for signal in [SIGHUP, SIGINT, SIGQUIT] {
        if avm_console::is_signal_ignored(signal) {
            signal_hook::flag::register(signal, Arc::new(AtomicBool::new(false))).unwrap();
        }
    }
}

impl Sandbox {
    /// A folder with these files in it.
    pub fn with(files: &[(&str, &str)]) -> Self {
        #[cfg(unix)]
        stop_passing_on_ignored_signals();
        let sandbox = Self { folder: TempDir::new().unwrap(), home: TempDir::new().unwrap() };
        files.iter().for_each(|(name, contents)| sandbox.write(name, contents));
        sandbox
    }

    /// A folder with this source as `p.avm`, and its bytecode as `p.avmb`.
    pub fn with_program(source: &str) -> Self {
        let sandbox = Self::with(&[("p.avm", source)]);
        sandbox.run("avmc p.avm").says(0, &[]);
        sandbox
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn home(&self) -> &Path {
        self.home.path()
    }

    pub fn write(&self, name: impl AsRef<Path>, contents: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(&name).parent().unwrap()).unwrap();
        fs::write(self.path(name), contents).unwrap();
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    /// The names in the folder, in order.
    pub fn files(&self) -> Vec<String> {
        let entries = fs::read_dir(self.path("")).unwrap();
        let mut names: Vec<String> =
            entries.map(|entry| entry.unwrap().file_name().to_string_lossy().into()).collect();
        names.sort();
        names
    }

    /// One of the project's commands, from words that are separated by blanks.
    pub fn command(&self, line: &str) -> Command {
        let mut words = line.split_whitespace();
        let binary =
            binaries().join(words.next().unwrap()).with_extension(std::env::consts::EXE_EXTENSION);
        assert!(
            binary.exists(),
            "run `cargo test` on the whole workspace, which builds {binary:?}"
        );
        let mut command = self.prepare(starter_of(binary));
        command.args(words);
        command
    }

    pub fn run(&self, line: &str) -> Finished {
        self.pipe(line, "")
    }

    pub fn pipe(&self, line: &str, input: impl AsRef<[u8]>) -> Finished {
        Finished::of(&mut self.command(line), input.as_ref())
    }

    #[cfg(unix)]
    pub fn shell(&self, script: &str) -> Finished {
        Finished::of(&mut self.shell_command(script), b"")
    }

    #[cfg(unix)]
    pub fn shell_command(&self, script: &str) -> Command {
        let mut command = self.prepare(Command::new("sh"));
        command.args(["-c", script]);
        command
    }

    /// Runs a script that file permissions apply to, even if the tests run as root. It may be unable
    /// to reach the build folder, so copy the commands that it needs into this one.
    #[cfg(unix)]
    pub fn shell_without_root(&self, script: &str) -> Finished {
        const NOBODY: u32 = 65534;
        let mut command = self.shell_command(script);
        if self.shell("id -u").stdout == "0\n" {
            std::os::unix::process::CommandExt::uid(&mut command, NOBODY);
        }
        Finished::of(&mut command, b"")
    }

    fn prepare(&self, mut command: Command) -> Command {
        let inherited = std::env::var_os("PATH").unwrap_or_default();
        let folders = [binaries().into()].into_iter().chain(std::env::split_paths(&inherited));
        command.current_dir(self.path("")).env("PATH", std::env::join_paths(folders).unwrap());
        command.env_remove("NO_COLOR").env_remove("CLICOLOR_FORCE");
        for name in ["HOME", "USERPROFILE", "APPDATA", "LOCALAPPDATA"] {
            command.env(name, self.home());
        }
        for kind in ["CACHE", "CONFIG", "DATA", "STATE"] {
            command.env_remove(format!("XDG_{kind}_HOME"));
        }
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }
}

impl Finished {
    fn of(command: &mut Command, input: &[u8]) -> Self {
        let mut child = command.spawn().unwrap();
        let mut stdin = child.stdin.take().unwrap();
        let output = std::thread::scope(|scope| {
            scope.spawn(move || stdin.write_all(input));
            child.wait_with_output().unwrap()
        });
        Self {
            status: output.status.code().expect("it was killed by a signal"),
            stdout: String::from_utf8_lossy(&output.stdout).into(),
            stderr: String::from_utf8(output.stderr).unwrap(),
            bytes: output.stdout,
        }
    }

    /// Asserts success with exactly this output, and nothing on standard error.
    #[track_caller]
    pub fn prints(&self, expected: &str) {
        assert_eq!((self.status, &*self.stdout, &*self.stderr), (0, expected, ""));
    }

    /// Asserts this status, and that standard error has each of these pieces.
    #[track_caller]
    pub fn says(&self, status: i32, pieces: &[&str]) -> &Self {
        assert_eq!(self.status, status, "{self:#?}");
        for piece in pieces {
            assert!(self.stderr.contains(piece), "no {piece:?} in:\n{}", self.stderr);
        }
        self
    }
}
