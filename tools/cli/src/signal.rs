//! Signals that would end the process before its output is safe.

use std::sync::atomic::AtomicBool;
use std::{fs, io};

use nix::sys::resource::{RLIM_INFINITY, Resource, getrlimit};
use nix::sys::signal::{SigSet, SigmaskHow, Signal};

/// The signals with which a user, a terminal or a time limit ends a process.
const TERMINATING: [Signal; 6] = [
    Signal::SIGHUP,
    Signal::SIGINT,
    Signal::SIGQUIT,
    Signal::SIGTERM,
    Signal::SIGALRM,
    Signal::SIGXCPU,
];

/// Whether this process ignores `signal`, as it ignores `SIGHUP` under `nohup`.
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
