//! What the commands say about common mistakes in a program that assembles.

use avmrt::{Machine, RunError};
use shared::internal::counted;

use crate::support::{Sandbox, program};

#[test]
fn a_trap_comes_with_the_likely_fix() {
    for (source, pieces) in [
        ("push int8(1); dump; exit", &["error[no-exit]", "`;` starts a comment"][..]),
        ("push int8(1)|store count|load cuont", &["did you mean `count`?"]),
        ("push int8(1)|dup|alloc items|len itmes", &["did you mean `items`?"]),
        ("push int8(100)|dup|mul", &["the result fits in `int16`"]),
        (
            "push int32(100000)|dup|mul",
            &["the result fits in `int64`, so use that type or `cast int64`\n"],
        ),
        ("push int32(99999999)|push int8(31)|mul", &["fits in `int64`", "a hash, `wmul`"]),
        ("push int64(9000000000)|dup|mul|push int8(1)|xor", &["a hash, `wmul`"]),
        ("push int8(1)|store a|call f|f: local a|load a", &["`a` is a `local`"]),
        (
            "f: local a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p, q|call f",
            &["more than 16777216 registers", "`--max-stack`"],
        ),
        ("push int64(2147483648)|push int8(0)|alloc a", &["the most is 2147483647"]),
        ("push int8(2)|asin", &["from -1 to 1, found int8(2)"]),
        (r#"fail "no\n\e[0m \"way\"""#, &[r#"error[failed]: no\n\x1B[0m "way""#]),
        ("push int8(3)|dup|alloc a|len a|get a", &["index 3", "length 3", "are 0 to 2"]),
        (
            "push int8(0)|call f|f: push int8(1)|add|call f",
            &["called from p.avm:5 (127 times)\n", "called from p.avm:2\n"],
        ),
        ("a: call b|b: call a", &["and 1048556 more calls", "raise `--max-calls`"]),
        ("call a|a: call b|b: call a", &["more calls\n", "called from p.avm:1\n"]),
        ("push int8(1)|dup|alloc a|load a", &["push its index, then `get a`"]),
    ] {
        let sandbox = Sandbox::with_program(&source.replace('|', "\n"));
        sandbox.run("avm p.avm").says(1, pieces);
    }
}

#[test]
fn a_type_is_promised_only_if_it_holds_the_number_exactly() {
    let sandbox = Sandbox::with(&[("p.avm", "load n\nread int32\nexit")]);
    for (command, input) in [
        ("avm", "push double(1e300)\ndup\nmul"),
        ("avm", "push int64(9007199254740993)\ndup\nmul"),
        ("avm", "push int8(3)\npush int8(40)\npow"),
        ("avm", "push float(3e38)\npush float(0.3)\ndiv"),
        ("avm", "push int32(19007199254740993001)"),
        ("avm", "push 19007199254740993001"),
        ("avm p.avm --set n=19007199254740993001", ""),
        ("avm p.avm --set n=1", "19007199254740993001"),
    ] {
        let said = sandbox.pipe(command, input).stderr;
        let promises = ["fits", "would take", "write `double"];
        assert!(said.contains("error[") && !promises.iter().any(|it| said.contains(it)), "{said}");
    }
}

#[test]
fn a_long_backtrace_counts_its_middle() {
    for depth in [20, 21, 30, 31] {
        let calls: String = (0..depth).map(|it| format!("f{it}: call f{}\n", it + 1)).collect();
        let source = format!("{calls}f{depth}: pop\nexit");
        let said = Sandbox::with(&[]).pipe("avm", &source).stderr;
        let notes = said.lines().filter_map(|line| line.split_once("note: ")).map(|it| it.1);
        let called = |line| format!("in `f{line}`, called from <stdin>:{line}");
        let middle = (depth > 20).then(|| format!("and {}", counted(depth - 20, "more call")));
        let inner = (depth - 9..=depth).rev().map(called);
        assert!(notes.eq(inner.chain(middle).chain((1..=10).rev().map(called))), "{said}");

        let outcome = Machine::new(&program(source)).run(&mut std::io::sink());
        let Err(RunError::Trap(trap)) = outcome else { panic!("{outcome:?}") };
        let lines = trap.callers().iter().map(|caller| caller.line.unwrap());
        assert!(lines.eq((depth - 19..=depth).rev()));
    }
}

#[test]
fn a_setting_in_the_wrong_form_gets_the_right_one() {
    let sandbox = Sandbox::with_program("text \"ran\"\nload n\nlen a\nexit");
    for command in ["avm p.avm n=3", "avm n=3 p.avm", "avmrt p.avmb n=3", "avm-debug p.avm n=3"] {
        assert_eq!(sandbox.run(command).says(2, &["write `--set n=3`"]).stdout, "");
    }
    for rest in ["--set a=1", "--set A[0]=1", "--set a=1,2", "p.avm --set a=1"] {
        sandbox.run(&format!("avm p.avm {rest}")).says(2, &["is an array", "`read`"]);
    }
    sandbox.write("n=3", "exit");
    sandbox.run("avm n=3").prints("");
}

/// Adds up the input.
const SUM: &str = "push double(0)\nagain: read double else done\nadd\njmp again\ndone: dump\nexit";

#[test]
#[cfg(unix)]
fn the_command_for_a_table_gives_one_column() {
    for (table, flags) in [
        ("year,value\n2020,1.5\n2021,2.5\n", ""),
        ("\"year\";\"value, in m\"\r\n2020;1,5\r\n2021;2,5\r\n", "--comma decimal"),
        ("name\tQ1\tnote\nann\t1.5\tok\nbob\t2.5\tok\n", ""),
        ("  year  value\n  2020    1.5\n  2021    2.5\n", ""),
        ("x1|y1\n1|1.5\n2|2.5\n", ""),
        ("2024-01-31,1.5\n2024-02-01,2.5\n", ""),
        ("ann,1.5\nbob,2.5\n", ""),
        ("2020,1\n2021,3\n", ""),
    ] {
        let sandbox = Sandbox::with(&[("p.avm", SUM), ("FILE", table)]);
        let finished = sandbox.run(&format!("avm p.avm --input FILE {flags}"));
        let (_, advice) = finished.stderr.split_once("read as one list").expect(table);
        let command = advice.split('`').nth(1).unwrap();
        sandbox.shell(&format!("{command} | avm p.avm {flags}")).prints("4\n");
    }
}

#[test]
fn a_word_in_the_input_gets_the_advice_that_fits_it() {
    for (input, advice) in [
        ("NA", "missing value"),
        ("1\nn/a", "missing value"),
        ("1\n2024-01-31", "a date"),
        ("1\n31.01.2024", "a date"),
        ("1/31/24", "a date"),
        ("12:30", "or a time"),
        ("1\nabc", "give only numbers, like"),
        ("Total sales\n1\n2", "if this is a header"),
        ("1\n$5", "currency"),
    ] {
        let sandbox = Sandbox::with(&[("p.avm", SUM), ("in", input)]);
        let finished = sandbox.run("avm p.avm --input in");
        let text = &finished.says(1, &[advice]).stderr;
        assert!(
            !text.contains("columns") && text.contains("currency") == (advice == "currency"),
            "{text}"
        );
    }
}

#[test]
fn a_full_stack_is_blamed_on_a_loop_only_if_one_fills_it() {
    let help = |source: &str| {
        let sandbox = Sandbox::with(&[("p.avm", &source.replace('|', "\n"))]);
        sandbox.run("avm p.avm --max-stack 3").says(1, &["stack-limit"]).stderr.clone()
    };
    let forgotten = help("again: push int8(1)|write|text \" \"|jmp again|exit");
    assert!(
        forgotten.contains("leaves values behind") && forgotten.contains("`write` at line 2"),
        "{forgotten}"
    );
    assert!(!forgotten.contains("--max-stack"), "{forgotten}");
    assert!(help("again: push int8(1)|jmp again|exit").contains("`pop` them, or raise"));
    assert!(!help("again: push int8(1)|dup|dup|dup|clear|jmp again|exit").contains("loop"));
}

#[test]
fn a_backtrace_names_each_function() {
    let sandbox =
        Sandbox::with(&[("p.avm", "call outer\nexit\nouter: call inner\nret\ninner: pop")]);
    sandbox
        .run("avm p.avm")
        .says(1, &["in `inner`, called from p.avm:3", "in `outer`, called from p.avm:1"]);
}

#[test]
fn a_flag_that_is_given_is_not_advised() {
    let sandbox = Sandbox::with(&[("p.avm", "exit")]);
    for engine in ["step", "dispatch", "typed"] {
        let finished =
            sandbox.run(&format!("avm p.avm --engine {engine} --show-code --compile-after 1"));
        assert!(!finished.says(0, &["no code"]).stderr.contains("--compile-after"), "{engine}");
    }
}
