//! Looking inside a program: `--disassemble`, `--trace`, `--stats`, `--emit` and JSON.

use serde_json::{Value, json};

use crate::support::Sandbox;

const COUNT: &str =
    "push int8(2)\nagain: dump\npush int8(1)\nsub\ndup\npush int8(0)\njgt again\nexit\n";

#[test]
fn a_disassembly_assembles_to_the_same_bytes() {
    let sandbox = Sandbox::with(&[("p.avm", COUNT)]);
    let text = sandbox.pipe("avmrt --disassemble -", sandbox.run("avmc p.avm -o -").bytes).stdout;
    assert!(
        text.contains("with 8 instructions in 10 words") && text.contains("; offset 6, line 7"),
        "{text}"
    );
    assert_eq!(
        sandbox.pipe("avmc --strip -", text).bytes,
        sandbox.run("avmc --strip p.avm -o -").bytes
    );
}

#[test]
fn a_trace_has_a_line_for_each_instruction_carried_out() {
    let sandbox = Sandbox::with(&[("p.avm", COUNT)]);
    sandbox.run("avmc p.avm").prints("");
    for finished in [sandbox.run("avm p.avm --trace"), sandbox.run("avmrt p.avmb --trace")] {
        let lines: Vec<_> = finished.stderr.lines().collect();
        assert_eq!(finished.stdout, "2\n1\n");
        assert_eq!(lines.len(), 14);
        assert_eq!(lines[2], "   3  push int8(1)  [int8(2), int8(1)]");
        assert_eq!(lines[6], "   7  jgt again     [int8(1)]");
    }
    let deep =
        sandbox.pipe("avm --trace", "push int8(1)\n".repeat(100) + "print\nadd\nassert int8(0)");
    deep.says(1, &["[... 93 more, int8(1), int8(1), int8(1), int8(1), int8(1), int8(2)]\nerror[assert-failed]"]);
}

#[test]
#[cfg(unix)]
fn a_trace_interleaves_with_the_output() {
    let merged = Sandbox::with(&[("p.avm", COUNT)]).shell("avm p.avm --trace 2>&1").stdout;
    assert!(merged.starts_with("   1  push int8(2)  [int8(2)]\n2\n   2  dump "), "{merged}");
}

#[test]
fn stats_count_source_instructions_even_in_a_hot_loop() {
    let source = "push int32(0)\nup: push int8(1)\nadd\ndup\nload n\njlt up\ndump\nexit";
    let finished = Sandbox::with(&[]).pipe("avm --stats --set n=100000", source);
    finished.says(0, &["load time:", "run time:", "instructions:    500003\n", "per instruction:"]);
    assert_eq!(finished.stdout, "100000\n");
    assert!(!finished.says(0, &["; lowered "]).stderr.contains("; lowered 0 "), "it was not hot");
}

#[test]
fn emit_shows_each_stage_even_with_errors_and_writes_no_file() {
    let sandbox = Sandbox::with(&[("p.avm", "top: push int8(+1) ; é\npsuh\njmp top")]);
    let rows = |stage| {
        let finished = sandbox.run(&format!("avmc --emit {stage} p.avm"));
        let lines = finished.says(1, &["unknown-instruction"]).stdout.lines();
        lines
            .map(|row| row.split_whitespace().collect::<Vec<_>>().join(" "))
            .collect::<Vec<_>>()
            .join("|")
    };
    let tokens = "1:1-4 word top|1:4-5 colon :|1:6-10 word push|1:11-15 word int8|1:15-16 open (|\
                  1:16-18 number +1|1:18-19 close )|1:20-23 comment ; é|2:1-5 word psuh|3:1-4 word jmp|3:5-8 word top";
    assert_eq!(rows("tokens"), tokens);
    let ast = "1:1-4 label top|1:6-19 instruction push|1:11-19 literal int8(1)|2:1-5 error unknown-instruction|\
               3:1-8 instruction jmp|3:5-8 target top";
    assert_eq!(rows("ast"), ast);
    assert_eq!(sandbox.files(), ["p.avm"]);
}

#[test]
fn json_diagnostics_have_exactly_the_promised_fields() {
    let sandbox = Sandbox::with(&[("p.avm", "  psuh \"\n"), ("w.avm", "pop\nexit")]);
    let finished = sandbox.run("avmc --check --message-format json p.avm w.avm");
    let records: Vec<Value> =
        finished.stdout.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    let first = json!({
        "severity": "error", "code": "unknown-instruction", "message": "unknown instruction `psuh`",
        "file": "p.avm", "line": 1, "column": 3, "end_column": 7, "help": "did you mean `push`?",
    });
    assert_eq!(
        (finished.status, &*finished.stderr, records.len(), &records[0]),
        (1, "", 3, &first)
    );
    assert_eq!(records[2]["severity"], "warning");
    // Indexing would also give `null` for a field that is missing.
    assert_eq!(records[2].get("help"), Some(&Value::Null));
}

#[test]
fn a_file_that_cannot_be_read_or_written_is_reported_in_json() {
    let sandbox = Sandbox::with(&[("p.avm", "exit"), ("w.avm", "pop\nexit")]);
    for (arguments, file, cause, count) in [
        ("--check none.avm w.avm", "none.avm", "cannot read `none.avm`", 2),
        ("none.avm", "none.avm", "cannot read `none.avm`", 1),
        ("p.avm -o no/such.avmb", "p.avm", "cannot write `no/such.avmb`", 1),
    ] {
        let finished = sandbox.run(&format!("avmc --message-format json {arguments}"));
        let lines: Vec<_> = finished.stdout.lines().collect();
        assert_eq!((finished.status, &*finished.stderr, lines.len()), (2, "", count));
        let mut record: Value = serde_json::from_str(lines[0]).unwrap();
        assert!(record["message"].take().as_str().unwrap().starts_with(cause));
        let rest = json!({
            "severity": "error", "code": "io", "message": null, "file": file,
            "line": 0, "column": 0, "end_column": 0, "help": null,
        });
        assert_eq!(record, rest);
    }
}

#[test]
#[cfg(unix)]
fn a_reader_that_stops_early_changes_neither_the_output_nor_the_status() {
    let sandbox = Sandbox::with(&[
        ("long.avm", &format!("push int8(1)\n{}exit", "dump\n".repeat(50_000))),
        ("bad.avm", &format!("psuh\n{}exit", "pop\n".repeat(50_000))),
    ]);
    sandbox
        .shell("avm --trace long.avm 2>&1 >out | head -n 1 >/dev/null; grep -c 1 out")
        .prints("50000\n");
    let emit =
        "(avmc --emit tokens bad.avm; echo $? >status) | head -n 1 >/dev/null; exit $(cat status)";
    sandbox.shell(emit).says(1, &["unknown-instruction"]);
}
