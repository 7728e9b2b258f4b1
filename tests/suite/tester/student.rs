//! A tested VM that is the one in `tests/fixtures/student_vm`.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;

use crate::support::Sandbox;

/// `cargo test NAME` builds no examples, and a binary target would be installed with the commands.
static STUDENT_VM: LazyLock<PathBuf> = LazyLock::new(|| {
    let target = Path::new(env!("CARGO_TARGET_TMPDIR"));
    let folder = tempfile::tempdir_in(target).unwrap();
    let mut rustc = Command::new(std::env::var_os("RUSTC").unwrap_or("rustc".into()));
    rustc.args([
        "--edition=2024",
        "-Copt-level=1",
        "tests/fixtures/student_vm/main.rs",
        "--out-dir",
    ]);
    assert!(rustc.arg(folder.path()).status().unwrap().success());
    // Another run of the tests may be using the old file, so it is replaced in one step.
    std::fs::rename(folder.path().join("main"), target.join("student-vm")).unwrap();
    target.join("student-vm")
});

#[track_caller]
pub fn report_in(sandbox: &Sandbox, switches: &str, flags: &str, status: i32) -> String {
    let timeout = if flags.contains("--timeout") { "" } else { "--timeout 60" };
    let mut command = sandbox.command(&format!("avm-test --arg {switches} {timeout} {flags}"));
    let output = command.arg("--against").arg(&*STUDENT_VM).output().unwrap();
    let text = String::from_utf8(output.stdout).unwrap();
    let stderr = String::from_utf8_lossy(&output.stderr);
    assert_eq!(output.status.code(), Some(status), "{switches} {flags}:\n{text}{stderr}");
    text
}

#[track_caller]
pub fn report(switches: &str, flags: &str, status: i32) -> String {
    report_in(&Sandbox::with(&[]), switches, flags, status)
}

/// The numbered list at the end of a report.
pub fn fixes(report: &str) -> Vec<&str> {
    report.lines().skip_while(|line| !line.starts_with("What to fix")).skip(1).collect()
}

#[track_caller]
pub fn assert_only_cause(switches: &str, flags: &str, cause: &str) {
    // With one job no run is repeated, and the tests run in parallel already.
    let text = report(switches, &format!("--jobs 1 {flags}"), 1);
    let first = text.lines().next().unwrap();
    assert!(first.starts_with("Cause 1: ") && first.contains(cause), "{flags}:\n{text}");
    assert!(matches!(fixes(&text)[..], [only] if only.contains(cause)), "{flags}:\n{text}");
    assert!(text.lines().count() <= 80, "{text}");
    assert_eq!(text.contains("86000"), text.contains("print 86421, to show"), "{text}");
}
