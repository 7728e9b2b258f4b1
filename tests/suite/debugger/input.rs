//! Input from a file and from the keyboard, and the instructions that came with it.

use super::{ESC, debug, open, press};
use crate::support::Sandbox;
use crate::support::terminal::{CTRL_D, Terminal};

/// Adds up the input.
const SUM: &str = "\
push double(0)
text \"Numbers? \"
again:
read double else done
add
jmp again
done:
write 2
exit
";

const ASKS: &str = "Enter give the line  Ctrl-D end the input";

#[track_caller]
fn with_file(source: &str, input: impl AsRef<[u8]>, flags: &str) -> Terminal {
    let sandbox = Sandbox::with(&[("p.avm", source)]);
    sandbox.write("in", input);
    open(&sandbox, &format!("exec avm-debug p.avm --input in {flags}"))
}

#[test]
fn it_asks_for_lines_and_replays_them() {
    let terminal = &mut debug(SUM, "");
    press(terminal, "c", &["* Numbers?", "Waiting for input at line 4, read double", ASKS]);
    press(terminal, "1 2x\x7f", &["Input: 1 2\n"]);
    press(terminal, "\r", &["Step 8 ", "* double 3", "Input:\n"]);
    press(terminal, &format!("quit\x15\r0.5\n{CTRL_D}"), &["Step 14 ", "Numbers? 3.50"]);
    press(terminal, "uu", &["Ran line 4, read double else done: the input has ended"]);
    press(terminal, "rsss", &["Step 3 ", "read double else done: [] -> [double(1)]"]);
    press(terminal, "c", &["has reached `exit`", "Numbers? 3.50"]);
    press(terminal, "Rc", &["Step 2 ", ASKS]);
    press(terminal, &format!("7{CTRL_D}"), &["has reached `exit`", "Numbers? 7.00"]);
    assert_eq!(terminal.send("q").finish().code(), Some(0));
}

#[test]
fn a_question_can_be_left_and_a_step_still_runs_one_instruction() {
    let terminal = &mut debug(SUM, "--input -");
    press(terminal, "sss", &["Step 2 ", ASKS]);
    press(terminal, &format!("9{ESC}"), &["Step 2  Interrupted at line 4.", "? help"]);
    press(terminal, "s4 5\r", &["Step 3 ", "-> [double(4)]"]);
    press(terminal, "sss", &["Step 6 ", "-> [double(5)]"]);
}

#[test]
fn a_file_is_read_as_avm_reads_it() {
    let wide = Vec::from_iter("\u{feff}1\r\n2".encode_utf16().flat_map(u16::to_le_bytes));
    let long = "1\n".repeat(100_000);
    for (input, flags, sum) in [
        (&b""[..], "", "? 0.00"),
        (b"1,5", "--comma decimal", "? 1.50"),
        (b"1,5", "--comma list", "? 6.00"),
        (&wide, "", "? 3.00"),
        (long.as_bytes(), "", "? 100000.00"),
    ] {
        let terminal = &mut with_file(SUM, input, flags);
        press(terminal, "c", &["has reached `exit`", sum]);
        press(terminal, "uuu", &[">4 read"]);
        press(terminal, "R", &["At the start."]);
        press(terminal, "c", &["has reached `exit`", sum]);
    }
}

#[test]
fn wrong_input_and_its_end_are_traps() {
    let terminal = &mut with_file(SUM, "1\n1,5\n", "");
    press(terminal, "c", &["error[bad-input]: `1,5` on line 2 of the input", "Step 5 "]);
    press(terminal, "uuu", &["Step 2 "]);
    press(terminal, "c", &["error[bad-input]: `1,5` on line 2 of the input", "Step 5 "]);
    assert_eq!(terminal.send("q").finish().code(), Some(1));

    let terminal = &mut debug("read byte\nread byte\nread byte\nexit\n", "");
    press(terminal, &format!("ca\r{CTRL_D}"), &["error[end-of-input]", "int8   10", "int8   97"]);
    press(terminal, "", &["R starts again with new input."]);
}

#[test]
fn a_silent_pipe_does_not_block_the_keys() {
    let sandbox = Sandbox::with(&[("p.avm", SUM)]);
    let script = "mkfifo in; exec 3<>in; echo 5 >&3; exec avm-debug p.avm --input in";
    let terminal = &mut open(&sandbox, script);
    press(terminal, "c", &["Step 5  Waiting for input at line 4"]);
    press(terminal, ESC, &["Interrupted at line 4."]);
    sandbox.write("in", "6\n");
    press(terminal, "s", &["-> [double(6)]"]);
    assert_eq!(terminal.send("cq").finish().code(), Some(0));
}

#[test]
fn it_steps_through_mathematics_and_stops_at_a_host_function() {
    let terminal = &mut debug("push int8(0)\ncos\ndup\natan2\nwrite 3\nhost plot\nexit\n", "");
    press(terminal, "ss", &["Ran line 2, cos: [int8(0)] -> [double(1)]"]);
    press(terminal, "sss", &["Ran line 5, write 3: ", "* 0.785\n"]);
    press(terminal, "s", &["error[no-host]", "!6 host plot"]);
    press(terminal, "uu", &["Step 3 ", "Stack: 2"]);
}

#[test]
fn a_paste_at_the_prompt_is_input_and_never_keys() {
    let source = "a: read byte else b\nprint\njmp a\nb: exit";
    for paste in ["one\rq\rs\r", "one\r\nq\r\ns", "one\nq\ns\n", "\x1b[200~one\rq\rs\x1b[201~"] {
        let terminal = &mut debug(source, "");
        press(terminal, "s", &[ASKS]);
        press(terminal, paste, &["Step 1 "]);
        press(terminal, "\x1b[200~q\x1b[201~", &["A paste goes only into a prompt"]);
        press(terminal, "c", &["Step 24 ", ASKS]);
    }
}

#[test]
fn a_breakpoint_can_be_given_by_its_label() {
    let terminal = &mut debug("dump\nunused:\n; note\nclear\nexit", "--break UNUSED");
    press(terminal, "c", &["Stopped at the breakpoint at line 4"]);
}
