//! Running a command on a real pseudo-terminal, and reading the screen that a user would see.

use std::io::{Read, Write};
use std::num::NonZeroU16;
use std::process::{Child, ExitStatus};
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

use pty_process::Size;
use pty_process::blocking::{Command, Pty};

use super::sandbox::Sandbox;

/// Only a failing test waits this long.
const MAX_SILENCE: Duration = Duration::from_secs(60);

pub const ENTER: &str = "\r";
pub const TAB: &str = "\t";
pub const UP: &str = "\x1b[A";
pub const CTRL_C: &str = "\x03";
pub const CTRL_D: &str = "\x04";

/// A terminal with a process on it. Dropping it kills the process.
pub struct Terminal {
    pty: Arc<Pty>,
    child: Child,
    output: Receiver<Vec<u8>>,
    parser: vt100::Parser,
}

impl Terminal {
    /// Runs a shell script in a window of 24 rows and 80 columns.
    pub fn open(sandbox: &Sandbox, script: &str) -> Self {
        Self::with_size(sandbox, script, 24, 80)
    }

    /// Runs a shell script with this as its controlling terminal. Start the last command with
    /// `exec` to get that command's own exit status.
    pub fn with_size(sandbox: &Sandbox, script: &str, rows: u16, columns: u16) -> Self {
        let (pty, device) = pty_process::blocking::open().unwrap();
        pty.resize(Size::new(rows, columns)).unwrap();
        let command = Command::from(sandbox.shell_command(script)).env("TERM", "xterm-256color");
        let child = command.spawn(device).unwrap();

        let pty = Arc::new(pty);
        let (sender, output) = mpsc::channel();
        let reader = Arc::clone(&pty);
        thread::spawn(move || {
            let mut chunk = [0; 4096];
            while let Ok(count @ 1..) = (&*reader).read(&mut chunk)
                && sender.send(chunk[..count].to_vec()).is_ok()
            {}
        });
        Self { pty, child, output, parser: vt100::Parser::new(cells(rows), cells(columns), 0) }
    }

    /// Sends all of `keys` at once, as a paste without brackets does.
    pub fn send(&mut self, keys: impl AsRef<[u8]>) -> &mut Self {
        (&*self.pty).write_all(keys.as_ref()).unwrap();
        self
    }

    /// Changes the size of the window. The process receives `SIGWINCH`.
    pub fn resize(&mut self, rows: u16, columns: u16) -> &mut Self {
        // A signal that comes just before a read does not interrupt it, so wait for the read.
        let status = format!("/proc/{}/status", self.child.id());
        let start = Instant::now();
        while std::fs::read_to_string(&status).is_ok_and(|it| !it.contains("S (sleeping)")) {
            assert!(start.elapsed() < MAX_SILENCE, "it does not wait for a key");
            thread::sleep(Duration::from_millis(1));
        }
        self.parser.set_size(cells(rows), cells(columns));
        self.pty.resize(Size::new(rows, columns)).unwrap();
        self
    }

    /// The screen as of the last wait, with its colours and its cursor.
    pub fn screen(&self) -> &vt100::Screen {
        self.parser.screen()
    }

    /// The text of that screen, without blanks at the end of a line or of the screen.
    pub fn text(&self) -> String {
        let contents = self.screen().contents();
        contents.trim_end().lines().map(str::trim_end).collect::<Vec<_>>().join("\n")
    }

    /// Waits until the screen's text contains `piece`.
    #[track_caller]
    pub fn wait_for(&mut self, piece: &str) -> &mut Self {
        self.wait_until(piece, |terminal| terminal.text().contains(piece))
    }

    /// Waits until the screen's text ends with `piece`, such as a prompt.
    #[track_caller]
    pub fn wait_for_end(&mut self, piece: &str) -> &mut Self {
        self.wait_until(piece, |terminal| terminal.text().ends_with(piece))
    }

    /// Waits until `is_ready` holds. `goal` describes that for the failure message.
    #[track_caller]
    pub fn wait_until(&mut self, goal: &str, is_ready: impl Fn(&Self) -> bool) -> &mut Self {
        while !is_ready(self) {
            assert!(self.update(goal), "it ended before {goal:?}:\n{}", self.text());
        }
        self
    }

    /// Waits until the process has ended, and all its output is on the screen.
    #[track_caller]
    pub fn finish(&mut self) -> ExitStatus {
        while self.update("the end") {}
        self.child.wait().unwrap()
    }

    /// Puts the next output on the screen. Returns `false` if no process has the terminal open.
    #[track_caller]
    fn update(&mut self, goal: &str) -> bool {
        match self.output.recv_timeout(MAX_SILENCE) {
            Ok(bytes) => self.parser.process(&bytes),
            Err(RecvTimeoutError::Disconnected) => return false,
            Err(RecvTimeoutError::Timeout) => panic!("no {goal:?} in:\n{}", self.text()),
        }
        true
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

fn cells(count: u16) -> NonZeroU16 {
    NonZeroU16::new(count).unwrap()
}
