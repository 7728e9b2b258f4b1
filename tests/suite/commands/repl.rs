//! `avm --repl`.

use crate::support::Sandbox;

fn repl(flags: &str, lines: &str) -> (String, String) {
    let finished =
        Sandbox::with(&[]).pipe(&format!("avm --repl {flags}"), lines.replace('|', "\n"));
    (finished.says(0, &[]).stdout.replace('\n', "|"), finished.stderr)
}

#[test]
fn the_repl_shows_the_stack_and_keeps_registers() {
    let lines =
        "push int8(65)|print||store x|load n|store int8(1)|load int8(1)|load X|add|dump|exit|pop";
    let shown = "[int8(65)]|A|[int8(65)]|[]|[int32(2)]|[]|[int32(2)]|[int32(2), int8(65)]|[int32(67)]|67|[int32(67)]|";
    assert_eq!(repl("--set N=2", lines), (shown.into(), String::new()));
    assert_eq!(repl("", "push int8(1)|;;|pop").0, "[int8(1)]|");
}

#[test]
fn a_fault_in_the_repl_changes_nothing() {
    let (shown, said) = repl("", "push int8(1)|push int8(0)|div|psuh|top: pop|jeq top|load y");
    assert_eq!(shown, format!("[int8(1)]|{}", "[int8(1), int8(0)]|".repeat(6)));
    for piece in
        ["division-by-zero", "<repl>:3", "did you mean `push`?", "<repl>:4", "empty-register"]
    {
        assert!(said.contains(piece), "no {piece} in {said}");
    }
    assert_eq!(said.matches("need a file").count(), 2);
    assert!(!said.contains("warning"));
}

#[test]
fn the_repl_lists_every_instruction() {
    let (shown, _) = repl("", "help");
    // A name such as `or` is also in the prose, so it must start a row or be in the list of jumps.
    let rows = shown.split('|').filter_map(|line| line.strip_prefix("  ")?.split(' ').next());
    let (_, rest) = shown.split_once("jumps and calls (").unwrap();
    let (jumps, _) = rest.split_once(')').unwrap();
    let listed: Vec<_> = rows.chain(jumps.split(", ")).collect();
    for opcode in shared::internal::Opcode::ALL {
        assert!(listed.contains(&opcode.info().mnemonic), "no `{opcode}` in {shown}");
    }
}

#[test]
fn the_commands_that_leave_other_programs_get_a_hint() {
    let (shown, said) = repl("", "quit| Quit ; now|:q|exit()|push int8(1)|EXIT|pop");
    assert_eq!(shown, "[]|[]|[]|[]|[int8(1)]|");
    assert_eq!(said.matches("to leave, type `exit` or press Ctrl-D").count(), 4);
}

#[test]
fn a_pipe_may_have_any_encoding_and_line_ends() {
    let sandbox = Sandbox::with(&[]);
    let padding = "\u{1f600}".repeat(5000);
    for (mark, end) in [("", "\n"), ("\u{feff}", "\r\n"), ("", "\r")] {
        let text = format!("{mark}push int8(\u{2212}1) ;{padding}{end}{end}psuh{end}dup{end}\x1a");
        let utf16 = |order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect();
        for bytes in [text.clone().into_bytes(), utf16(u16::to_le_bytes), utf16(u16::to_be_bytes)] {
            let finished = sandbox.pipe("avm --repl", bytes);
            let shown = &finished.says(0, &["`psuh`", "<repl>:3:1"]).stdout;
            assert_eq!(shown, "[int8(-1)]\n[int8(-1)]\n[int8(-1), int8(-1)]\n");
        }
    }
}

#[test]
fn bytes_that_are_not_utf8_spoil_at_most_their_line() {
    let input = b"push int8(1) ; caf\xe9\n\xff\xc3\ndup";
    let finished = Sandbox::with(&[]).pipe("avm --repl", input);
    assert_eq!(
        finished.says(0, &["<repl>:2"]).stdout,
        "[int8(1)]\n[int8(1)]\n[int8(1), int8(1)]\n"
    );
}

#[test]
#[cfg(unix)]
fn an_endless_line_is_refused() {
    Sandbox::with(&[]).shell("avm --repl </dev/zero").says(2, &["error[too-large]"]);
}

#[test]
fn the_repl_keeps_arrays_and_prints_text() {
    let lines =
        "push int8(3)|push int8(7)|alloc a|len b|len a|get a|pop|push int8(2)|get A|text \"x;\"";
    let (shown, said) = repl("", lines);
    assert!(shown.ends_with("|[int32(3)]|[]|[int8(2)]|[int8(7)]|x;|[int8(7)]|"), "{shown}");
    assert!(said.contains("error[no-array]") && said.contains("error[out-of-bounds]"), "{said}");
}
