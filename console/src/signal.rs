//! Signals that would end the process before its output is safe, unless they are ignored.

use std::os::unix::thread::JoinHandleExt;
use std::process::{Command, Stdio};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::SyncSender;
use std::sync::{Arc, LazyLock};
use std::thread::{self, JoinHandle};
use std::time::Duration;
use std::{fs, io};

use nix::sys::pthread::pthread_kill;
use nix::sys::resource::{RLIM_INFINITY, Resource, getrlimit};
use nix::sys::signal::{SigSet, SigmaskHow, Signal, raise};

/// The signals with which a user, a terminal or a time limit ends a process.
const TERMINATING: [Signal; 8] = [
    Signal::SIGHUP,
    Signal::SIGINT,
    Signal::SIGQUIT,
    Signal::SIGTERM,
    Signal::SIGALRM,
    Signal::SIGXCPU,
    Signal::SIGUSR1,
    Signal::SIGUSR2,
];
/// Wakes a [`Watcher`] so that it can stop. This signal has no effect by default, so using it
/// changes nothing for whoever else sends it.
const WAKE_UP: Signal = Signal::SIGURG;
/// The longest time that a signal waits for output, which a full pipe could block forever.
const MAX_DELAY: Duration = Duration::from_millis(500);

/// Returns the signals with which a user, a terminal or a time limit can end this process.
pub fn terminating_signals() -> impl Iterator<Item = i32> {
    TERMINATING.into_iter().map(|signal| signal as i32).filter(|&signal| !is_signal_ignored(signal))
}

/// Returns whether this process ignores `signal`, as it ignores `SIGHUP` under `nohup`.
///
/// Ask before installing a handler, since a handler replaces that setting, and before blocking the
/// signal. On a system without Linux's `/proc`, such as macOS, this starts a process.
/// `sigaction` would tell at once, but only `unsafe` code can call it.
pub fn is_signal_ignored(signal: i32) -> bool {
    is_listed_as_ignored(signal).or_else(|| is_ignored_by_child(signal)).unwrap_or(false)
}

/// Makes a write past the limit of `ulimit -f` fail with an error, instead of killing the process.
pub fn survive_file_size_limit() {
    let is_limited = getrlimit(Resource::RLIMIT_FSIZE).is_ok_and(|(soft, _)| soft != RLIM_INFINITY);
    if is_limited && !is_signal_ignored(Signal::SIGXFSZ as i32) {
        // Child processes would inherit a blocked signal, but they do not inherit a handler.
        let _ = install_idle_handler(Signal::SIGXFSZ);
    }
}

/// Blocks the terminating signals and [`WAKE_UP`] in this thread, and in the threads that it starts.
/// A signal that is still pending takes effect when this is dropped.
#[derive(Debug)]
pub struct BlockedSignals(SigSet);

impl BlockedSignals {
    pub fn new() -> io::Result<Self> {
        let wanted = SigSet::from_iter(TERMINATING) | WAKE_UP;
        let before = wanted.thread_swap_mask(SigmaskHow::SIG_BLOCK)?;
        Ok(Self(wanted.iter().filter(|&signal| !before.contains(signal)).collect()))
    }
}

impl Drop for BlockedSignals {
    fn drop(&mut self) {
        let _ = self.0.thread_unblock();
    }
}

/// A signal that was taken while it was blocked, and has not had its effect yet.
#[derive(Clone, Copy)]
pub struct Caught(Signal);

impl Caught {
    /// Ends the process by this signal. Returns only if the signal is ignored.
    pub fn deliver(self) {
        let signal = SigSet::from(self.0);
        let _ = signal.thread_unblock().and_then(|()| raise(self.0));
        let _ = signal.thread_block();
    }
}

/// A thread that waits for a terminating signal, and sends it to another thread to be delivered.
/// If the process is still there after [`MAX_DELAY`], it delivers the signal itself.
///
/// The signal gets no handler, so it keeps the effect that the parent process chose for it.
pub struct Watcher {
    thread: Option<JoinHandle<()>>,
    is_stopping: Arc<AtomicBool>,
    _blocked: BlockedSignals,
}

impl Watcher {
    pub fn start(
        thread: thread::Builder,
        blocked: BlockedSignals,
        recipient: SyncSender<Caught>,
    ) -> io::Result<Self> {
        // macOS drops a signal that would have no effect, even if a thread is waiting for it.
        static CAN_BE_WOKEN: LazyLock<bool> =
            LazyLock::new(|| install_idle_handler(WAKE_UP).is_ok());
        if !*CAN_BE_WOKEN {
            return Err(io::ErrorKind::Unsupported.into());
        }
        let is_stopping = Arc::new(AtomicBool::new(false));
        let watched = blocked.0;
        let must_stop = Arc::clone(&is_stopping);
        let thread = thread.spawn(move || {
            while let Ok(signal) = (watched | WAKE_UP).wait() {
                if signal == WAKE_UP && must_stop.load(Ordering::SeqCst) {
                    return;
                }
                // Linux hands over a blocked signal even if it is ignored.
                if signal != WAKE_UP && is_listed_as_ignored(signal as i32) != Some(true) {
                    let _ = recipient.try_send(Caught(signal));
                    thread::sleep(MAX_DELAY);
                    Caught(signal).deliver();
                }
            }
        })?;
        Ok(Self { thread: Some(thread), is_stopping, _blocked: blocked })
    }
}

impl Drop for Watcher {
    /// Waits for the thread, so that the process cannot exit normally after a signal was caught.
    fn drop(&mut self) {
        self.is_stopping.store(true, Ordering::SeqCst);
        if let Some(thread) = self.thread.take()
            && pthread_kill(thread.as_pthread_t() as _, WAKE_UP).is_ok()
        {
            let _ = thread.join();
        }
    }
}

fn install_idle_handler(signal: Signal) -> io::Result<()> {
    static WAS_RAISED: AtomicBool = AtomicBool::new(false);
    signal_hook::flag::register(signal as i32, &WAS_RAISED).map(drop)
}

/// Returns what `/proc` says, if it is there.
fn is_listed_as_ignored(signal: i32) -> Option<bool> {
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
