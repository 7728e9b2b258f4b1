//! `avm-test --extensions`.

use super::wrapper::{report, wrapper};
use crate::support::Sandbox;

#[test]
fn passes_avm_itself_on_everything() {
    let finished = Sandbox::with(&[]).run("avm-test --against avm --extensions --timeout 60");
    let lines: Vec<_> = finished.stdout.lines().collect();
    assert!(matches!(lines[..], [only] if only.ends_with(" 0 failed, 0 notes")), "{lines:?}");
}

#[test]
fn extensions_are_tried_only_on_request() {
    let without_swap = wrapper("program | grep -v '^swap' | avm");
    report(&without_swap, "--filter instructions/s", 0);
    assert!(
        report(&without_swap, "--filter instructions/s --extensions --all", 1)
            .contains("FAIL instructions/swap")
    );
}

#[test]
fn a_script_beyond_the_assignment_needs_extensions() {
    for program in ["again: exit", "push int8(0x10)\nexit", "#!/usr/bin/env avm\nexit", "DUP"] {
        let sandbox = Sandbox::with(&[("s.avm", program)]);
        sandbox.run("avm-test s.avm --against avm").says(2, &["`--extensions`"]);
    }
}

#[test]
fn a_vm_need_not_have_the_extensions_for_whole_programs() {
    let older = wrapper("program | sed -E 's/^(call|ret|over|#!)/no_&/; s/0x/no/' | avm");
    for (filter, missing) in [
        ("instructions/call", "4 cases not run, because the VM does not have: `call`."),
        ("hexadecimal", "does not have: hexadecimal."),
        ("interpreter-line", "does not have: `#!`."),
    ] {
        let text = report(&older, &format!("--extensions --filter {filter}"), 0);
        assert!(text.contains(missing), "{text}");
    }
    older.write("mine.avm", "push int8(1)\ndup\nover\nexit");
    report(&older, "--extensions mine.avm", 1);
}

#[test]
fn an_extension_that_is_there_must_be_right() {
    for (rewrite, filter, evidence) in [
        ("s/^shl/shr/", "instructions/shl", "seen in:  `shl`\n"),
        ("s/^pow/swap\\n&/", "instructions/pow", "seen in:  `pow`\n"),
        ("s/^len a/push int8(0)/", "len-before-alloc", "rule:     `len` before"),
        ("s/^write/dump/", "write-a-real", "seen in:  `write`\n"),
        (r#"s/^write/&\ntext "\\n"/"#, "instructions/write", "seen in:  `write`\n"),
        (r#"s/^text.*/&\ntext "\\n"/"#, "instructions/text", "seen in:  `text`\n"),
        ("s/  TWO/ TWO/", "text-keeps", "got:      One TWO"),
        (r#"s/\\t/ /"#, "text-escapes", "got:      a b"),
    ] {
        let sandbox = wrapper(&format!("program | sed '{rewrite}' | avm"));
        let text = report(&sandbox, &format!("--extensions --via file --filter {filter}"), 1);
        assert!(text.starts_with("Cause 1: An instruction beyond"), "{rewrite}:\n{text}");
        assert!(text.contains(evidence) && !text.contains("Cause 2"), "{rewrite}:\n{text}");
    }
}

#[test]
fn write_may_use_another_notation_before_a_digit() {
    let sandbox = wrapper("program | avm | sed 's/0.25/&0000/g'");
    sandbox.write("s.avm", "push float(0.25)\nwrite ; text: 0.25\ndump ; out: 0.25\nexit");
    report(&sandbox, "--extensions s.avm", 0);
}

#[test]
fn printed_text_is_not_an_error_message() {
    let sandbox = wrapper("program | grep -v '^assert' | avm");
    let start = "text \"total \" ; text: total\\x20\npush int8(7)\nwrite ; text: 7\n";
    sandbox.write("s.avm", format!("{start}assert int8(8) ; error: assert-failed\nexit"));
    let text = report(&sandbox, "--extensions s.avm --all", 1);
    assert!(text.contains("it went on where it should have stopped"), "{text}");
}

#[test]
fn a_script_that_is_not_run_is_named() {
    let sandbox = Sandbox::with(&[
        ("core.avm", "push int8(1)\nexit\n"),
        ("more.avm", "push int8(1)\ndup\nexit\n"),
        ("flags.avm", "; flags: --fuel 10\nexit\n"),
    ]);
    let finished = sandbox.run("avm-test --against avm core.avm more.avm flags.avm");
    finished.says(0, &["more` is not run: it goes beyond", "flags` is not run: another VM"]);
}
