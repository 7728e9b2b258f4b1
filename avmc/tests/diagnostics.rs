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
        ("push int32(-3000000000)", "underflow", "-3000000000", "it fits in `int64`"),
        ("f: local a b", "bad-local", "a b", "write `a, b`"),
        ("f: local a, A", "bad-local", "A", "names ignore case"),
        ("f: local a,", "bad-local", ",", "`local a, b`"),
        ("local a", "bad-local", "local", "`gcd: local a, b`"),
        ("push float(1e-60)", "underflow", "1e-60", "1e-45 to 3.4028235e38; it fits in `double`"),
        ("push double(1e999)", "overflow", "1e999", "5e-324 to 1.7976931348623157e308"),
        ("push float(4,2)", "bad-number", "4,2", "use a point: `float(4.2)`"),
        ("push int32(0,500)", "bad-number", "0,500", "use a point: `double(0.500)`"),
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
        ("push int8(\"A\")", "bad-number", "\"A\"", "write `int8('A')`"),
        ("push int8(‘;’)", "bad-parentheses", "int8(‘", "write `int8(';')`"),
        ("push int8(''')", "bad-number", "'''", r"write `int8('\'')`"),
        (r"push int8('\')", "bad-number", r"'\'", r"write `int8('\\')`"),
        (r"push int8('\q')", "bad-number", r"'\q'", "the escapes are"),
        ("push int8('a;b')", "bad-number", "'a;b'", "one ASCII character"),
        ("push double('a')", "bad-number", "'a'", "write `double(97)`"),
        ("write 21", "bad-number", "21", "`write 2`"),
        ("write +2", "bad-number", "+2", "`write 2`"),
        ("read total", "unknown-type", "total", "or byte"),
        ("read int8 or end", "unexpected-operand", "or end", "`else LABEL`"),
        ("read int8 else", "missing-operand", "else", "`read int32 else done`"),
        ("host f(1)", "bad-host", "f(1)", "a name is"),
        ("push int8(0x100)", "overflow", "0x100", "it fits in `int16`"),
        ("push int8(-0x1)", "bad-number", "-0x1", "with no sign"),
        ("return", "unknown-instruction", "return", "did you mean `ret`?"),
        ("cast int", "unknown-type", "int", "did you mean `int32`?"),
        ("get 1", "bad-array", "1", "cannot name an array"),
        ("text Hi", "bad-text", "Hi", r#"write `"Hi"`"#),
        ("text “Hi”", "bad-text", "“Hi”", "(U+201C) is a curly quote"),
        ("text \"Hi", "bad-text", "\"Hi", "no closing quote"),
        (r#"text "\q""#, "bad-text", r"\q", "is not an escape"),
    ] {
        let [found] = &diagnostics(format!("{line}\nexit"))[..] else {
            panic!("not one for {line}")
        };
        let skipped = found.column() - 1;
        let width = found.end_column() - found.column();
        let text: String = line.chars().skip(skipped as usize).take(width as usize).collect();
        assert_eq!(found.code(), code, "{line}");
        assert_eq!(text, marked, "{line}");
        let said = format!("{} {}", found.message(), found.help().unwrap_or_default());
        assert!(said.contains(words), "{line}: {said}");
    }
}

#[test]
fn a_pasted_character_is_named_with_the_ascii_that_was_meant() {
    for (line, cause, fix) in [
        ("\u{430}dd", "U+0430 only looks like `a`", "add"),
        ("load c\u{43e}unt", "U+043E only looks like `o`", "load count"),
        ("push int8\u{ff08}1\u{ff09}", "U+FF08 only looks like `(`", "push int8(1)"),
        ("push int8(\u{ff11})", "U+FF11 only looks like `1`", "push int8(1)"),
        ("push \u{fb02}oat(1)", "U+FB02 only looks like `fl`", "push float(1)"),
        ("du\u{ad}mp", "U+00AD is an invisible character", "dump"),
        ("pu\u{200b}sh int8(1)", "U+200B is an invisible character", "push int8(1)"),
        ("push in\u{200d}t8(1)", "U+200D is an invisible character", "push int8(1)"),
        ("push int8(1\u{2060}2)", "U+2060 is an invisible character", "push int8(12)"),
        ("load co\u{200b}unt", "U+200B is an invisible character", "load count"),
        ("ag\u{200b}ain:", "U+200B is an invisible character", "again:"),
    ] {
        let found = &diagnostics(format!("{line}\nexit"))[0];
        assert!(found.message().ends_with(cause), "{line}: {}", found.message());
        assert_eq!(found.help(), Some(&*format!("write `{fix}`")));
    }
}

#[test]
fn a_terminals_codes_are_named_unless_they_are_in_a_text_or_a_comment() {
    let says_so = |line: &str| {
        diagnostics(format!("{line}\nexit"))[0].message().contains("terminal's control code")
    };
    assert!(says_so("\x1b[1;32mpush\x1b[0m int8(1)") && says_so("dump\x1b["));
    assert!(!says_so("txet \"\x1b[0m\"") && !says_so("dmup ; \x1b[0m"));
}

#[test]
fn an_invisible_mark_between_tokens_is_a_blank() {
    let pasted = avmc::assemble("push\u{200e}int8(\u{2013}1)\u{200b}\n\u{2066}exit\u{2069}");
    assert_eq!(pasted.unwrap(), avmc::assemble("push int8(-1)\nexit").unwrap());
    let found = &diagnostics("push\u{200e}int8(300)\nexit".into())[0];
    assert!(found.code() == "overflow" && !found.message().contains("U+"), "{found:?}");
}

#[test]
fn pushing_a_register_suggests_load() {
    let found = &diagnostics("store x\npush x\nexit".into())[0];
    assert!(found.help().is_some_and(|help| help.ends_with("write `load x`")), "{found:?}");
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
    assert_eq!(kept.len(), 1000);
    assert_eq!(omitted, 234);
}

#[test]
fn the_257th_array_is_refused() {
    let source: String = (0..=256).map(|index| format!("len a{index}\n")).collect();
    assert_eq!(summary(&(source + "len A0\nexit"), Assembler::new()).0, [(257, "bad-array")]);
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
    assert_eq!(found.len(), 2, "{found:?}");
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
