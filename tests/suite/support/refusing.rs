//! Making system calls fail, as a security policy or a poor file system does.

use std::collections::BTreeMap;
use std::thread;

use seccompiler::{BpfProgram, SeccompAction, SeccompFilter, SeccompRule};

/// Runs `job` where these system calls fail with `error`, also in the processes that it starts.
/// A call that has rules fails only if one of them matches.
pub fn refusing<T: Send>(
    calls: BTreeMap<i64, Vec<SeccompRule>>,
    error: i32,
    job: impl FnOnce() -> T + Send,
) -> T {
    let processor = std::env::consts::ARCH.try_into().unwrap();
    let refuse = SeccompAction::Errno(error as u32);
    let filter = SeccompFilter::new(calls, SeccompAction::Allow, refuse, processor).unwrap();
    let filter = BpfProgram::try_from(filter).unwrap();
    // A filter stays with its thread for good.
    let filtered = || {
        seccompiler::apply_filter(&filter).unwrap();
        job()
    };
    thread::scope(|scope| scope.spawn(filtered).join().unwrap())
}
