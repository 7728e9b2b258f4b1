//! Output that must arrive despite signals, limits and non-blocking streams.

use std::io::{self, Read, Write};
use std::os::fd::AsFd;
use std::os::unix::process::ExitStatusExt;
use std::process::Child;
use std::thread;
use std::time::Duration;

use nix::fcntl::{FcntlArg, OFlag, fcntl};
use nix::poll::{PollFd, PollFlags, PollTimeout, poll};
use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;

use crate::support::Sandbox;

const DUMP_FOREVER: &str = "push int8(7)\ntop: dump\njmp top";

/// A process that is killed if its test fails.
struct Running(Child);

impl Running {
    fn start(sandbox: &Sandbox, script: &str) -> Self {
        Self(sandbox.shell_command(script).spawn().unwrap())
    }

    fn signal(&self, signal: Signal) {
        kill(Pid::from_raw(self.0.id() as i32), signal).unwrap();
    }

    #[track_caller]
    fn wait_for_output(&self) {
        let stdout = self.0.stdout.as_ref().unwrap().as_fd();
        let ready = poll(&mut [PollFd::new(stdout, PollFlags::POLLIN)], u16::MAX);
        assert_eq!(ready, Ok(1), "no output arrived");
    }

    #[track_caller]
    fn assert_reads(&mut self, expected: &str) {
        let (mut bytes, mut filled) = (vec![0; expected.len()], 0);
        while filled < bytes.len() {
            self.wait_for_output();
            let count = self.0.stdout.as_mut().unwrap().read(&mut bytes[filled..]).unwrap();
            assert!(count > 0, "the output ended after {filled} bytes");
            filled += count;
        }
        assert_eq!(bytes, expected.as_bytes());
    }

