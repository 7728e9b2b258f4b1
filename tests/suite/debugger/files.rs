//! Source, bytecode, and wrong input.

use super::{SQUARES, open, press};
use crate::support::terminal::Terminal;
use crate::support::{Sandbox, stripped};

/// A folder with [`SQUARES`] as `p.avm`, and as the bytecode `p.avmb`.
fn with_bytecode() -> Sandbox {
    let sandbox = Sandbox::with(&[("p.avm", SQUARES)]);
    let assembly = avmc::Assembler::new().name("p.avm").assemble(SQUARES.as_bytes()).unwrap();
    sandbox.write("p.avmb", assembly.bytecode);
    sandbox
}

#[test]
fn bytecode_shows_its_source_from_any_folder() {
    for script in ["exec avm-debug p.avmb", "mkdir sub; cd sub; exec avm-debug ../p.avmb"] {
        let terminal = &mut open(&with_bytecode(), script);
        press(terminal, "ss", &["─ p.avm ─", ">14     load n", "; sum -> sum"]);
    }
}

#[test]
fn bytecode_shows_its_disassembly_if_the_source_is_not_the_same() {
    for change in ["rm p.avm", "echo dup >>p.avm", "echo '?' >>p.avm", "rm p.avm; mkfifo p.avm"] {
        let script = format!("{change}; exec avm-debug p.avmb --break 16 --set n=2");
        let terminal = &mut open(&with_bytecode(), &script);
        press(terminal, "", &["Disassembly of p.avmb", "`p.avm` is missing or has changed"]);
        press(terminal, "c", &["●>16     mul", "add_square:", "line 3 -> add_square"]);
    }
}

#[test]
fn stripped_bytecode_counts_in_offsets() {
    let sandbox = Sandbox::with(&[]);
    sandbox.write("program", stripped(SQUARES));
    let terminal = &mut open(&sandbox, "exec avm-debug program --break 15");
    press(terminal, "", &["The file is stripped", "> 0     push int32(0)", "  1     call at_15"]);
    press(terminal, "c", &["breakpoint at offset 15.", "●>15     load n", "offset 1 -> at_15"]);
    press(terminal, "c", &["error[empty-register]", "A trap at offset 15."]);
    assert_eq!(terminal.send("q").finish().code(), Some(1));
    assert!(terminal.text().contains("--> program, offset 15"));
}

#[test]
fn a_source_may_be_a_pipe_or_in_another_encoding() {
    let sandbox = Sandbox::with(&[]);
    let text = "\u{feff}AVMB:\r\n\tpush int8(1) ; caf\u{e9}\r\nexit\r\n";
    sandbox.write("wide.avm", Vec::from_iter(text.encode_utf16().flat_map(u16::to_le_bytes)));
    sandbox.write("narrow.avm", text.trim_start_matches('\u{feff}'));
    for script in ["exec avm-debug wide.avm", "mkfifo f; cat narrow.avm >f & exec avm-debug f"] {
        press(&mut open(&sandbox, script), "s", &["2         push int8(1) ; café", ">3 exit"]);
    }
}

#[test]
fn wrong_input_is_explained_before_the_screen_opens() {
    let sandbox = with_bytecode();
    sandbox.write("typo.avm", "psuh int8(1)\nexit\n");
    sandbox.write("cut.avmb", &sandbox.read("p.avmb")[..20]);
    for (command, status, piece) in [
        ("avm-debug typo.avm", 1, "1 | psuh int8(1)"),
        ("avm-debug missing.avm", 2, "cannot read `missing.avm`"),
        ("avm-debug .", 2, "cannot read `.`"),
        ("avm-debug -", 2, "needs standard input for its keys"),
        ("avm-debug cut.avmb", 2, "error[bad-bytecode]"),
        ("avm-debug p.avm --set m=1", 2, "there is no register `m`"),
        ("avm-debug p.avm --break 19", 2, "there is no instruction from line 19 on"),
        ("avm-debug p.avm --break x", 2, "nor a label"),
        ("avm-debug p.avm --watch m", 2, "there is no register `m`"),
        ("avm-debug p.avm --input none", 2, "cannot read `none`"),
        ("avm-debug p.avm --input .", 2, "cannot read `.`"),
        ("avm-debug p.avm --comma point", 2, "invalid value 'point'"),
        ("avm-debug p.avm --trace", 2, "unexpected argument '--trace'"),
        ("avm-debug p.avm </dev/null", 2, "standard input is not one"),
        ("avm-debug p.avm >log", 2, "standard output is not one"),
        ("TERM=dumb avm-debug p.avm", 2, "TERM is `dumb`"),
    ] {
        let mut terminal = Terminal::open(&sandbox, command);
        assert_eq!(terminal.finish().code(), Some(status), "{command}");
        assert!(terminal.text().contains(piece), "{command}:\n{}", terminal.text());
    }
}

#[test]
fn without_a_terminal_it_points_to_the_trace_and_still_describes_itself() {
    let sandbox = with_bytecode();
    sandbox.run("avm-debug p.avm").says(2, &["needs a terminal", "`avm --trace`"]);
    for flag in ["--help", "--man", "--completions bash", "--version"] {
        let finished = sandbox.run(&format!("avm-debug {flag}"));
        assert!(finished.says(0, &[]).stdout.contains("avm-debug"), "{flag}");
    }
}
