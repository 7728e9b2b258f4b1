//! Sizes, colours, control bytes, and giving the terminal back.

use nix::sys::signal::{Signal, kill};
use vt100::Color;

use super::{ENDLESS, LAST_KEY, RIGHT, SQUARES, debug, open, press, process};
use crate::support::Sandbox;
use crate::support::terminal::{ENTER, TAB, Terminal};

#[test]
fn it_follows_the_window_down_to_any_size() {
    let sandbox = Sandbox::with(&[("p.avm", "push int8(2)\ndup\nalloc a\ncall f\nf:\nload n\n")]);
    let terminal = &mut open(&sandbox, "exec avm-debug p.avm");
    press(terminal, "c", &["error[empty-register]"]);
    for (rows, columns) in [(50, 200), (14, 40), (15, 41), (24, 80)] {
        press(terminal.resize(8, 30), "", &["The window is too small"]);
        let keys = TAB.repeat(6);
        press(terminal.resize(rows, columns), &keys, &["error[empty-register]", LAST_KEY]);
        terminal.wait_until("a title across the window", |terminal| {
            terminal
                .text()
                .contains(&format!("\n─ Output {}\n", "─".repeat(usize::from(columns) - 9)))
        });
    }
    press(terminal.resize(2, 3), "", &["The\nwin"]);
    assert_eq!(terminal.send("uq").finish().code(), Some(0));
}

#[test]
fn control_bytes_are_drawn_and_not_obeyed() {
    let source =
        "text \"a\\x1B[?1049l\\x07\\x0D\\x00\\xFF\\xC2\\x9B\\tz\\n\"\nexit ; \x1b[2J\x08\n";
    let sandbox = Sandbox::with(&[("\x1b[31m.avm", source)]);
    let terminal = &mut open(&sandbox, "exec avm-debug *.avm");
    press(terminal, "c", &["─ ␛[31m.avm ─", "exit ; ␛[2J␈", "* a␛[?1049l␇␍␀", "  z\n", "`exit`."]);
    assert!(terminal.screen().alternate_screen());
}

#[test]
fn long_lines_wrap_in_the_output_and_scroll_in_the_source() {
    let source = format!("text \"{}\" ; the end\nexit\n", "世".repeat(40));
    let terminal = &mut debug(&source, "");
    press(terminal, "s", &[&format!("\n* {}\n* 世\n", "世".repeat(39)), "…"]);
    press(terminal, &RIGHT.repeat(8), &["世\" ; the end"]);
}

#[test]
fn a_change_stands_out_with_and_without_colour() {
    let sandbox = Sandbox::with(&[("p.avm", SQUARES)]);
    for (command, is_coloured) in [
        ("avm-debug p.avm", true),
        ("NO_COLOR=1 avm-debug p.avm", false),
        ("avm-debug p.avm --color never", false),
        ("NO_COLOR=1 avm-debug p.avm --color always", true),
    ] {
        let terminal = &mut open(&sandbox, command);
        press(terminal, "s", &["* int32  0", "Step 1 "]);
        let cells = (0..24).flat_map(|row| (0..80).map(move |column| (row, column)));
        let cells: Vec<_> = cells.map(|(y, x)| terminal.screen().cell(y, x).unwrap()).collect();
        assert!(cells.iter().find(|cell| cell.contents() == "*").unwrap().bold(), "{command}");
        let has_colour = cells.iter().any(|cell| cell.fgcolor() != Color::Default);
        assert_eq!(has_colour, is_coloured, "{command}");
        terminal.send("q").finish();
    }
}

/// Starts the debugger on an endless loop. `after` runs when it has ended or stopped.
fn under_a_shell(sandbox: &Sandbox, before: &str, after: &str) -> Terminal {
    sandbox.write("p.avm", ENDLESS);
    let debugger = "sh -c 'echo $$ >pid; exec avm-debug p.avm --fuel unlimited'";
    let report = "status=$?; stty -g >after; echo \"status $status.\"";
    open(sandbox, &format!("{before} stty -g >before; echo earlier; {debugger}; {report}; {after}"))
}

#[track_caller]
fn assert_restored(sandbox: &Sandbox, terminal: &mut Terminal, status: i32) {
    terminal.wait_for(&format!("status {status}."));
    assert!(!terminal.screen().alternate_screen() && !terminal.screen().hide_cursor());
    assert!(terminal.text().starts_with("earlier\n"));
    assert_eq!(sandbox.read("after"), sandbox.read("before"));
}

#[test]
fn the_terminal_is_restored_after_quitting_and_after_a_signal() {
    let sandbox = Sandbox::with(&[]);
    assert_restored(&sandbox, under_a_shell(&sandbox, "", "").send("q"), 0);
    for signal in [Signal::SIGTERM, Signal::SIGHUP, Signal::SIGINT] {
        for (keys, status) in [("s", "Step 1 "), ("c", "Running...")] {
            let terminal = &mut under_a_shell(&sandbox, "", "");
            press(terminal, keys, &[status]);
            kill(process(&sandbox), signal).unwrap();
            assert_restored(&sandbox, terminal, 128 + signal as i32);
        }
    }
}

#[test]
fn the_screen_comes_back_after_a_stop_from_outside() {
    let sandbox = Sandbox::with(&[]);
    let terminal = &mut under_a_shell(&sandbox, "set -m;", "read line; printf '\\033[2J'; fg");
    kill(process(&sandbox), Signal::SIGSTOP).unwrap();
    terminal.wait_for("status").send("\n");
    terminal.wait_until("a new screen", |terminal| {
        terminal.text().contains(LAST_KEY) && !terminal.text().contains("status")
    });
    assert_eq!(terminal.send("q").finish().code(), Some(0));
}

#[test]
fn an_ignored_signal_stays_ignored() {
    let sandbox = Sandbox::with(&[]);
    let terminal = &mut under_a_shell(&sandbox, "trap '' TERM;", "");
    kill(process(&sandbox), Signal::SIGTERM).unwrap();
    press(terminal, "s", &["Step 1 "]);
    assert_restored(&sandbox, terminal.send("q"), 0);
}

#[test]
fn ctrl_z_gives_the_terminal_to_the_shell_until_fg() {
    let sandbox = Sandbox::with(&[]);
    let terminal = &mut under_a_shell(&sandbox, "set -m;", "read line; fg");
    press(terminal, "sss", &["Step 3 "]);
    assert_restored(&sandbox, terminal.send("\x1a"), 128 + Signal::SIGTSTP as i32);
    press(terminal, ENTER, &["Step 3 ", LAST_KEY]);
    press(terminal, "u", &["Step 2 "]);
    assert_eq!(terminal.send("q").finish().code(), Some(0));
}