    #[track_caller]
    fn assert_dies_by(&mut self, signal: Signal) {
        assert_eq!(self.0.wait().unwrap().signal(), Some(signal as i32));
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

/// A folder with `p.avm` and `p.avmb`.
fn with_program(source: &str) -> Sandbox {
    let sandbox = Sandbox::with(&[("p.avm", source)]);
    sandbox.run("avmc p.avm").says(0, &[]);
    sandbox
}

fn dump_then_loop(times: usize) -> String {
    format!("push int8(7)\n{}top: jmp top", "dump\n".repeat(times))
}

#[test]
fn output_arrives_while_a_loop_runs_and_a_signal_still_kills() {
    // A few writes are not buffered, and many are.
    for times in [1, 1000] {
        let sandbox = with_program(&dump_then_loop(times));
        for (command, signal) in [("avm p.avm", Signal::SIGINT), ("avmrt p.avmb", Signal::SIGTERM)]
        {
            let mut running = Running::start(&sandbox, &format!("exec {command} --fuel unlimited"));
            running.assert_reads(&"7\n".repeat(times));
            running.signal(signal);
            running.assert_dies_by(signal);
        }
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_signal_waits_for_what_is_still_buffered() {
    // The last `dump` is one write that fits in the buffer, and is larger than the pipe.
    let (small, large) = ("dump\n".repeat(100), "dup\n".repeat(999));
    let source = format!("push int8(7)\n{small}pop\npush double(1e40)\n{large}dump\ntop: jmp top");
    let expected = "7\n".repeat(100) + &format!("{}\n", 1e40).repeat(1000);
    let sandbox = with_program(&source);
    for signal in [Signal::SIGINT, Signal::SIGTERM, Signal::SIGHUP] {
        let (mut reader, writer) = io::pipe().unwrap();
        if fcntl(&writer, FcntlArg::F_SETPIPE_SZ(1 << 14)) != Ok(1 << 14) {
            return eprintln!("skipped: a pipe holds at least one page, and pages are large here");
        }
        let mut command = sandbox.command("avmrt p.avmb --fuel unlimited");
        let mut running = Running(command.stdout(writer.try_clone().unwrap()).spawn().unwrap());
        wait_until_full(&writer);
        drop((command, writer));
        running.signal(signal);
        // A process that did not catch the signal would now end with its output unwritten.
        thread::sleep(Duration::from_millis(10));
        let mut output = String::new();
        reader.read_to_string(&mut output).unwrap();
        running.assert_dies_by(signal);
        assert!(output == expected, "{} bytes of {}", output.len(), expected.len());
    }
}

#[test]
fn a_trace_ends_with_a_whole_line_after_a_signal() {
    let sandbox = with_program(&dump_then_loop(100));
    let mut running = Running::start(&sandbox, "exec avm p.avm --fuel unlimited --trace 2>log");
    running.assert_reads(&"7\n".repeat(100));
    running.signal(Signal::SIGINT);
    running.assert_dies_by(Signal::SIGINT);
    assert!(sandbox.read("log").ends_with(b"[int8(7)]\n"));
}

#[test]
fn a_full_pipe_does_not_keep_the_process_alive() {
    // The first blocks the main thread. The second fills the pipe, and blocks only the flusher.
    for source in [DUMP_FOREVER.into(), dump_then_loop(50_000)] {
        let sandbox = with_program(&source);
        let (_reader, writer) = io::pipe().unwrap();
        let mut command = sandbox.command("avmrt p.avmb --fuel unlimited");
        let mut running = Running(command.stdout(writer.try_clone().unwrap()).spawn().unwrap());
        wait_until_full(&writer);
        running.signal(Signal::SIGTERM);
        running.assert_dies_by(Signal::SIGTERM);
    }
}

#[test]
fn an_ignored_signal_stays_ignored() {
    let sandbox = with_program(DUMP_FOREVER);
    let mut running = Running::start(&sandbox, "trap '' HUP INT; exec avm p.avm --fuel unlimited");
    for signal in [Signal::SIGHUP, Signal::SIGINT] {
        running.assert_reads(&"7\n".repeat(1000));
        running.signal(signal);
        running.assert_reads(&"7\n".repeat(1_000_000));
    }
    running.signal(Signal::SIGTERM);
    running.assert_dies_by(Signal::SIGTERM);
}

#[test]
#[cfg(target_os = "linux")]
fn output_is_complete_with_too_little_memory_for_a_thread() {
    let sandbox = with_program(&format!("push int8(7)\n{}exit", "dump\n".repeat(200)));
    sandbox.write("short.avm", "push int8(7)\ndump\nexit");
    sandbox.run("avmc short.avm").prints("");
    let run = |limit, file| sandbox.shell(&format!("ulimit -v {limit}; avmrt {file} || false"));
    // The lowest limit that is always enough for a program that starts no thread.
    let lowest = (1..).map(|step| step * 250).find(|&limit| run(limit, "short.avmb").status == 0);
    for limit in (lowest.unwrap() + 250..).step_by(40).take(50) {
        run(limit, "p.avmb").prints(&"7\n".repeat(200));
    }
}

#[test]
fn a_file_size_limit_gives_an_error_and_not_a_signal() {
    let sandbox = with_program(&format!("push int8(7)\n{}exit", "dump\n".repeat(5000)));
    for command in [
        "avm p.avm",
        "avmrt p.avmb",
        "avmrt --disassemble p.avmb",
        "avmc p.avm -o -",
        "avmc --emit ast p.avm",
        "avm --repl <p.avm",
    ] {
        sandbox.shell(&format!("ulimit -f 1; {command} >out")).says(2, &["cannot write"]);
    }
    // The copy of a long pipe and the trace are not needed for the run.
    sandbox.write("long.avm", format!("{}push int8(1)\ndump\nexit", "; padding\n".repeat(400_000)));
    sandbox.shell("ulimit -f 1; cat long.avm | avm").prints("1\n");
    sandbox.shell("ulimit -f 1; avm --trace p.avm 2>log").prints(&"7\n".repeat(5000));
}

#[test]
fn a_message_starts_its_own_line_where_the_streams_are_merged() {
    let sandbox = with_program("push int8(65)\nprint\nprint\nadd");
    sandbox.write("ends.avm", "push int8(65)\nprint\nexit");
    for (script, piece) in [
        ("avm p.avm --trace 2>&1", "\nA\n   2  print          [int8(65)]\nA\n   3  print "),
        ("avmrt p.avmb >both 2>&1; cat both", "AA\nerror[too-few-values]"),
        ("avm ends.avm none.avm 2>&1", "A\nerror[io]"),
        ("avm ends.avm --stats 2>&1", "A\nload time"),
    ] {
        let merged = sandbox.shell(script).stdout;
        assert!(merged.contains(piece), "{script}: {merged}");
    }
    let apart = sandbox.run("avm p.avm --trace");
    assert_eq!((&*apart.stdout, apart.stderr.contains("\n\n")), ("AA", false));
}

fn make_non_blocking(stream: impl AsFd) {
    fcntl(stream, FcntlArg::F_SETFL(OFlag::O_NONBLOCK)).unwrap();
}

fn wait_until_full(pipe: impl AsFd) {
    while poll(&mut [PollFd::new(pipe.as_fd(), PollFlags::POLLOUT)], PollTimeout::ZERO) == Ok(1) {
        thread::sleep(Duration::from_millis(1));
    }
}

/// Gives a process time to reach a stream that is not ready. The tests also pass if it is slower.
fn let_it_run() {
    thread::sleep(Duration::from_millis(100));
}

#[test]
fn a_non_blocking_input_is_waited_for() {
    let sandbox = with_program("push int8(7)\ndump\nexit");
    for (line, file) in
        [("avm", "p.avm"), ("avm --repl", "p.avm"), ("avmc -", "p.avm"), ("avmrt -", "p.avmb")]
    {
        let (reader, mut writer) = io::pipe().unwrap();
        make_non_blocking(&reader);
        let child = sandbox.command(line).stdin(reader).spawn().unwrap();
        let_it_run();
        writer.write_all(&sandbox.read(file)).unwrap();
        drop(writer);
        let expected = sandbox.pipe(line, sandbox.read(file)).bytes;
        assert_eq!(child.wait_with_output().unwrap().stdout, expected, "{line}");
    }
}

#[test]
fn a_non_blocking_output_is_waited_for() {
    let sandbox = with_program(&format!("push int8(7)\n{}exit", "dump\n".repeat(100)));
    sandbox.write("bad.avm", "psuh");
    for command in [
        "avm p.avm",
        "avm p.avm --trace",
        "avm bad.avm",
        "avm --repl <p.avm",
        "avm --help",
        "avm --man",
        "avmrt p.avmb",
        "avmrt --disassemble p.avmb",
        "avmc p.avm -o -",
        "avmc p.avm -o /dev/stdout",
        "avmc bad.avm --message-format json",
    ] {
        let script = format!("exec {command} 2>&1");
        let (mut reader, mut writer) = io::pipe().unwrap();
        make_non_blocking(&writer);
        let filling: usize = std::iter::from_fn(|| writer.write(&[0; 4096]).ok()).sum();
        let mut child = sandbox.shell_command(&script).stdout(writer).spawn().unwrap();
        let_it_run();
        let mut bytes = Vec::new();
        reader.read_to_end(&mut bytes).unwrap();
        let expected = sandbox.shell(&script);
        let status = child.wait().unwrap().code();
        assert_eq!((status, &bytes[filling..]), (Some(expected.status), &expected.bytes[..]));
    }
}

#[test]
fn the_repl_answers_each_piped_line_before_the_next_is_sent() {
    let sandbox = Sandbox::with(&[]);
    let utf16 = |text: &str| text.encode_utf16().flat_map(u16::to_be_bytes).collect();
    for encode in [|text: &str| Vec::from(text), utf16] {
        let mut running = Running::start(&sandbox, "exec avm --repl");
        for (line, stack) in [("push int8(1)\r", "[int8(1)]\n"), ("\npop\n", "[]\n")] {
            running.0.stdin.as_mut().unwrap().write_all(&encode(line)).unwrap();
            running.assert_reads(stack);
        }
    }
}
