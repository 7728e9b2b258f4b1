//! Giving a program to the tested VM, and repeating a run that may have been disturbed.

use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{PoisonError, RwLock};
use std::time::Duration;

use avm_console::Failure;
use bstr::ByteSlice;

use crate::data;
use crate::launch::ending::Ending;
use crate::launch::process::{self, Run};
use crate::launch::start_failure;
use crate::program::Input;

const FILE_NAME: &str = "program.avm";

/// The second try gets this many times the limit, and the limit once more for each
/// [`LINES_PER_TIMEOUT`] lines of the program.
const RETRY_FACTOR: f64 = 3.0;
const LINES_PER_TIMEOUT: f64 = 30.0;

pub struct Launcher {
    pub path: PathBuf,
    args: Vec<OsString>,
    pub timeout: Duration,
    /// Runs share this lock. A run that must be alone takes it for writing.
    turn: RwLock<()>,
    /// Set once the VM has failed beside other runs and passed alone. All runs share the caller's
    /// folder, so a VM that writes a file there disturbs itself.
    must_run_alone: AtomicBool,
    /// Set once the VM has needed the longer limit.
    is_slow: AtomicBool,
}

impl Launcher {
    pub fn new(path: &Path, args: &[OsString], timeout: Duration, jobs: usize) -> Self {
        Self {
            path: path.into(),
            args: args.into(),
            timeout,
            turn: RwLock::new(()),
            must_run_alone: AtomicBool::new(jobs == 1),
            is_slow: AtomicBool::new(false),
        }
    }

    /// Runs the VM. A run that is not `is_right` is repeated alone, with more time after a timeout,
    /// and only the second run counts.
    pub fn run_and_confirm(
        &self,
        program: &str,
        input: Input,
        is_right: impl Fn(&Run) -> bool,
    ) -> Result<Run, Failure> {
        let factor = RETRY_FACTOR + program.lines().count() as f64 / LINES_PER_TIMEOUT;
        let long_limit = self.timeout.mul_f64(factor);
        let limit = if self.is_slow.load(Ordering::Relaxed) { long_limit } else { self.timeout };
        let is_alone = self.must_run_alone.load(Ordering::Relaxed);
        let first = if is_alone {
            self.run_alone(program, input, limit)?
        } else {
            let _turn = self.turn.read().unwrap_or_else(PoisonError::into_inner);
            self.run(program, input, limit)?
        };
        let has_timed_out = first.ending == Ending::TimedOut;
        if !has_timed_out && (is_alone || is_right(&first)) {
            return Ok(first);
        }
        let second = self.run_alone(program, input, long_limit)?;
        if has_timed_out && second.ending != Ending::TimedOut {
            self.is_slow.store(true, Ordering::Relaxed);
        } else if is_right(&second) {
            self.must_run_alone.store(true, Ordering::Relaxed);
        }
        Ok(second)
    }

    fn run_alone(&self, program: &str, input: Input, limit: Duration) -> Result<Run, Failure> {
        let _turn = self.turn.write().unwrap_or_else(PoisonError::into_inner);
        self.run(program, input, limit)
    }

    fn run(&self, program: &str, input: Input, limit: Duration) -> Result<Run, Failure> {
        let spawn = |file: Option<&Path>, stdin: Vec<u8>| {
            let mut command = Command::new(&self.path);
            command.args(&self.args).args(file);
            process::run(command, stdin, limit)
                .map_err(|error| start_failure::refused(&self.path, &error))
        };
        match input {
            Input::Stdin => return spawn(None, data::after_source(program)),
            Input::StdinWithoutTerminator => return spawn(None, program.into()),
            Input::File | Input::MissingFile | Input::Directory => {}
        }
        let no_file = |error| Failure::new("io", format!("cannot write a temporary file: {error}"));
        let folder = tempfile::tempdir().map_err(no_file)?;
        let file = folder.path().join(FILE_NAME);
        match input {
            Input::MissingFile => {}
            Input::Directory => fs::create_dir(&file).map_err(no_file)?,
            _ => fs::write(&file, program).map_err(no_file)?,
        }
        let mut run = spawn(Some(&file), data::of(program))?;
        // The folder's name differs from run to run, so a banner that quotes it would not be constant.
        for text in [&mut run.stdout, &mut run.stderr] {
            *text = text.replace(file.as_os_str().as_encoded_bytes(), FILE_NAME);
        }
        Ok(run)
    }
}
