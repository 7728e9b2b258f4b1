//! A command that a test reads from and sends signals to while it runs.

use std::io::Read;
use std::os::fd::AsFd;
use std::os::unix::process::ExitStatusExt;
use std::process::Child;

use nix::poll::{PollFd, PollFlags, poll};
use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;

use super::sandbox::Sandbox;

/// A process that is killed if its test fails.
pub struct Running(pub Child);

impl Running {
    pub fn start(sandbox: &Sandbox, script: &str) -> Self {
        Self(sandbox.shell_command(script).spawn().unwrap())
    }

    pub fn signal(&self, signal: Signal) {
        kill(Pid::from_raw(self.0.id() as i32), signal).unwrap();
    }

    #[track_caller]
    fn wait_for_output(&self) {
        let stdout = self.0.stdout.as_ref().unwrap().as_fd();
        let ready = poll(&mut [PollFd::new(stdout, PollFlags::POLLIN)], u16::MAX);
        assert_eq!(ready, Ok(1), "no output arrived");
    }

    #[track_caller]
    pub fn assert_reads(&mut self, expected: &str) {
        let mut bytes = vec![0; expected.len()];
        let mut filled = 0;
        while filled < bytes.len() {
            self.wait_for_output();
            let count = self.0.stdout.as_mut().unwrap().read(&mut bytes[filled..]).unwrap();
            assert!(count > 0, "the output ended after {filled} bytes");
            filled += count;
        }
        assert_eq!(bytes, expected.as_bytes());
    }

    #[track_caller]
    pub fn assert_dies_by(&mut self, signal: Signal) {
        assert_eq!(self.0.wait().unwrap().signal(), Some(signal as i32));
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}
