//! The commands on a real pseudo-terminal.

use std::fs;
use std::os::unix::process::ExitStatusExt;

use nix::sys::signal::Signal;

use crate::support::Sandbox;
use crate::support::terminal::{CTRL_C, CTRL_D, ENTER, TAB, Terminal, UP};

const PROMPT: &str = "avm>";

fn repl(sandbox: &Sandbox, script: &str) -> Terminal {
    let mut terminal = Terminal::open(sandbox, script);
    terminal.wait_for_end(PROMPT);
    terminal
}

/// Sends keys, and waits for the stack and the next prompt.
#[track_caller]
fn enter(terminal: &mut Terminal, keys: impl AsRef<[u8]>, stack: &str) {
    terminal.send(keys).send(ENTER).wait_for_end(&format!("{stack}\n{PROMPT}"));
}

#[test]
fn every_pasted_line_runs() {
    let sandbox = Sandbox::with(&[]);
    let mut terminal = repl(&sandbox, "exec avm --repl");
    enter(&mut terminal, "push int8(1)\rpush int8(2)\radd", "[int8(3)]");
    enter(&mut terminal, "\x1b[200~push int8(4)\r\nmul\x1b[201~", "[int8(12)]");
    // More than the editor's buffer and the terminal's hold.
    enter(&mut terminal, "push int16(1)\radd\r".repeat(400), "[int16(412)]\navm>");
    assert!(terminal.send("exit\r").finish().success());
}

#[test]
fn the_editor_completes_clears_and_follows_the_window() {
    let sandbox = Sandbox::with(&[]);
    let mut terminal = repl(&sandbox, "exec avm --repl");
    enter(&mut terminal, format!("pus{TAB}d{TAB}2)"), "avm> push double(2)\n[double(2)]");
    terminal.send("clear").wait_for_end("clear").send(CTRL_C).wait_for_end(PROMPT);
    terminal.resize(10, 12).send("push int8(10)").wait_until("a wrapped line", |terminal| {
        terminal.screen().cursor_position().1 == 6 && terminal.text().ends_with("(10)")
    });
    enter(&mut terminal, "", "[double(2), int8(10)]");
    assert!(terminal.send(CTRL_D).finish().success());
}

#[test]
fn the_prompt_stays_on_the_terminal_when_the_output_is_redirected() {
    for term in ["xterm", "dumb"] {
        let sandbox = Sandbox::with(&[]);
        let mut terminal = repl(&sandbox, &format!("TERM={term} exec avm --repl >log"));
        terminal.send("push int8(1)\r").wait_for_end("avm> push int8(1)\navm>");
        assert!(terminal.send("exit\r").finish().success());
        assert_eq!(sandbox.read("log"), b"[int8(1)]\n");
    }
}

#[test]
fn a_byte_that_is_not_utf8_does_not_end_the_session() {
    let sandbox = Sandbox::with(&[]);
    let mut terminal = repl(&sandbox, "exec avm --repl");
    enter(&mut terminal, "push int8(1)", "[int8(1)]");
    terminal.send(b"pop ; \xff").wait_for("not UTF-8").wait_for_end("avm> pop ;");
    enter(&mut terminal, "", "[]");
    // The start of a character in UTF-8, as a Latin-1 terminal sends it for a letter.
    terminal.send(b"push int8(3) ; caf\xe9\r").wait_for_end("file\navm> push int8(3) ; caf");
    enter(&mut terminal, "", "[int8(3)]");

    let mut terminal = repl(&sandbox, "TERM=dumb exec avm --repl");
    enter(&mut terminal, b"push int8(2) ; caf\xe9", "[int8(2)]");
}

#[test]
fn a_resize_in_the_middle_of_a_key_loses_nothing() {
    const CTRL_V: &str = "\x16";
    let sandbox = Sandbox::with(&[]);
    let mut terminal = repl(&sandbox, "exec avm --repl");
    terminal.send(format!("push int8(4{CTRL_V}")).wait_for_end("int8(4").resize(30, 70);
    terminal.wait_for_end("int8(4\navm> push int8(4");
    enter(&mut terminal, "2)", "[int8(42)]");
}

