//! Standard streams that are limited in size, merged or non-blocking.

use std::io::{self, Read, Write};
use std::os::fd::AsFd;
use std::thread;
use std::time::Duration;

use nix::fcntl::{FcntlArg, OFlag, fcntl};

use crate::support::Sandbox;
use crate::support::running::Running;

#[test]
fn a_file_size_limit_gives_an_error_and_not_a_signal() {
    let sandbox = Sandbox::with_program(&format!("push int8(7)\n{}exit", "dump\n".repeat(5000)));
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
    let sandbox = Sandbox::with_program("push int8(65)\nprint\nprint\nadd");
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
    assert_eq!(apart.stdout, "AA");
    assert!(!apart.stderr.contains("\n\n"));
}

fn make_non_blocking(stream: impl AsFd) {
    fcntl(stream, FcntlArg::F_SETFL(OFlag::O_NONBLOCK)).unwrap();
}

/// Gives a process time to reach a stream that is not ready. The tests also pass if it is slower.
fn let_it_run() {
    thread::sleep(Duration::from_millis(100));
}

#[test]
fn a_non_blocking_input_is_waited_for() {
    let sandbox = Sandbox::with_program("push int8(7)\ndump\nexit");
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
        assert!(!expected.is_empty(), "{line}");
        assert_eq!(child.wait_with_output().unwrap().stdout, expected, "{line}");
    }
}

#[test]
fn a_non_blocking_output_is_waited_for() {
    let sandbox = Sandbox::with_program(&format!("push int8(7)\n{}exit", "dump\n".repeat(100)));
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
        "avmc p.avm --emit tokens",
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
        assert!(!expected.bytes.is_empty(), "{command} has nothing to wait with");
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

#[test]
fn endless_faulty_lines_are_refused() {
    Sandbox::with(&[]).shell("yes | avm").says(1, &["stopped reading at line 1000001"]);
}

#[test]
fn a_file_on_standard_input_is_left_just_after_the_terminator() {
    let input = format!("push int8(7)\ndump\nexit\n;;\r\nrest\n{}", "x".repeat(200_000));
    let sandbox = Sandbox::with(&[("input", &input)]);
    let rest = input.split_once(";;\r\n").unwrap().1;
    sandbox.shell("{ avm; cat; } < input").prints(&format!("7\n{rest}"));
    sandbox.shell("{ avmc - > p.avmb; cat; } < input").prints(rest);
    sandbox.write("lines", "push int8(7)\n;;\nrest\n");
    sandbox.shell("{ avm --repl; cat; } < lines").prints("[int8(7)]\nrest\n");
}
