//! Scripts that give their program input.

use super::wrapper::{report, wrapper};
use crate::support::Sandbox;

const SUM: &str = "; avm-input: 1 2\\n\nread int8\nread int8 ; avm-input: 30\nread int8\n\
                   add\nadd\ndump ; out: 33\nexit\n";

#[test]
fn input_reaches_this_vm_and_another_by_both_routes() {
    let sandbox = Sandbox::with(&[
        ("k/sum.avm", SUM),
        ("k/none.avm", "; input: 1\nread byte ; error: end-of-input\nexit"),
        ("k/rest.avm", "; via: stdin\nread byte ; error: end-of-input\nexit;;\n7\n"),
        ("k/late.avm", "read byte\ndump ; out: -1\nexit\n;;\n; avm-input: \\xff\n"),
    ]);
    for flags in ["", "--against avm --extensions --timeout 60"] {
        let finished = sandbox.run(&format!("avm-test k {flags}"));
        assert!(finished.stdout.ends_with("4 passed, 0 failed, 0 notes\n"), "{}", finished.stdout);
        assert_eq!(finished.stderr, "");
    }
}

#[test]
fn a_report_shows_the_input() {
    let sandbox = wrapper("program | sed 's/^1 2/1 5/' | avm");
    sandbox.write("s.avm", SUM);
    let text = report(&sandbox, "s.avm --extensions --via stdin", 1);
    assert!(text.contains("| ; avm-input: 1 2\\n\n") && text.contains("got:      5\n"), "{text}");
}

#[test]
fn faulty_input_is_explained() {
    let run = |script| Sandbox::with(&[("s.avm", script)]).run("avm-test s.avm");
    run("; avm-input: \\q\nexit").says(2, &["line 1", "escapes"]);
    run("; avm_input: 1\nexit").says(0, &["did you mean `; avm-input:`?"]);
    assert!(run("; flags: --input a\nexit").stdout.contains("gives its input with `; avm-input:`"));
}

#[test]
fn a_vm_need_not_have_input_mathematics_or_characters() {
    let rewrite = r#"s/^(read|sin|host|write [^ ])/no_&/; s/\('/(no'/; s/^text.*\\e/no_&/"#;
    let older = wrapper("program | sed -E -f rewrite | avm");
    older.write("rewrite", rewrite);
    for (filter, missing) in [
        ("reading/", "does not have: `read`."),
        ("mathematics/sin", "does not have: `sin`."),
        ("mathematics/decimals", "does not have: `write N`."),
        ("host", "does not have: `host`."),
        ("character", "does not have: characters."),
        ("escapes-of", "does not have: the escapes"),
        ("write", "ok: "),
    ] {
        let text = report(&older, &format!("--extensions --filter {filter}"), 0);
        assert!(text.contains(missing), "{text}");
    }
}

#[test]
fn decimals_must_be_exact() {
    let sandbox = wrapper("program | sed 's/^write 1/write 2/' | avm");
    let text = report(&sandbox, "--extensions --via file --filter mathematics/decimals", 1);
    assert!(text.contains("0.75") && text.contains("3 failed"), "{text}");
}
