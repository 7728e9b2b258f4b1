//! Signals that would end the process before its output is safe.

use std::os::unix::thread::JoinHandleExt;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::SyncSender;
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
/// Wakes a [`Watcher`] so that it can stop. It must be one of the blocked signals.
const WAKE_UP: Signal = Signal::SIGUSR2;
/// The longest time that a signal waits for output, which a full pipe could block forever.
const MAX_DELAY: Duration = Duration::from_millis(500);

/// Returns whether this process ignores `signal`, as it ignores `SIGHUP` under `nohup`.
///
/// Ask before installing a handler, since a handler replaces that setting. The answer comes from
/// `/proc`, and is `false` on a system that does not have it.
pub fn is_signal_ignored(signal: i32) -> bool {
    let is_listed = || {
        let status = fs::read("/proc/self/status").ok()?;
        let status = String::from_utf8_lossy(&status);
        let digits = status.lines().find_map(|line| line.strip_prefix("SigIgn:"))?;
        // The lowest bit stands for signal 1.
        let mask = u128::from_str_radix(digits.trim(), 16).ok()?;
        Some(mask.checked_shr(u32::try_from(signal).ok()?.checked_sub(1)?)? & 1 == 1)
    };
    is_listed().unwrap_or(false)
}

/// Returns the signals with which a user, a terminal or a time limit can end this process.
pub fn terminating_signals() -> impl Iterator<Item = i32> {
    TERMINATING.into_iter().map(|signal| signal as i32).filter(|&signal| !is_signal_ignored(signal))
}

/// Makes a write past the limit of `ulimit -f` fail with an error, instead of killing the process.
pub fn survive_file_size_limit() {
    static WAS_RAISED: AtomicBool = AtomicBool::new(false);
    let signal = Signal::SIGXFSZ as i32;
    let is_limited = getrlimit(Resource::RLIMIT_FSIZE).is_ok_and(|(soft, _)| soft != RLIM_INFINITY);
    if is_limited && !is_signal_ignored(signal) {
        // Child processes would inherit a blocked signal, but they do not inherit a handler.
        let _ = signal_hook::flag::register(signal, &WAS_RAISED);
    }
}

/// Blocks the terminating signals in this thread, and in the threads that it starts. A signal that
/// is still pending takes effect when this is dropped.
#[derive(Debug)]
pub struct BlockedSignals(SigSet);

impl BlockedSignals {
    pub fn new() -> io::Result<Self> {
        let before = SigSet::from_iter(TERMINATING).thread_swap_mask(SigmaskHow::SIG_BLOCK)?;
        Ok(Self(TERMINATING.into_iter().filter(|&signal| !before.contains(signal)).collect()))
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
/// No handler is installed, so the signal keeps the effect that the parent process chose for it.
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
        let is_stopping = Arc::new(AtomicBool::new(false));
        let watched = blocked.0;
        let must_stop = Arc::clone(&is_stopping);
        let thread = thread.spawn(move || {
            while let Ok(signal) = (watched | WAKE_UP).wait() {
                if signal == WAKE_UP && must_stop.load(Ordering::SeqCst) {
                    return;
                }
                if watched.contains(signal) && !is_signal_ignored(signal as i32) {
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
