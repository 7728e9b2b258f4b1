//! `avm-test` against wrappers around `avm`: its flags, scripts and processes.

mod causes;
mod extensions;
mod input;
mod planted;
mod random;
mod runs;
mod student;
mod wrapper;

use self::wrapper::{report, wrapper};
use crate::support::Sandbox;

macro_rules! styles {
    ($($name:ident: $body:expr;)*) => {$(
        #[test]
        fn $name() {
            let sandbox = wrapper($body);
            assert!(report(&sandbox, "--all", 0).contains("\npairs "));
            report(&sandbox, "--random 40 --seed 1", 0);
        }
    )*};
}

styles! {
    passes_errors_on_stdout_with_status_0_and_colours:
        r#"program | avm --color always 2>&1 | sed "s/^[0-9-].*/$(printf '\033')[32m&$(printf '\033')[0m/"; exit 0"#;
    passes_six_decimals_and_errors_found_before_running:
        r#"out=$(program | avm 2>/dev/null) || { echo "Error on line 1" >&2; exit 84; }
           echo "$out" | LC_ALL=C awk '/^-?[0-9.]+$/ { printf "%f\n", $0; next } 1'"#;
    passes_six_digits_a_banner_and_a_newline_after_print:
        r#"echo "Welcome to VM 2, reading $1"
           program | awk '/^print/ { print; print "push int8(10)"; print "print"; print "pop"; next } 1' | avm |
           LC_ALL=C awk '/^-?[0-9.]+$/ { printf "%g\n", $0; next } 1'"#;
}

