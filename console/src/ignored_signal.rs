//! Finding out whether the parent process made this one ignore a signal.
//!
//! `sigaction` would tell, but only `unsafe` code can call it.

use std::fs;
use std::process::{Command, Stdio};

/// Returns whether this process ignores `signal`, as it ignores `SIGHUP` under `nohup`.
///
/// Ask before installing a handler, since a handler replaces that setting, and before blocking the
/// signal. On a system without Linux's `/proc`, such as macOS, this starts a process.
pub fn is_signal_ignored(signal: i32) -> bool {
    is_listed_as_ignored(signal).or_else(|| is_ignored_by_child(signal)).unwrap_or(false)
}

/// Returns what `/proc` says, if it is there.
pub fn is_listed_as_ignored(signal: i32) -> Option<bool> {
    let status = fs::read("/proc/self/status").ok()?;
    let status = String::from_utf8_lossy(&status);
    let digits = status.lines().find_map(|line| line.strip_prefix("SigIgn:"))?;
    // The lowest bit stands for signal 1.
    let mask = u128::from_str_radix(digits.trim(), 16).ok()?;
    Some(mask.checked_shr(u32::try_from(signal).ok()?.checked_sub(1)?)? & 1 == 1)
}

/// A child inherits the ignored signals, and POSIX does not let a script trap one of those. So a
/// shell that sends the signal to itself reaches its last command only if that is ignored.
fn is_ignored_by_child(signal: i32) -> Option<bool> {
    let script = format!("trap 'exit 1' {signal}; kill -{signal} $$ && exit 0");
    let mut shell = Command::new("/bin/sh");
    shell.args(["-c", &script]).env_clear();
    shell.stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::null());
    shell.status().ok().map(|status| status.success())
}

#[cfg(test)]
mod tests {
    use std::env;
    use std::process::Command;

    use signal_hook::consts::{SIGALRM, SIGUSR1, SIGUSR2, SIGXFSZ};

    use super::{is_ignored_by_child, is_signal_ignored};

    /// Only a parent can make a signal ignored, so the test starts itself again under a shell.
    #[test]
    fn a_child_tells_which_signals_are_ignored() -> std::io::Result<()> {
        const IS_INNER: &str = "AVM_TEST_IGNORES_SIGNALS";
        if env::var_os(IS_INNER).is_some() {
            let signals = [SIGUSR1, SIGUSR2, SIGALRM, SIGXFSZ];
            let expected = [true, false, false, true];
            assert_eq!(signals.map(is_ignored_by_child), expected.map(Some));
            assert_eq!(signals.map(is_signal_ignored), expected);
            return Ok(());
        }
        let mut shell = Command::new("sh");
        shell.args(["-c", "trap '' USR1 XFSZ; exec \"$0\" a_child_tells"]).arg(env::current_exe()?);
        let report = shell.env(IS_INNER, "1").output()?.stdout;
        let report = String::from_utf8_lossy(&report);
        assert!(report.contains("ok. 1 passed"), "{report}");
        Ok(())
    }
}
