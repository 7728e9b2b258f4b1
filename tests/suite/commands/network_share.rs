//! `avmc` on a file system that lacks some operations, or fails at them.

use nix::libc::{self, EDQUOT, EINVAL, EIO, ENOSPC, ENOSYS, ENOTSUP, ENOTTY};

use crate::support::Sandbox;
use crate::support::refusing::refusing;

const SYNC: &[i64] = &[libc::SYS_fsync, libc::SYS_fdatasync];
const SET_PERMISSIONS: &[i64] = &[libc::SYS_fchmod];
const RENAME: &[i64] = &[
    #[cfg(target_arch = "x86_64")]
    libc::SYS_rename,
    RENAMEAT,
    libc::SYS_renameat2,
];
/// `libc` has no name for it on Arm.
const RENAMEAT: i64 = if cfg!(target_arch = "x86_64") { 264 } else { 38 };

/// Runs `check` in a folder with a source and an old output, while these calls fail.
fn with_failing(calls: &[i64], error: i32, check: impl FnOnce(&Sandbox) + Send) {
    let sandbox = Sandbox::with(&[("p.avm", "push int8(7)\ndump\nexit")]);
    sandbox.write("old.avmb", "old".repeat(100));
    let calls = calls.iter().map(|&call| (call, Vec::new())).collect();
    refusing(calls, error, || check(&sandbox));
}

#[test]
fn an_operation_that_is_not_supported_is_done_without() {
    for calls in [SYNC, SET_PERMISSIONS, RENAME, &[SYNC, SET_PERMISSIONS, RENAME].concat()] {
        for error in [EINVAL, ENOSYS, ENOTSUP, ENOTTY] {
            with_failing(calls, error, |sandbox| {
                for output in ["new.avmb", "old.avmb"] {
                    sandbox.run(&format!("avmc p.avm -o {output}")).prints("");
                    sandbox.run(&format!("avmrt {output}")).prints("7\n");
                }
                assert_eq!(sandbox.files(), ["new.avmb", "old.avmb", "p.avm"]);
            });
        }
    }
}

#[test]
fn an_operation_that_fails_is_an_error_and_keeps_the_old_file() {
    for calls in [SYNC, SET_PERMISSIONS, RENAME] {
        for error in [EIO, ENOSPC, EDQUOT] {
            with_failing(calls, error, |sandbox| {
                let cause = format!("os error {error}");
                sandbox.run("avmc p.avm -o old.avmb").says(2, &["cannot write", &cause]);
                assert_eq!(sandbox.read("old.avmb"), "old".repeat(100).as_bytes());
                assert_eq!(sandbox.files(), ["old.avmb", "p.avm"]);
            });
        }
    }
}