#[test]
fn passes_a_prompt_that_sticks_to_the_output() {
    let sandbox = wrapper(r#"[ $# = 0 ] && program | awk '{ printf "vm>" }'; program | avm"#);
    report(&sandbox, "--filter instructions", 0);
}

#[test]
fn one_way_in_can_be_tested_alone() {
    let files_only = wrapper("[ $# = 1 ] && program | avm");
    assert!(report(&files_only, "--filter order", 1).contains("`--via file`"));
    report(&files_only, "--filter order --via file", 0);
}

#[test]
fn fails_each_planted_fault() {
    let rewriting = |script: &str| format!("program | awk '{script} 1' | avm");
    for (body, filter, verdict) in [
        (rewriting(r#"/^add/ { $0 = "sub" }"#), "add-int8-", "it gave an error"),
        (rewriting(r#"/^div/ { print "swap" }"#), "div-order", "wrong result"),
        (rewriting(r#"{ gsub(/int8|int16/, "int32") }"#), "int8-with-int16", "it went on"),
        (rewriting(r#"{ gsub(/float/, "double") }"#), "int32-with-float", "it went on"),
        (rewriting(r#"{ gsub(/int16/, "int8") }"#), "int8-widens", "it gave an error"),
        (
            rewriting(r#"/^mul/ { print "push double(1)"; print }"#),
            "int32-mul-overflows",
            "it went on",
        ),
        (rewriting(r#"{ sub(/\(0\)/, "(1)") }"#), "div-by-int32-zero", "it went on"),
        (rewriting(r#"/^assert/ { next }"#), "assert-other-integer", "it went on"),
        ("(program | grep -v '^;;'; echo exit) | avm".into(), "traps/no-exit", "no error message"),
        ("program | avm 2>/dev/null".into(), "pop-on-empty", "no error message"),
        ("program | grep -v '^;;' | avm".into(), "stdin-ignores", "through standard input"),
        (rewriting(r#"{ sub(/-5\.25/, "-9.25") }"#), "push-each", "comes out wrong"),
        ("true".into(), "push-each", "wrong result"),
        ("kill -FPE $$".into(), "int32-lowest-mod", "killed by signal 8"),
        ("echo 'Segmentation fault' >&2; exit 139".into(), "pop-on-empty", "killed by signal 11"),
        ("echo 'vm: 8 Abort trap: 6' >&2; exit 134".into(), "pop-on-empty", "killed by signal 6"),
        ("echo 'Trace/BPT trap: 5' >&2; exit 1".into(), "pop-on-empty", "killed by signal 5"),
        (
            "program | avm 2>&- || echo 'vm.cpp:3:7: runtime error: null pointer' >&2".into(),
            "pop-on-empty",
            "a sanitizer reported",
        ),
        ("sleep 600".into(), "assert-other-type --timeout 0.3", "did not end in time"),
        ("yes".into(), "exit-alone", "wrote without end"),
    ] {
        let text = report(&wrapper(&body), &format!("--all --filter {filter}"), 1);
        for piece in [verdict, "FAIL ", "rule:", "program:", "expected:", "got:"] {
            assert!(text.contains(piece), "no {piece:?} for `{body}` in\n{text}");
        }
    }
}

#[test]
fn an_open_question_is_a_note() {
    let lenient = wrapper("program | sed 's/^assert int32/assert int8/' | avm");
    let text = report(&lenient, "--filter assert-other-type", 0);
    assert!(
        text.contains("\nnote traps/assert-other-type: ") && text.contains("0 failed, 1 note"),
        "{text}"
    );
}

#[test]
fn a_message_without_words_does_not_mean_that_exit_is_ignored() {
    let sandbox = wrapper("program | avm; program | sed '1,/^exit/d' | grep -q push && echo '?!'");
    let text = report(&sandbox, "--filter exit-stops", 0);
    assert!(text.contains("Instructions after `exit` give an error"), "{text}");
}

#[test]
fn failures_without_a_known_cause_take_few_lines() {
    // It is wrong where one operation stands twice.
    let sandbox = wrapper(
        "program | grep -E '^(add|sub|mul|div|mod)' | sort | uniq -d | grep -q . && echo 5; program | avm",
    );
    for (mnemonic, result) in [("add", 10), ("sub", 4), ("mul", 21), ("div", 2), ("mod", 1)] {
        let twice = format!("push int8(7)\npush int8(3)\n{mnemonic}\n").repeat(2);
        sandbox
            .write(format!("k/{mnemonic}.avm"), format!("{twice}pop\ndump ; out: {result}\nexit"));
    }
    let text = report(&sandbox, "k --via file", 1);
    assert!(
        text.ends_with("it fails 2 cases in other ways.\n") && !text.contains("Cause 4"),
        "{text}"
    );
}

#[test]
fn many_hangs_cut_the_run_short() {
    let sandbox = wrapper("program | grep -q float && sleep 600; program | avm");
    let text = report(&sandbox, "--filter pairs/add --timeout 0.5", 1);
    assert!(text.contains("not run, after too many hangs"), "{text}");
    let text = report(&wrapper("sleep 600"), "--timeout 0.1", 1);
    assert!(text.contains("does not run even the simplest program. The VM hangs."), "{text}");
}

#[test]
#[cfg(target_os = "linux")]
fn a_hangup_stays_ignored_under_nohup() {
    let sandbox = wrapper("kill -HUP $PPID; program | avm");
    let command = "avm-test --against ./vm --filter exit-alone --timeout 60";
    sandbox.shell(&format!("trap '' HUP; exec {command}")).says(0, &[]);
    sandbox.shell(command).says(2, &["interrupted"]);
}

#[test]
#[cfg(target_os = "linux")]
fn no_process_is_left_behind() {
    let sandbox =
        wrapper("sleep 600 & echo $! >>pids; setsid sleep 600 & echo $! >>pids; program | avm");
    report(&sandbox, "--filter exit-alone", 0);
    let pids = String::from_utf8(sandbox.read("pids")).unwrap();
    assert!(pids.lines().count() >= 8);
    assert!(pids.lines().all(|pid| !std::fs::exists(format!("/proc/{pid}")).unwrap()));
}

#[test]
fn own_scripts_are_run_and_reported_as_junit() {
    let sandbox = Sandbox::with(&[
        (
            "mine/good.avm",
            "push int8(10)\nprint ; text: \\n\ndump ; out: 10\nadd ; error: too-few-values",
        ),
        ("mine/deep/<b&d>.avm", "; rule: \"a\" < b\x1b\npush int8(1)\ndump ; out: 2\nexit"),
        ("mine/line.avm", "dump ; error: empty-stack\npop\nexit"),
        ("mine/notes.txt", "not a script"),
    ]);
    let text = sandbox.run("avm-test mine --junit out.xml").says(1, &[]).stdout.clone();
    assert!(
        text.contains("expected: 2\n  got:      1\n") && text.contains("1 passed, 2 failed"),
        "{text}"
    );
    let xml = String::from_utf8(sandbox.read("out.xml")).unwrap();
    for piece in
        [r#"tests="3" failures="2""#, r#"name="&lt;b&amp;d&gt;""#, "&quot;a&quot; &lt; b\u{241b}"]
    {
        assert!(xml.contains(piece), "no {piece} in {xml}");
    }
    sandbox.run("avm-test mine/good.avm --against avm").says(0, &[]);
    assert!(
        sandbox
            .run("avm-test mine/line.avm --against avm")
            .stdout
            .contains("own expectations are wrong")
    );
}

#[test]
fn a_misspelt_directive_gets_a_warning() {
    let script =
        "; test: a note\npush int8(3) ; ouput: 3\n; Error: overflow\n; out 3\nexit ; out of here";
    let finished = Sandbox::with(&[("s.avm", script)]).run("avm-test s.avm");
    finished.says(0, &["s.avm:2", "s.avm:3", "s.avm:4", "`; out:`", "`; error:`"]);
    assert_eq!(finished.stderr.matches("warning[unknown-directive]").count(), 3);
}

#[test]
fn a_script_that_runs_too_long_is_not_out_of_fuel() {
    let script = "; flags: --fuel unlimited\nagain: jmp again ; error: out-of-fuel";
    let finished = Sandbox::with(&[("s.avm", script)]).run("avm-test s.avm --timeout 0.01");
    let text = &finished.says(1, &[]).stdout;
    assert!(text.contains("did not end in time") && text.contains("got:      (stopped"), "{text}");
}

#[test]
fn junit_does_not_replace_a_script() {
    let sandbox = wrapper("touch started; program | avm");
    sandbox.write("k/a.avm", "exit");
    sandbox.write("k/b.avm", "exit");
    sandbox.shell("avm-test --against ./vm --junit k/*.avm").says(2, &["would replace"]);
    assert!(sandbox.read("k/a.avm") == b"exit" && !sandbox.path("started").exists());
    for _ in 0..2 {
        sandbox.run("avm-test --junit out.avm k").says(0, &[]);
    }
}

#[test]
fn a_bad_first_line_is_named() {
    for (script, cause) in [
        ("#!/bin/sh\r\nexit\r\n", "ends in CRLF"),
        ("#!/usr/bin/env sh\r\nexit\r\n", "ends in CRLF"),
        ("#!/bin/sh -e\r\nexit\r\n", "ends in CRLF"),
        ("#! /no/such/python -u\n", "names `/no/such/python`"),
    ] {
        let sandbox = Sandbox::with(&[("script", script)]);
        let finished =
            sandbox.shell("cp script vm; chmod +x vm; avm-test --against ./vm --timeout 60");
        finished.says(2, &["cannot start `./vm`", cause]);
    }
}

#[test]
fn a_bad_call_is_status_2() {
    let sandbox = Sandbox::with(&[("plain", ""), ("odd.avm", "; via: post")]);
    sandbox.run("avm-test --against ./none").says(2, &["cannot start `./none`"]);
    sandbox.run("avm-test --against ./plain").says(2, &["cannot start `./plain`"]);
    wrapper("./unbuilt").run("avm-test --against ./vm").says(2, &["cannot start", "unbuilt"]);
    sandbox.run("avm-test --filter no-such-case").says(2, &["no cases"]);
    sandbox.run("avm-test --against avm --random 4000000000").says(2, &["1..=1000000"]);
    sandbox.run("avm-test --jobs 0").says(2, &["--jobs"]);
    sandbox.run("avm-test none.avm").says(2, &["cannot read `none.avm`"]);
    sandbox.run("avm-test odd.avm").says(2, &["line 1", "`file` or `stdin`"]);
}
