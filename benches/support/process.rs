//! Timing whole processes.

use std::ffi::{OsStr, OsString};
use std::fs::File;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};
use std::time::Instant;

use super::{BenchResult, is_dry_run};

/// A program, its arguments and its input.
#[derive(Clone)]
pub struct Call {
    words: Vec<OsString>,
    input: Option<PathBuf>,
}

/// The folder with the project's commands. For a real measurement they come from a plain release
/// build, which `cargo bench` alone does not make.
pub fn binaries() -> BenchResult<PathBuf> {
    let mut build = Command::new(env!("CARGO"));
    build.args(["build", "--quiet", "--workspace"]).args((!is_dry_run()).then_some("--release"));
    if !build.current_dir(env!("CARGO_MANIFEST_DIR")).status()?.success() {
        return Err("the build failed".into());
    }
    Ok(Path::new(env!("CARGO_BIN_EXE_avm")).with_file_name(""))
}

impl Call {
    pub fn new(program: impl AsRef<OsStr>) -> Self {
        Self { words: Vec::new(), input: None }.arg(program)
    }

    pub fn arg(mut self, argument: impl AsRef<OsStr>) -> Self {
        self.words.push(argument.as_ref().into());
        self
    }

    /// Gives it this file as standard input.
    pub fn reading(self, file: &Path) -> Self {
        Self { input: Some(file.into()), ..self }
    }

    fn command(&self) -> std::io::Result<Command> {
        let input = self.input.as_ref().map(File::open).transpose()?;
        let mut command = Command::new(&self.words[0]);
        command.args(&self.words[1..]).stdin(input.map_or(Stdio::null(), Stdio::from));
        Ok(command)
    }

    pub fn output(&self) -> BenchResult<Output> {
        self.command()?
            .output()
            .map_err(|error| format!("cannot run {:?}: {error}", self.words[0]).into())
    }

    /// What it prints, if it succeeds.
    pub fn text(&self) -> BenchResult<String> {
        let output = self.output()?;
        if !output.status.success() {
            return Err(format!(
                "{:?} failed: {}",
                self.words,
                String::from_utf8_lossy(&output.stderr)
            )
            .into());
        }
        Ok(String::from_utf8(output.stdout)?)
    }

    /// Returns what it prints, and the milliseconds that it takes.
    pub fn timed_text(&self) -> BenchResult<(String, f64)> {
        let start = Instant::now();
        Ok((self.text()?, start.elapsed().as_secs_f64() * 1e3))
    }

    /// Fails unless it prints these words. A number may be in another notation.
    pub fn check_same_words(&self, expected: &str) -> BenchResult {
        fn words(text: &str) -> impl Iterator<Item = Result<f64, &str>> {
            text.split_whitespace().map(|word| word.parse().map_err(|_| word))
        }
        let found = self.text()?;
        if found.is_empty() || !words(&found).eq(words(expected)) {
            return Err(
                format!("{:?} printed {found:.200}, not {expected:.200}", self.words).into()
            );
        }
        Ok(())
    }

    /// Fails unless it prints these numbers, in any notation, each within this share of its size.
    pub fn check(&self, expected: &[f64], tolerance: f64) -> BenchResult {
        let found = self.numbers()?;
        let is_close = |(found, wanted): (&f64, &f64)| {
            (found - wanted).abs() <= tolerance * wanted.abs().max(1.0)
        };
        if found.is_empty()
            || found.len() != expected.len()
            || !found.iter().zip(expected).all(is_close)
        {
            let [found, expected] = [&found, expected].map(|all| &all[..all.len().min(12)]);
            return Err(format!("{:?} printed {found:?}, not {expected:?}", self.words).into());
        }
        Ok(())
    }

    /// The numbers that it prints.
    pub fn numbers(&self) -> BenchResult<Vec<f64>> {
        let text = self.text()?;
        let number =
            |word: &str| word.parse().map_err(|_| format!("{:?} printed {word}", self.words));
        Ok(text.split_whitespace().map(number).collect::<Result<_, _>>()?)
    }

    fn milliseconds(&self) -> BenchResult<f64> {
        let start = Instant::now();
        self.command()?.stdout(Stdio::null()).stderr(Stdio::null()).status()?;
        Ok(start.elapsed().as_secs_f64() * 1e3)
    }

    /// Its peak memory, if GNU `time` is installed.
    pub fn megabytes(&self) -> Option<f64> {
        let mut timed = Self::new("time").arg("-f").arg("%M");
        timed.words.extend(self.words.iter().cloned());
        let output = timed.command().ok()?.stdout(Stdio::null()).output().ok()?;
        let kibibytes: f64 =
            String::from_utf8_lossy(&output.stderr).lines().last()?.parse().ok()?;
        Some(kibibytes * 1024.0 / 1e6)
    }
}

/// The median time of each call that there is, in milliseconds. They take turns, so that a slow
/// period of the machine affects them all.
pub fn race<const N: usize>(
    calls: [Option<&Call>; N],
    rounds: usize,
) -> BenchResult<[Option<f64>; N]> {
    let mut times = [const { Vec::new() }; N];
    for _ in 0..if is_dry_run() { 1 } else { rounds } {
        for (call, times) in calls.iter().zip(&mut times) {
            times.extend(call.map(Call::milliseconds).transpose()?);
        }
    }
    times.iter_mut().for_each(|times| times.sort_by(f64::total_cmp));
    Ok(times.map(|times| times.get(times.len() / 2).copied()))
}
