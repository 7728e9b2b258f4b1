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
    assert_eq!((said.matches("need a file").count(), said.contains("warning")), (2, false));
}

#[test]
fn the_repl_lists_every_instruction() {
    let (shown, _) = repl("", "help");
    assert!(
        shared::internal::instruction::Opcode::ALL
            .iter()
            .all(|opcode| shown.contains(opcode.info().mnemonic))
    );
}
