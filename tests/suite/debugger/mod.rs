//! `avm-debug`, on a real pseudo-terminal.

mod backward;
mod files;
mod forward;
mod input;
mod navigation;
mod picture;
mod screen;
mod timeline;
mod traps;
mod watch;

use crate::support::Sandbox;
use crate::support::terminal::Terminal;

const ESC: &str = "\x1b";
const DOWN: &str = "\x1b[B";
const RIGHT: &str = "\x1b[C";
const HOME: &str = "\x1b[H";
const END: &str = "\x1b[F";

/// The last words on the screen. When they are there, the first drawing is complete.
const LAST_KEY: &str = "? help";

const ENDLESS: &str = "again:\njmp again\n";

/// Adds up the squares from `n` down to 1, with a call for each.
const SQUARES: &str = "\
push int32(0)
again:
    call add_square
    load n
    push int8(1)
    sub
    dup
    store n
    push int8(0)
    jgt again
    write
    exit
add_square:         ; sum -> sum
    load n
    dup
    mul
    add
    ret
";

/// Runs a script that starts the debugger, and waits for its screen.
#[track_caller]
fn open(sandbox: &Sandbox, script: &str) -> Terminal {
    let mut terminal = Terminal::open(sandbox, script);
    terminal.wait_for(LAST_KEY);
    terminal
}

/// The debugger on `source`. The folder is gone by the time that this returns.
#[track_caller]
fn debug(source: &str, flags: &str) -> Terminal {
    open(&Sandbox::with(&[("p.avm", source)]), &format!("exec avm-debug p.avm {flags}"))
}

/// Sends keys, and waits until the screen has all these pieces at once.
#[track_caller]
fn press(terminal: &mut Terminal, keys: &str, pieces: &[&str]) {
    terminal.send(keys).wait_until(&pieces.join(" + "), |terminal| {
        let text = terminal.text();
        pieces.iter().all(|piece| text.contains(piece))
    });
}

/// The process whose number a script has written into the file `pid`.
fn process(sandbox: &Sandbox) -> nix::unistd::Pid {
    let number = String::from_utf8(sandbox.read("pid")).unwrap();
    nix::unistd::Pid::from_raw(number.trim().parse().unwrap())
}
