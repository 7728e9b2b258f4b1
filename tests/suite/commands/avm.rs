//! The `avm` command, and the language tests.

use std::io::Write;

use crate::support::Sandbox;

#[test]
fn the_language_tests_pass() {
    let finished = Sandbox::with(&[]).run("avm-test --timeout 60");
    assert!(
        finished.status == 0 && finished.stdout.contains(" 0 failed, 0 notes"),
        "{}",
        finished.stdout
    );
}

#[test]
fn each_file_gets_a_new_machine_and_the_worst_status_counts() {
    let sandbox = Sandbox::with(&[("a.avm", "push int8(1)\ndump\nexit"), ("b.avm", "pop\nexit")]);
    sandbox.run("avm a.avm a.avm").prints("1\n1\n");
    assert_eq!(sandbox.run("avm a.avm b.avm a.avm").says(1, &["b.avm:1"]).stdout, "1\n1\n");
    assert_eq!(
        sandbox.run("avm none.avm b.avm a.avm").says(2, &["none.avm", "b.avm:1"]).stdout,
        "1\n"
    );
}

#[test]
fn it_runs_at_the_terminator_without_waiting_for_more() {
    for input in ["push int8(1)\ndump\nexit\n;;\n", "push int8(1)\rdump\rexit;;\r"] {
        let sandbox = Sandbox::with(&[]);
        let mut child = sandbox.command("avm").spawn().unwrap();
        let mut still_open = child.stdin.take().unwrap();
        still_open.write_all(input.as_bytes()).unwrap();
        assert_eq!(child.wait_with_output().unwrap().stdout, b"1\n");
    }
}

#[test]
fn a_trap_shows_its_line_and_warnings_come_only_with_errors() {
    let sandbox = Sandbox::with(&[("a.avm", "dump\n  pop ; here")]);
    for finished in [sandbox.run("avm a.avm"), sandbox.pipe("avm", sandbox.read("a.avm"))] {
        assert!(!finished.says(1, &["2 |   pop ; here\n  |   ^^^\n"]).stderr.contains("warning"));
    }
    sandbox.pipe("avm", "psuh").says(1, &["error[unknown-instruction]", "warning[no-exit]"]);
    sandbox.pipe("avm", "").says(1, &["error[no-exit]"]);
}

#[test]
fn a_long_pipe_still_gives_an_excerpt() {
    let source = format!("{}pop ; here", "; padding\n".repeat(400_000));
    Sandbox::with(&[]).pipe("avm", source).says(1, &["400001 | pop ; here"]);
}

#[test]
fn a_setting_applies_to_each_file_that_has_its_register() {
    let plain = "push int8(1)\ndump\nexit";
    let sandbox = Sandbox::with(&[
        ("plain.avm", plain),
        ("n.avm", "load n\ndump\nexit"),
        ("bad.avm", "psuh"),
    ]);
    sandbox.run("avm plain.avm n.avm plain.avm --set N=5").prints("1\n5\n1\n");
    sandbox.pipe("avm plain.avm - --set n=5", sandbox.read("n.avm")).prints("1\n5\n");
    sandbox.run("avm plain.avm --set n=5").says(2, &["there is no register `n`"]);
    sandbox.pipe("avm plain.avm - --set n=5", plain).says(2, &["none of the programs"]);
    assert!(!sandbox.run("avm plain.avm bad.avm --set n=5").says(1, &[]).stderr.contains("--set"));

    for (setting, cause) in [("m=5", "none of the programs has a register `m`"), ("n=x", "number")]
    {
        let finished = sandbox.run(&format!("avm plain.avm n.avm --set {setting}"));
        let errors = finished.says(2, &[cause]).stderr.matches("error[").count();
        assert_eq!(finished.stdout, "");
        assert_eq!(errors, 1);
    }
}

#[test]
fn a_source_with_many_repeated_constants_runs_like_its_bytecode() {
    let terms: String =
        (0..100_000).map(|n| format!("push int32({})\nadd\n", n % 40_000)).collect();
    let sandbox = Sandbox::with_program(&format!("push double(0)\n{terms}dump\nexit"));
    sandbox.run("avm p.avm").prints("1799950000\n");
    sandbox.run("avmrt p.avmb").prints("1799950000\n");
    assert!(sandbox.run("avmrt --disassemble p.avmb").stdout.contains("pool: 40001 constants"));
}
