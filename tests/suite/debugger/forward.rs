//! Stepping, breakpoints, traps and the panes.

use super::{DOWN, END, ENDLESS, ESC, HOME, RIGHT, SQUARES, debug, press};
use crate::support::terminal::{CTRL_C, TAB};

#[test]
fn a_step_shows_what_it_changed() {
    let terminal = &mut debug(SQUARES, "--set n=3");
    press(terminal, "", &["> 1 push int32(0)", "Stack: empty", "  n int32  3", "Calls: empty"]);
    press(terminal, "s", &["> 3     call", "Stack: 1 (+1)", "* int32  0"]);
    press(terminal, "s", &[">14     load n", "  int32  0", "* line 3 -> add_square"]);
    press(terminal, "sss", &["Ran line 16, mul: [int32(3), int32(3)] -> [int32(9)]"]);
    press(terminal, "", &["Stack: 2 (-1)", "* int32  9", "  int32  0", "  line 3 -> add_square"]);
    press(terminal, "sssssss", &["Step 12 ", "* n int32  2"]);
    press(terminal, "s", &["Step 13 ", "  n int32  2"]);
    press(terminal, "c", &["has reached `exit`", "\n* 14\n"]);
    press(terminal, "s", &["The program has ended."]);
    assert_eq!(terminal.send("q").finish().code(), Some(0));
}

#[test]
fn a_call_can_be_stepped_over_or_finished() {
    let terminal = &mut debug(SQUARES, "--set n=3");
    press(terminal, "f", &["There is no call to finish."]);
    press(terminal, "nn", &["Step 7  Ran 6 instructions.", "> 4     load n", "* int32  9"]);
    press(terminal, "rsss", &["Step 3 ", "Calls: 1", "  n int32  3"]);
    press(terminal, "f", &["Step 7  Ran 4 instructions.", "Calls: empty (-1)"]);
}

#[test]
fn stepping_over_a_recursive_call_returns_to_the_same_call() {
    let source = "push int8(3)\ncall down\nexit\ndown:\ndup\npush int8(0)\njeq done\n\
                  push int8(1)\nsub\ncall down\ndone:\nret\n";
    let terminal = &mut debug(source, "");
    press(terminal, "sssssss", &[">10 call down", "Calls: 1"]);
    press(terminal, "n", &["Step 26 ", ">12 ret", "Calls: 1", "* int8   0"]);
}

#[test]
fn breakpoints_come_from_the_flag_and_from_the_cursor() {
    // Line 13 is a label, so its breakpoint goes to the next instruction.
    let terminal = &mut debug(SQUARES, "--set n=3 --break 13 --break 11");
    press(terminal, "c", &["Step 2  Stopped at the breakpoint at line 14.", "●>14", "● 11"]);
    press(terminal, "c", &["Step 15  Stopped at the breakpoint at line 14."]);
    press(terminal, "b", &["Removed the breakpoint at line 14.", " >14"]);
    press(terminal, &format!("{DOWN}jb"), &["Set a breakpoint at line 16.", "● 16"]);
    press(terminal, "f", &["Step 17  Stopped at the breakpoint at line 16."]);
    press(terminal, "rsn", &["Step 4  Stopped at the breakpoint at line 16."]);
    press(terminal, "bc", &["Step 40  Stopped at the breakpoint at line 11."]);
    press(
        &mut debug("exit\n; the end\n", ""),
        &format!("{END}b"),
        &["no instruction from here on"],
    );
}

#[test]
fn a_trap_stops_on_its_line_and_is_reported_after_quitting() {
    let terminal = &mut debug("push int8(7)\npush int8(2)\ndup\nsub\ndiv\nexit\n", "");
    let message = "error[division-by-zero]: cannot divide int8(7) by zero";
    press(terminal, "c", &[message, "!5 div", "Step 4  A trap at line 5."]);
    press(terminal, "s", &["A trap ends the run."]);
    press(terminal, "u", &[">4 sub", "Step 3  Ran line 3, dup", "Stack: 3 (+1)"]);
    assert!(!terminal.text().contains("error"));
    press(terminal, "ss", &[message, "* int8   0"]);
    assert_eq!(terminal.send("q").finish().code(), Some(1));
    assert!(terminal.text().contains(&format!("{message}\n --> p.avm:5\n  |\n5 | div")));
}

#[test]
fn a_program_may_trap_at_once_or_have_no_instructions() {
    for (source, code) in [("pop\n", "error[empty-stack]"), ("", "error[no-exit]")] {
        let terminal = &mut debug(source, "");
        press(terminal, "u", &["This is the start"]);
        press(terminal, "s", &[code, "Step 0  A trap at line 1."]);
        press(terminal, "u", &["Step 0  At the start."]);
        assert_eq!(terminal.send("bUq").finish().code(), Some(0));
    }
}

