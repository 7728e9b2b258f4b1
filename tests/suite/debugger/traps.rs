//! The message of a trap must not hide the values that caused it.

use super::{debug, press};

const SHIFT_TAB: &str = "\x1b[Z";

/// Returns a program that fills every pane, and then runs `last` inside a call.
fn crowded(last: &str) -> String {
    let registers = (0..12).map(|n| format!("push int16({n}00)\nstore r{n}\n"));
    let arrays = (0..4).map(|n| format!("push int8(9{n})\npush int8({n})\nalloc a{n}\n"));
    let start: String = registers.chain(arrays).collect();
    let last = last.replace('|', "\n");
    format!("{start}{}dump\ncall f\nexit\nf:\n{last}\nret\n", "push int8(1)\n".repeat(9))
}

#[test]
fn the_operands_and_their_sources_stay_in_sight() {
    for (last, pieces) in [
        (
            "load r11|load r9|mul",
            &["error[overflow]", "int16  900", "int16  1100", "r9  int16  900", "r11 int16  1100"]
                [..],
        ),
        (
            "load r10|load r7|put a3",
            &["error[out-of-bounds]", "r7  int16  700", "r10 int16  1000", "a3 93 of int8"],
        ),
        (
            "load r8|push int8(50)|get a0|div",
            &["error[division-by-zero]", "* int8   0\n", "r8  int16  800", "a0 90 of int8"],
        ),
    ] {
        for keys in ["c", &format!("{SHIFT_TAB}c"), "\t\t\t\tc"] {
            let terminal = &mut debug(&crowded(last), "");
            press(terminal, keys, pieces);
            press(terminal, "", &["A trap at", "Calls: 1", "? help"]);
        }
    }
}
