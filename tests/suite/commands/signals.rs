//! Output arrives while a program runs, and before a signal ends it.

use std::io;
use std::os::fd::AsFd;
use std::thread;
use std::time::Duration;

use nix::poll::{PollFd, PollFlags, PollTimeout, poll};
use nix::sys::signal::Signal;

use crate::support::Sandbox;
use crate::support::running::Running;

const DUMP_FOREVER: &str = "push int8(7)\ntop: dump\njmp top";

fn wait_until_full(pipe: impl AsFd) {
    while poll(&mut [PollFd::new(pipe.as_fd(), PollFlags::POLLOUT)], PollTimeout::ZERO) == Ok(1) {
        thread::sleep(Duration::from_millis(1));
    }
}

fn dump_then_loop(times: usize) -> String {
    format!("push int8(7)\n{}top: jmp top", "dump\n".repeat(times))
}

#[test]
fn output_arrives_while_a_loop_runs_and_a_signal_still_kills() {
    // A few writes are not buffered, and many are.
    for times in [1, 1000] {
        let sandbox = Sandbox::with_program(&dump_then_loop(times));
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
    use nix::fcntl::{FcntlArg, fcntl};

    // The last `dump` is one write that fits in the buffer, and is larger than the pipe.
    let small = "dump\n".repeat(100);
    let large = "dup\n".repeat(999);
    let source = format!("push int8(7)\n{small}pop\npush double(1e40)\n{large}dump\ntop: jmp top");
    let expected = "7\n".repeat(100) + &format!("{}\n", 1e40).repeat(1000);
    let sandbox = Sandbox::with_program(&source);
    for signal in [Signal::SIGINT, Signal::SIGTERM, Signal::SIGHUP] {
        let (reader, writer) = io::pipe().unwrap();
        if fcntl(&writer, FcntlArg::F_SETPIPE_SZ(1 << 14)) != Ok(1 << 14) {
            eprintln!("skipped: a pipe holds at least one page, and pages are large here");
            return;
        }
        let mut command = sandbox.command("avmrt p.avmb --fuel unlimited");
        let mut running = Running(command.stdout(writer.try_clone().unwrap()).spawn().unwrap());
        wait_until_full(&writer);
        // The reader sees the end only when every copy of the writer is closed.
        drop(command);
        drop(writer);
        running.signal(signal);
        // A process that did not catch the signal would now end with its output unwritten.
        thread::sleep(Duration::from_millis(10));
        let output = io::read_to_string(reader).unwrap();
        running.assert_dies_by(signal);
        assert!(output == expected, "{} bytes of {}", output.len(), expected.len());
    }
}

#[test]
fn a_trace_ends_with_a_whole_line_after_a_signal() {
    let sandbox = Sandbox::with_program(&dump_then_loop(100));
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
        let sandbox = Sandbox::with_program(&source);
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
    let sandbox = Sandbox::with_program(DUMP_FOREVER);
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
fn a_run_ends_whichever_signals_are_ignored() {
    let sandbox = Sandbox::with_program(&format!("push int8(7)\n{}exit", "dump\n".repeat(200)));
    let script = "trap '' HUP INT QUIT TERM ALRM XCPU USR1 USR2 URG; avmrt p.avmb";
    sandbox.shell(script).prints(&"7\n".repeat(200));
}

#[test]
fn a_signal_without_an_effect_gets_none() {
    let sandbox = Sandbox::with_program(DUMP_FOREVER);
    let mut running = Running::start(&sandbox, "exec avm p.avm --fuel unlimited");
    running.assert_reads(&"7\n".repeat(1000));
    running.signal(Signal::SIGURG);
    running.assert_reads(&"7\n".repeat(1_000_000));
    running.signal(Signal::SIGUSR2);
    running.assert_dies_by(Signal::SIGUSR2);
}

#[test]
#[cfg(target_os = "linux")]
fn output_is_complete_with_too_little_memory_for_a_thread() {
    let sandbox = Sandbox::with_program(&format!("push int8(7)\n{}exit", "dump\n".repeat(200)));
    sandbox.write("short.avm", "push int8(7)\ndump\nexit");
    sandbox.run("avmc short.avm").prints("");
    let run = |limit, file| sandbox.shell(&format!("ulimit -v {limit}; avmrt {file} || false"));
    // The lowest limit that is always enough for a program that starts no thread.
    let lowest = (1..).map(|step| step * 250).find(|&limit| run(limit, "short.avmb").status == 0);
    for limit in (lowest.unwrap() + 250..).step_by(40).take(50) {
        run(limit, "p.avmb").prints(&"7\n".repeat(200));
    }
}
