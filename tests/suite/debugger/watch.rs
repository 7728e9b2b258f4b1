//! Watchpoints, on the screen.

use super::{ESC, SQUARES, debug, press};

#[test]
fn a_register_stops_the_run_after_a_change_and_before_it_going_back() {
    let terminal = &mut debug(SQUARES, "--set n=2 --watch N");
    press(terminal, "", &["─ Watched ─"]);
    let change = "Step 12  Watchpoint: line 8 changed n from int32(2) to int32(1).";
    press(terminal, "c", &[change, "> 9 "]);
    press(terminal, "cc", &["has reached `exit`"]);
    let change = "Step 24  Watchpoint: line 8 will change n from int32(1) to int32(0).";
    press(terminal, "U", &[change, "> 8     store n", "n int32  1"]);
    press(terminal, "U", &["Step 11  Watchpoint: line 8 will change n"]);
    press(terminal, "U", &["Step 0  At the start."]);
}

#[test]
fn the_key_sets_and_removes_a_watchpoint() {
    let source = "push int8(3)\npush int8(0)\nalloc a\npush int8(1)\npush int8(7)\nput a\n\
                  push int8(1)\nstore x\nexit\n";
    let terminal = &mut debug(source, "");
    press(terminal, "wa[1]\r", &["Watching a[1].", "a[1] does not exist"]);
    press(terminal, "c", &["line 3 changed a[1] from nothing to int8(0)."]);
    press(terminal, "c", &["line 6 changed a[1] from int8(0) to int8(7).", "* a[1] int8   7"]);
    press(terminal, "wA [ 1 ]\r", &["No longer watching a[1]."]);
    assert!(!terminal.text().contains("Watched"));
    press(terminal, "jw", &["Enter set or remove `x`"]);
    press(terminal, "\rc", &["line 8 changed x from nothing to int8(1)."]);
    press(terminal, "wa\r", &["Cannot watch that: `a` is an array"]);
    press(terminal, "wx", &["]): x"]);
    press(terminal, ESC, &["? help", "─ Watched ─"]);
}
