//! Putting a program to another implementation.

use std::ffi::OsString;
use std::fs;
use std::io;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use avm_cli::Failure;

use crate::exact::{self, Behaviour, transcript};
use crate::judge::{Boilerplate, MARKER, MARKER_LINES, judge};
use crate::process::{self, Ending, Run};
use crate::script::{Reach, Route, Script, code_of};
use crate::verdict::{Difference, Symptom, Verdict};

/// After this many hangs the other cases are skipped, or a run could take an hour.
const MAX_HANGS: usize = 6;

const FILE_NAME: &str = "program.avm";

/// An implementation that is known to start.
pub struct Foreign {
    launcher: Launcher,
    /// The only route to try, if not both.
    via: Option<Route>,
    /// For a file, and for standard input.
    boilerplate: [Boilerplate; 2],
    hangs: AtomicUsize,
}

struct Launcher {
    program: PathBuf,
    args: Vec<OsString>,
    timeout: Duration,
}

impl Foreign {
    pub fn start(
        program: &Path,
        args: &[OsString],
        timeout: Duration,
        via: Option<Route>,
    ) -> Result<Self, Failure> {
        process::prepare().map_err(|error| Failure::new("io", error))?;
        let launcher = Launcher { program: program.into(), args: args.into(), timeout };
        let probe = |route| launcher.run("exit\n", via.unwrap_or(route));
        let probes = [probe(Route::File)?, probe(Route::Stdin)?];
        // These are a shell's statuses for a command that it cannot run.
        if probes
            .iter()
            .all(|run| matches!(run.ending, Ending::Exited(126 | 127)) && !run.stderr.is_empty())
        {
            let cause = String::from_utf8_lossy(&probes[0].stderr);
            let cause = cause.lines().next().unwrap_or_default();
            return Err(Failure::new(
                "io",
                format!("cannot start `{}`: {cause}", program.display()),
            ));
        }
        let boilerplate = probes.map(|run| Boilerplate::of(&run));
        Ok(Self { launcher, via, boilerplate, hangs: AtomicUsize::new(0) })
    }

    pub fn has_hung_too_often(&self) -> bool {
        self.hangs.load(Ordering::Relaxed) >= MAX_HANGS
    }

    pub fn check(&self, script: &Script) -> Result<Verdict, Failure> {
        if self.has_hung_too_often() {
            return Ok(Verdict::Skipped);
        }
        if let Verdict::Failed(difference) = exact::check(script, self.launcher.timeout) {
            return Ok(Verdict::Failed(Difference { symptom: Symptom::BadScript, ..difference }));
        }
        // Whoever asks for the extensions has chosen this project's definition of them.
        let is_open = script.is_open && script.reach() != Reach::Extensions;
        self.compare(&script.lines, script.routes, is_open)
    }

    /// Runs the program by each route, here and there, and gives the worst verdict.
    pub fn compare(
        &self,
        lines: &[String],
        routes: &[Route],
        is_open: bool,
    ) -> Result<Verdict, Failure> {
        let mut verdict = Verdict::Passed;
        for &route in routes.iter().filter(|&&route| self.via.is_none_or(|only| only == route)) {
            match Verdict::of(self.difference(lines, route)?, is_open) {
                failed @ Verdict::Failed(_) => return Ok(failed),
                other if matches!(verdict, Verdict::Passed) => verdict = other,
                _ => {}
            }
        }
        Ok(verdict)
    }

    fn difference(&self, lines: &[String], route: Route) -> Result<Option<Difference>, Failure> {
        let run_here =
            |program: &str| exact::run(program.as_bytes(), &[], route, self.launcher.timeout);
        let program = with_marker(lines, &run_here(&lines.join("\n")));
        let expected = run_here(&program);
        let run = self.launcher.run(&program, route)?;
        let Some(symptom) = judge(&run, &program, &expected, &self.boilerplate[route as usize])
        else {
            return Ok(None);
        };
        self.hangs.fetch_add((symptom == Symptom::Hang).into(), Ordering::Relaxed);

        let error = expected.errors.first().map(|(line, code, message)| match code.as_str() {
            "no-exit" => format!("(an error message: {message})"),
            _ => format!("(an error message for line {line}, and no {MARKER}: {message})"),
        });
        let stderr = String::from_utf8_lossy(&run.stderr);
        let remarks = stderr.lines().map(|line| format!("stderr: {line}"));
        let got = transcript(&run.stdout, remarks.chain([format!("({})", run.ending)]));
        Ok(Some(Difference {
            symptom,
            route,
            program,
            expected: transcript(&expected.bytes, error),
            got,
        }))
    }
}

/// The program with a marker that shows how far it gets: after the line that must stop it, or
/// before an `exit` that it could otherwise miss unnoticed.
fn with_marker(lines: &[String], behaviour: &Behaviour) -> String {
    let place = match behaviour.errors.first() {
        Some((_, code, _)) if code == "no-exit" => None,
        Some(&(line, ..)) => Some(line as usize),
        None => lines.iter().position(|line| code_of(line) == "exit").filter(|&exit| {
            let last =
                lines[..exit].iter().map(|line| code_of(line)).rfind(|code| !code.is_empty());
            last.is_some_and(|last| last != "dump" && last != "print")
        }),
    };
    let mut lines: Vec<_> = lines.iter().map(|line| format!("{line}\n")).collect();
    if let Some(place) = place {
        lines.insert(place.min(lines.len()), MARKER_LINES.into());
    }
    lines.concat()
}

impl Launcher {
    fn run(&self, program: &str, route: Route) -> Result<Run, Failure> {
        let no_file = |error| Failure::new("io", format!("cannot write a temporary file: {error}"));
        let mut command = Command::new(&self.program);
        command.args(&self.args);
        if route == Route::Stdin {
            let has_end = program.lines().any(|line| line.trim() == ";;");
            return self.spawn(command, format!("{program}{}", if has_end { "" } else { ";;\n" }));
        }
        let folder = tempfile::tempdir().map_err(no_file)?;
        let file = folder.path().join(FILE_NAME);
        fs::write(&file, program).map_err(no_file)?;
        command.arg(&file);
        let mut run = self.spawn(command, String::new())?;
        // The folder's name differs from run to run, which would hide a banner that quotes it.
        for text in [&mut run.stdout, &mut run.stderr] {
            if let Ok(valid) = str::from_utf8(text) {
                *text = valid.replace(&*file.to_string_lossy(), FILE_NAME).into();
            }
        }
        Ok(run)
    }

    fn spawn(&self, command: Command, input: String) -> Result<Run, Failure> {
        let name = self.program.display();
        process::run(command, input, self.timeout).map_err(|error| {
            let failure = Failure::new("io", format!("cannot start `{name}`: {error}"));
            match error.kind() {
                io::ErrorKind::Interrupted => Failure::new("io", "the tests were interrupted"),
                io::ErrorKind::NotFound if name.to_string().contains(' ') => {
                    failure.with_help("give each argument of the program with `--arg`")
                }
                io::ErrorKind::NotFound if self.program.parent() == Some(Path::new("")) => {
                    failure.with_help(format!("for a file in this folder, write `./{name}`"))
                }
                _ => failure,
            }
        })
    }
}
