//! Search, and going to a line or a step.

use super::{SQUARES, debug, press};
use crate::support::terminal::TAB;

#[test]
fn a_search_moves_the_cursor_and_goes_round() {
    let terminal = &mut debug(SQUARES, "");
    press(terminal, "/ADD_SQ\r", &["Found: call add_square"]);
    press(terminal, "/\r", &["Found: add_square: ; sum -> sum"]);
    press(terminal, "/\r", &["Found from the top: call add_square"]);
    press(terminal, "/quit\r", &["`quit` is not in the program."]);
    press(terminal, "b", &["Set a breakpoint at line 3."]);
    press(&mut debug("", ""), "/a\r", &["`a` is not in the program."]);
}

#[test]
fn the_cursor_goes_to_a_line_from_any_pane() {
    let terminal = &mut debug(&format!("{}exit\n", "dump\n".repeat(2000)), "");
    press(terminal, &format!("{TAB}g1500\rjb"), &["Set a breakpoint at line 1501.", "● 1501"]);
    press(terminal, ":2002\r", &["There is no line 2002. The last one is 2001."]);
    press(terminal, "g-1\r", &["Cannot go to `-1`: give a number"]);
    press(terminal, "g0\rb", &["Set a breakpoint at line 1."]);
}

#[test]
fn the_run_goes_to_a_step_past_breakpoints() {
    let terminal = &mut debug(SQUARES, "--set n=100 --break 16 --watch n");
    press(terminal, "G1,006\r", &["Step 1,006  Ran line 16, mul: "]);
    press(terminal, "G5\r", &["Step 5  Ran line 16, mul: "]);
    press(terminal, "G99999\r", &["Step 1,303  The program has reached `exit`."]);
}

#[test]
fn the_whole_help_fits_on_the_screen() {
    press(&mut debug(SQUARES, ""), "?", &["Keys (", "Watch a register", "step or run changed"]);
}
