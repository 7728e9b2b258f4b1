//! What the commands say about common mistakes in a program that assembles.

use crate::support::Sandbox;

#[test]
fn a_trap_comes_with_the_likely_fix() {
    for (source, pieces) in [
        ("push int8(1); dump; exit", &["error[no-exit]", "`;` starts a comment"][..]),
        ("push int8(1)|store count|load cuont", &["did you mean `count`?"]),
        ("push int8(1)|dup|alloc items|len itmes", &["did you mean `items`?"]),
        ("push int8(100)|dup|mul", &["the result fits in `int16`"]),
        ("push int32(100000)|dup|mul", &["the result fits in `double`"]),
        ("push int8(3)|dup|alloc a|len a|get a", &["index 3", "length 3", "are 0 to 2"]),
        (
            "push int8(0)|call f|f: push int8(1)|add|call f",
            &["called from p.avm:5 (127 times)\n", "called from p.avm:2\n"],
        ),
        ("a: call b|b: call a", &["and 1048556 more calls", "raise `--max-calls`"]),
    ] {
        let sandbox = Sandbox::with_program(&source.replace('|', "\n"));
        sandbox.run("avm p.avm").says(1, pieces);
    }
}

#[test]
fn an_overflow_that_no_type_can_hold_names_no_type() {
    let finished = Sandbox::with(&[]).pipe("avm", "push double(1e300)\ndup\nmul");
    assert!(!finished.says(1, &["error[overflow]"]).stderr.contains("fits"));
}
