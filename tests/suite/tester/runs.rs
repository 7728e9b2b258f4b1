//! What `avm-test` makes of a run: noise, long outputs, and Ctrl-C.

use super::wrapper::{report, wrapper};
use crate::support::Sandbox;

#[test]
fn ctrl_c_reports_what_the_first_cases_have_found() {
    for (rewrite, cause) in [
        (r#"/^sub/ { print "swap" } 1"#, "operands are reversed"),
        (r#"/^pop/ { next } 1"#, "`pop` does not remove"),
        (r#"1; END { print "exit" }"#, "without `exit`"),
    ] {
        let sandbox = wrapper(&format!(
            "echo >>runs; [ $(wc -l <runs) -gt 90 ] && kill -INT $PPID\n\
             program | awk '{rewrite}' | avm"
        ));
        let finished = sandbox.run("avm-test --against ./vm --via file --jobs 1 --junit out.xml");
        let text = &finished.says(2, &["interrupted"]).stdout;
        assert!(text.contains(cause) && text.contains("not run, because the tests were"), "{text}");
        assert!(String::from_utf8(sandbox.read("out.xml")).unwrap().contains("<failure"));
    }
}

#[test]
fn an_interrupted_run_is_not_called_ok() {
    let sandbox = wrapper("program | grep -q mul && kill -INT $PPID; program | avm");
    assert!(report(&sandbox, "--jobs 1", 2).starts_with("unfinished: "));
    assert!(report(&sandbox, "--random 100000 --seed 1", 2).starts_with("unfinished: "));
}

#[test]
fn a_slow_vm_gets_an_estimate() {
    let sandbox = wrapper("program | grep -q 1234 && kill -INT $PPID; sleep 0.3; program | avm");
    sandbox
        .run("avm-test --against ./vm --jobs 1 --via file")
        .says(2, &["minutes; Ctrl-C reports"]);
}

#[test]
fn a_changing_line_in_every_run_is_not_output() {
    let sandbox = wrapper(r#"echo "vm($$) malloc: nano zone abandoned"; program | avm 2>&1"#);
    report(&sandbox, "--filter pop", 0);
}

#[test]
fn a_long_output_is_shown_where_it_differs() {
    let dumps = (0..3000).map(|_| "dump ; out: 12345\n").collect::<String>();
    let script = format!("push int32(12345)\n{dumps}");
    let sandbox =
        wrapper(r#"echo Hello; program | avm | awk '{ print NR == 2900 ? 777 : $0 ".0" }'"#);
    sandbox.write("s.avm", script + "exit");
    let text = report(&sandbox, "s.avm --via file", 1);
    assert!(
        text.contains("(2898 lines that agree)\n            12345.0\n            777\n"),
        "{text}"
    );
}

#[test]
fn a_long_line_is_shown_where_it_differs() {
    let half = "x".repeat(300);
    let script = format!("text \"{half}got{half}\" ; text: {half}wanted{half}\nexit");
    let text = Sandbox::with(&[("s.avm", &script)]).run("avm-test s.avm").stdout;
    let (_, outputs) = text.split_once("expected:").unwrap();
    assert!(outputs.contains("xwantedx") && outputs.contains("xgotx"), "{text}");
}