#[test]
fn the_limits_apply_again_after_going_back() {
    for (source, flag, trap) in [
        (ENDLESS, "--fuel 5", "error[out-of-fuel]"),
        ("a:\npush int8(1)\njmp a\n", "--max-stack 5", "error[stack-limit]"),
        ("a:\ncall a\n", "--max-calls 5", "error[call-limit]"),
        ("push int8(6)\ndup\nalloc a\n", "--max-memory 5", "error[memory-limit]"),
    ] {
        let terminal = &mut debug(source, flag);
        press(terminal, "c", &[trap, "u steps back."]);
        let status = terminal.text().lines().find(|it| it.contains("A trap")).unwrap().to_owned();
        press(terminal, "uu", &[" Step "]);
        terminal.wait_until("no trap", |terminal| !terminal.text().contains("A trap"));
        press(terminal, "c", &[trap, &status]);
    }
}

#[test]
fn an_endless_loop_can_be_interrupted_or_left() {
    // The second loop takes a long time for each instruction.
    let slow = "a:\npush int32(20000000)\npush int8(1)\nalloc big\njmp a\n";
    for source in [ENDLESS, slow] {
        let terminal = &mut debug(source, "--fuel unlimited");
        for key in [ESC, CTRL_C] {
            press(terminal, "c", &["Running... Esc interrupts."]);
            // Keys that were typed in the meantime are dropped.
            press(terminal, &format!("c{key}"), &["Interrupted at line"]);
        }
        press(terminal, CTRL_C, &["Nothing is running. q quits."]);
        press(terminal, "c", &["Running..."]);
        assert_eq!(terminal.send("q").finish().code(), Some(0));
    }
}

#[test]
fn arrays_show_the_element_that_was_set() {
    let source = "push int8(3)\npush double(0.5)\nalloc few\n\
                  push int32(100000)\npush int8(0)\nalloc many\n\
                  push int8(1)\npush int8(2)\nput few\n\
                  push int32(70000)\npush int8(-5)\nput many\nexit\n";
    let terminal = &mut debug(source, "");
    press(terminal, "", &["few no `alloc` yet"]);
    press(terminal, "sss", &["* few 3 of double", "[0] *0.5 *0.5 *0.5"]);
    press(terminal, "ssssss", &["  many 100,000 of int8", "[0]  0.5   *2  0.5"]);
    press(terminal, "sss", &["* many 100,000", "[70000]   *-5     0", "[0]  0.5    2  0.5"]);
    press(
        terminal,
        &format!("{TAB}{TAB}{END}"),
        &["Arrays: many", "[99995]     0     0     0     0     0"],
    );
    press(terminal, HOME, &["few 3 of double", "[7]     0"]);
    terminal.send(RIGHT).wait_until("the second array", |it| !it.text().contains("of double"));
    press(terminal, "", &["many 100,000"]);
}

#[test]
fn a_deep_stack_and_a_long_output_scroll() {
    let source = "push int16(1000)\na:\ndup\npush int8(1)\nadd\ndup\npush int16(1099)\njlt a\n\
                  dump\ntext \"end\"\nexit\n";
    let terminal = &mut debug(source, "");
    press(terminal, "c", &["Stack: 100", "* int16  1099", "\n* 1000\n* end\n"]);
    press(terminal, &format!("{TAB}{END}"), &["* int16  1000"]);
    press(
        terminal,
        &format!("{TAB}{HOME}"),
        &["* int16  1099", "\n* 1099\n* 1098\n", "\n* 1090\n"],
    );
    press(terminal, "uu", &["\n* 1001\n* 1000\n Step"]);
}

#[test]
fn a_value_that_is_cut_off_is_marked_and_fits_in_the_chosen_pane() {
    let terminal = &mut debug("push double(0.1)\nsqrt\nstore a_long_name\nexit\n", "");
    press(terminal, "sss", &["* a_long_name double 0.316227766…"]);
    press(terminal, &TAB.repeat(2), &["* a_long_name double 0.31622776601683794"]);
}

#[test]
fn the_help_lists_the_keys() {
    let terminal = &mut debug(SQUARES, "");
    let keys = ["s step ", "n step over", "f finish", "c continue", "u step back", "U run back"];
    press(terminal, "", &[&keys[..], &["b breakpoint", "r restart", "q quit"]].concat());
    press(terminal, "?", &["Run backward to a breakpoint", "Interrupt a run", "last step or run"]);
    press(terminal, "s", &["Step 0 "]);
}

#[test]
fn each_call_shows_its_own_locals() {
    let source = "push int8(2)\ncall f\nexit\nf: local n, k\nstore n\nload n\npush int8(1)\nsub\ndup\npush int8(0)\njeq end\ncall f\nend: fail \"deep\"";
    debug(source, "").send("c").wait_for("f n=1 k=empty").wait_for("f n=2 k=empty");
}
