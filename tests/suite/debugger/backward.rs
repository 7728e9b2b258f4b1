//! Going back must show exactly what was there before.

use super::{ESC, LAST_KEY, SQUARES, debug, press};
use crate::support::Sandbox;
use crate::support::terminal::Terminal;

/// Sends `keys`, which lead to another step than the one on the screen, and returns all the panes.
#[track_caller]
fn panes_after(terminal: &mut Terminal, keys: &str, step: usize) -> String {
    // The status comes last on the screen, so the answer to a wrong key ends the drawing.
    let status = format!(" Step {step}  That key does nothing. ? lists the keys.");
    terminal.send(format!("{keys}x")).wait_for(&status).text()
}

/// Changes each part of a machine in each possible way. `size` decides which history is used.
const EVERYTHING: &str = r#"load size
push int8(0)
alloc ballast
push int8(2)
push float(1.5)
alloc few
push int8(3)
push int16(1)
push double(2.5)
rot
over
sort
over
again:
call work
load size
push int8(0)
store size
push int8(0)
jne again
clear
push int8(65)
print
push int8(7)
alloc few
exit
work:
local size, spare
dup
store size
store int8(4)
push int8(1)
load int8(4)
put few
push int8(77)
dup
put ballast
push int8(1)
get few
text "so far: "
write
text "\n"
swap
ret
"#;

#[test]
fn every_step_back_shows_the_screen_of_the_way_forward() {
    const STEPS: usize = 65;
    let sandbox = Sandbox::with(&[("p.avm", EVERYTHING)]);
    for size in [100, 5_000_000] {
        let script = format!("exec avm-debug p.avm --set size={size}");
        // The window is tall enough for everything, so nothing depends on scrolling.
        let terminal = &mut Terminal::with_size(&sandbox, &script, 64, 100);
        terminal.wait_for(LAST_KEY);
        let keys = |step| if step == 0 { "" } else { "s" };
        let forward: Vec<_> =
            (0..=STEPS).map(|step| panes_after(terminal, keys(step), step)).collect();
        assert!(forward[STEPS].contains(">26 exit") && forward[STEPS].contains("so far: 3\n"));
        for step in (0..STEPS).rev() {
            assert_eq!(panes_after(terminal, "u", step), forward[step], "size {size}");
        }
        assert_eq!(panes_after(terminal, "cu", STEPS - 1), forward[STEPS - 1]);
    }
}

#[test]
fn running_back_stops_at_each_breakpoint_and_then_at_the_start() {
    let terminal = &mut debug(SQUARES, "--set n=3 --break 16");
    press(terminal, "cccc", &["has reached `exit`"]);
    for (step, n) in [(30, 1), (17, 2), (4, 3)] {
        let status = format!("Step {step}  Stopped at the breakpoint at line 16.");
        press(terminal, "U", &[&status, &format!("* int32  {n}"), &format!("n int32  {n}")]);
    }
    press(terminal, "U", &["Step 0  At the start.", "n int32  3"]);
}

/// Counts to `n`, and prints each number. Line 15 is reached once, after the number 1000.
const COUNT: &str = r#"load size
push int8(0)
alloc ballast
push int32(0)
again:
push int8(1)
add
write
text "\n"
dup
push int16(1000)
jne skip
push int8(9)
dup
put ballast
skip:
dup
load n
jlt again
exit
"#;

#[test]
fn a_long_run_goes_back_across_its_checkpoints() {
    for size in [10, 2_000_000] {
        let terminal = &mut debug(COUNT, &format!("--set n=500000 --set size={size} --break 15"));
        press(terminal, "c", &["Step 10,003  Stopped"]);
        press(terminal, "c", &["Step 5,000,008 ", "* 500000\n", "the end of 3,388,895 bytes"]);
        press(terminal, "uuuuuuuuu", &["Step 4,999,999 ", "* int32  500000", "  499999\n Step"]);
        // A breakpoint in the loop leads back one round at a time.
        press(terminal, "bUUU", &["Step 4,999,969 ", "  499996\n Step"]);
        press(terminal, "bU", &["Step 10,003  Stopped at the breakpoint", "  1000\n Step"]);
        press(terminal, "s", &["Step 10,004 ", " *9"]);
        press(terminal, "c", &["Step 5,000,008 ", "* 500000\n"]);
    }
}

#[test]
fn a_dump_that_is_longer_than_the_kept_output_can_be_taken_back() {
    let source = "text \"before\"\npush int32(0)\na:\ndup\npush int8(1)\nadd\ndup\n\
                  push int32(100000)\njlt a\ndump\nexit\n";
    let terminal = &mut debug(source, "");
    press(terminal, "c", &["has reached `exit`", "\n* 1\n* 0\n"]);
    press(terminal, "uu", &[">10 dump", "─ Output ─", "\n  before\n"]);
}

#[test]
fn running_back_can_be_interrupted() {
    // The way back takes as long as the way forward did, and each `alloc` is slow.
    let source = "a:\npush int32(20000000)\npush int8(1)\nalloc big\njmp a\nexit\n";
    let terminal = &mut debug(source, "--fuel 2000 --break 6");
    press(terminal, "c", &["error[out-of-fuel]"]);
    press(terminal, &format!("U{ESC}"), &["Interrupted at line"]);
    assert!(!terminal.text().contains("Step 0 "));
    press(terminal, "c", &["error[out-of-fuel]", "Step 8,003 "]);
}

#[cfg(target_os = "linux")]
#[test]
fn the_history_stays_within_its_cap() {
    const MIB: usize = 1 << 20;
    // Each `alloc` is as much work as a checkpoint, so 40 of these would be kept without the cap.
    let source = format!("a:\npush int32({})\npush int8(1)\nalloc big\njmp a\n", 40 * MIB);
    let sandbox = Sandbox::with(&[("p.avm", &source)]);
    let terminal = &mut super::open(&sandbox, "echo $$ >pid; exec avm-debug p.avm --fuel 80");
    press(terminal, "c", &["error[out-of-fuel]"]);
    press(terminal, "uu", &["Step 321 "]);

    let status = std::fs::read_to_string(format!("/proc/{}/status", super::process(&sandbox)));
    let status = status.unwrap();
    let peak = status.split("VmHWM:").nth(1).unwrap().split_whitespace().next().unwrap();
    let peak = peak.parse::<usize>().unwrap() * 1024 / MIB;
    // Besides the history there are the array and the debugger itself.
    assert!((200..256 + 40 + 20).contains(&peak), "{peak} MiB");
}