#[test]
fn the_history_is_kept_even_if_the_repl_is_killed() {
    let sandbox = Sandbox::with(&[]);
    enter(&mut repl(&sandbox, "exec avm --repl"), "push int8(5)", "[int8(5)]");
    sandbox.pipe("avm --repl", "push int8(6)").prints("[int8(6)]\n");
    enter(&mut repl(&sandbox, "exec avm --repl"), UP, "[int8(5)]");
    if cfg!(target_os = "linux") {
        let history = fs::read_to_string(sandbox.home().join(".local/state/avm/history")).unwrap();
        assert!(history.ends_with("\npush int8(5)\n"), "{history}");
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_history_that_cannot_be_kept_gives_one_warning() {
    let sandbox = Sandbox::with(&[("file", "")]);
    for setup in ["export XDG_STATE_HOME=$PWD/file", "ulimit -f 0"] {
        let mut terminal = repl(&sandbox, &format!("{setup}; exec avm --repl"));
        enter(&mut terminal, "push int8(1)\rdup", "[int8(1), int8(1)]");
        assert_eq!(terminal.text().matches("warning[io]: cannot keep the history").count(), 1);
    }
}

#[test]
fn output_shows_at_once_and_ctrl_c_ends_a_loop() {
    let sandbox = Sandbox::with(&[("p.avm", "push int8(65)\nprint\ntop: jmp top")]);
    let mut terminal = Terminal::open(&sandbox, "exec avm p.avm --fuel unlimited");
    let status = terminal.wait_for_end("A").send(CTRL_C).finish();
    assert_eq!(status.signal(), Some(Signal::SIGINT as i32));
}

#[test]
#[cfg(target_os = "linux")]
fn a_terminal_gets_a_line_at_a_time_and_then_the_unfinished_one() {
    let line = format!("{}text \"\\n\"\n", "print\n".repeat(20));
    let source = format!("push int8(65)\n{}text \"unfinished\"\ntop: jmp top", line.repeat(100));
    let sandbox = Sandbox::with(&[("p.avm", &source)]);
    let mut terminal = Terminal::open(&sandbox, "echo $$ >pid; exec avm p.avm --fuel unlimited");
    terminal.wait_for_end("A\nunfinished");
    let read = |path: &std::path::Path| std::fs::read_to_string(path).unwrap();
    let counters = read(format!("/proc/{}/io", read(&sandbox.path("pid")).trim()).as_ref());
    let writes = counters.lines().find_map(|line| line.strip_prefix("syscw: ")).unwrap();
    assert!((100..300).contains(&writes.parse::<u32>().unwrap()), "{writes} writes");
    terminal.send(CTRL_C).finish();
}

#[test]
fn a_typed_program_runs_at_the_terminator_and_its_error_starts_a_line() {
    let sandbox = Sandbox::with(&[]);
    let mut terminal = Terminal::open(&sandbox, "exec avm");
    terminal.wait_for("Type a program").send("push int8(65)\rprint\r;;\r");
    assert_eq!(terminal.finish().code(), Some(1));
    assert!(terminal.text().contains(";;\nA\nerror[no-exit]"), "{}", terminal.text());
}

#[test]
fn bytecode_is_neither_written_to_nor_read_from_a_terminal() {
    let sandbox = Sandbox::with(&[("p.avm", "exit")]);
    for script in [
        "avmc p.avm -o -",
        "avmc p.avm -o /dev/tty",
        "avmc p.avm -o /dev/stderr",
        "avmc -",
        "avmrt -",
    ] {
        let mut terminal = Terminal::open(&sandbox, script);
        assert_eq!(terminal.wait_for("a terminal").finish().code(), Some(2), "{script}");
    }
}

#[test]
fn diagnostics_are_coloured_unless_that_is_turned_off() {
    let sandbox = Sandbox::with(&[("p.avm", "pop")]);
    for (script, is_coloured) in [("avm p.avm", true), ("NO_COLOR=1 avm p.avm", false)] {
        let mut terminal = Terminal::open(&sandbox, script);
        let first = terminal.wait_for("error[").screen().cell(0, 0).unwrap();
        assert_eq!(first.fgcolor() != vt100::Color::Default, is_coloured);
    }
}

#[test]
fn a_paste_at_the_prompt_for_input_is_input() {
    for paste in ["1\r2\r3\r", "\x1b[200~1\r\n2\r\n3\x1b[201~\r"] {
        let sandbox = Sandbox::with(&[]);
        let mut terminal = repl(&sandbox, "exec avm --repl");
        terminal.send("read int8\r").wait_for_end("input>").send(paste).wait_for("[int8(1)]");
        enter(&mut terminal, "read int8\rread int8", "[int8(1), int8(2), int8(3)]");
        assert!(!terminal.text().contains("error"), "{}", terminal.text());
    }
}
