//! What an assembly error says, and what it points at.

use avmc::{Assembler, Error};

fn diagnostics(source: String) -> Vec<avmc::Diagnostic> {
    let Err(Error::Source(found)) = avmc::assemble(source) else { panic!("it assembled") };
    found.as_slice().into()
}

#[test]
fn each_fault_is_marked_and_has_its_fix() {
    for (line, code, marked, words) in [
        ("psuh int8(1)", "unknown-instruction", "psuh", "did you mean `push`?"),
        ("multiply", "unknown-instruction", "multiply", "did you mean `mul`?"),
        ("pushint8(1)", "unknown-instruction", "pushint8", "`push int8(1)`"),
        ("int8(1)", "unknown-instruction", "int8", "write `push int8(1)`"),
        ("push flaot(1)", "unknown-type", "flaot", "did you mean `float`?"),
        ("push int(1)", "unknown-type", "int", "did you mean `int32`?"),
        ("push bigdecimal(1)", "unknown-type", "bigdecimal", "not supported"),
        ("push 42", "unknown-type", "42", "write `int32(42)`"),
        ("push (4.2)", "unknown-type", "(4.2)", "write `double(4.2)`"),
        ("push int8(300)", "overflow", "300", "int8 holds -128 to 127; it fits in `int16`"),
        ("push int32(-3000000000)", "underflow", "-3000000000", "it fits in `double`"),
        ("push float(1e-60)", "underflow", "1e-60", "1e-45 to 3.4028235e38; it fits in `double`"),
        ("push double(1e999)", "overflow", "1e999", "5e-324 to 1.7976931348623157e308"),
        ("push float(4,2)", "bad-number", "4,2", "use a point: `float(4.2)`"),
        ("push int8(4.2)", "bad-number", "4.2", "`double(4.2)`"),
        ("push int32(1 000)", "bad-number", "1 000", "write `int32(1000)`"),
        ("push int32(1,000)", "bad-number", "1,000", "write `int32(1000)`"),
        ("push int8(1 000)", "bad-number", "1 000", "looks like `42`"),
        ("push int8 300", "bad-parentheses", "int8 300", "a literal is `type(number)`"),
        ("a: b: jmp b\njmp b", "syntax", "b:", "only one label"),
        ("push int8(- 1)", "bad-number", "- 1", "write `int8(-1)`"),
        ("push int8()", "bad-number", "()", "no number"),
        ("push double(inf)", "bad-number", "inf", "not values"),
        ("push int8[1]", "bad-parentheses", "int8[1]", "write `int8(1)`"),
        ("push int8(1 ; )", "bad-parentheses", "int8(1", "write `int8(1)`"),
        ("push int8((1))", "bad-parentheses", "(", "too many"),
        ("store", "missing-operand", "store", "needs a register"),
        ("add 1 2", "unexpected-operand", "1 2", "`push` them first"),
        ("pop pop", "unexpected-operand", "pop", "its own line"),
        ("store 3", "bad-register", "3", "`int8(0)` to `int8(15)`"),
        ("store int8(-1)", "bad-register", "int8(-1)", "not a register"),
        ("// note", "syntax", "//", "a comment starts with `;`"),
        ("\u{a0}é: pop", "syntax", "é", "cannot name a label"),
        ("a: b: pop", "syntax", "b:", "only one label"),
        ("again: jmp agian", "unknown-label", "agian", "did you mean `again`?"),
        ("jmp nowhere", "unknown-label", "nowhere", "define it with `nowhere:`"),
    ] {
        let [found] = &diagnostics(format!("{line}\nexit"))[..] else {
            panic!("not one for {line}")
        };
        let (skipped, width) = (found.column() - 1, found.end_column() - found.column());
        let text: String = line.chars().skip(skipped as usize).take(width as usize).collect();
        assert_eq!((found.code(), &*text), (code, marked), "{line}");
        let said = format!("{} {}", found.message(), found.help().unwrap_or_default());
        assert!(said.contains(words), "{line}: {said}");
    }
}

fn summary(source: &str, assembler: Assembler) -> (Vec<(u32, &'static str)>, usize) {
    let Err(Error::Source(found)) = assembler.assemble(source.as_bytes()) else {
        panic!("it assembled")
    };
    (found.into_iter().map(|each| (each.line(), each.code())).collect(), found.omitted())
}

#[test]
fn label_errors_are_merged_in_line_order_with_one_for_each_line() {
    let source = "jmp none\nbad\ntop: bad\njmp top\nTop: jmp none\njmp none";
    let all = [
        (1, "unknown-label"),
        (2, "unknown-instruction"),
        (3, "unknown-instruction"),
        (5, "duplicate-label"),
        (6, "unknown-label"),
        (6, "no-exit"),
    ];
    assert_eq!(summary(source, Assembler::new().max_errors(0)), (all.into(), 0));
    assert_eq!(summary(source, Assembler::new().max_errors(2)), (all[..2].into(), 4));
}

#[test]
fn the_warning_of_no_exit_is_in_line_order_and_only_where_it_is_true() {
    assert_eq!(
        summary("pop\na:\na:", Assembler::new()).0,
        [(1, "no-exit"), (3, "duplicate-label")]
    );
    assert_eq!(summary("1x: exit", Assembler::new()).0, [(1, "syntax")]);
    let odd_blank = summary("push\u{a0}int8(1)\nexit", Assembler::new().strict(true));
    assert_eq!(odd_blank.0, [(1, "not-strict")]);
}

#[test]
fn a_thousand_are_kept_by_default() {
    let (kept, omitted) = summary(&"exit 1\n".repeat(1234), Assembler::new());
    assert_eq!((kept.len(), omitted), (1000, 234));
}

#[test]
fn the_241st_register_is_refused() {
    let source: String = (0..=240).map(|index| format!("store r{index}\n")).collect();
    assert_eq!(summary(&(source + "load R0\nexit"), Assembler::new()).0, [(241, "bad-register")]);
}

#[test]
fn a_misspelt_label_is_found_among_thousands() {
    let labels: String = (0..5000).map(|index| format!("step_{index}_done:\n")).collect();
    let found = diagnostics(labels + "jmp tsep_4321_done\njmp step_4321_doen\nexit");
    assert!(
        found.iter().all(|each| each.help() == Some("did you mean `step_4321_done`?")),
        "{found:?}"
    );
}

#[test]
fn strict_says_how_to_write_it() {
    for (line, fix) in
        [("push float(42)", "`42.0`"), ("push int8( 1 )", "`int8(1)`"), ("DUMP", "`dump`")]
    {
        let error = Assembler::new().strict(true).assemble(format!("{line}\nexit").as_bytes());
        let Err(Error::Source(found)) = error else { panic!("{line} is strict") };
        assert_eq!(found.as_slice()[0].help(), Some(&*format!("write {fix}")));
    }
}
