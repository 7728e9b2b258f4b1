//! `avmc --check`: what it finds, and that it gives no false warning.

use avmc::Assembler;

use crate::support::reference::Reference;
use crate::support::{Sandbox, generate};

fn warnings(source: &str) -> Vec<(u32, &'static str)> {
    let assembly = Assembler::new().check(true).assemble(source.as_bytes()).unwrap();
    assembly.warnings.into_iter().map(|each| (each.line(), each.code())).collect()
}

#[test]
fn finds_what_is_bound_to_fail() {
    for (source, expected) in [
        ("pop|exit", &[(1, "empty-stack")][..]),
        ("push int8(1)|add|dump|exit", &[(2, "too-few-values")]),
        ("push int8(1)|clear|dup|exit", &[(3, "empty-stack")]),
        ("push int8(1)|push int16(1)|add|print|exit", &[(4, "not-int8")]),
        ("load n|push float(1)|mul|assert int32(1)|exit", &[(4, "assert-failed")]),
        ("load n|push float(-0)|mod|exit", &[(3, "division-by-zero")]),
        ("push int8(0)|store z|load z|load n|swap|div|exit", &[(6, "division-by-zero")]),
        ("push int16(1)|push float(1)|sort|print|exit", &[(4, "not-int8")]),
        ("push int8(1)", &[(1, "no-exit")]),
        ("", &[(1, "no-exit")]),
        ("top: jmp top|exit", &[(2, "unreachable"), (2, "no-exit")]),
        ("load a|dup|jeq on|exit|on: dump", &[(5, "no-exit")]),
        ("exit|pop|pop", &[(2, "unreachable")]),
        ("load n|store N|load N|exit", &[(2, "two-spellings")]),
        ("len Big|len Big|len big|load big|exit", &[(3, "two-spellings")]),
        ("call F|exit|f: local a|load A|ret", &[(3, "two-spellings"), (4, "two-spellings")]),
        ("idle: exit", &[(1, "unused-label")]),
        ("pop|pop|exit", &[(1, "empty-stack"), (2, "empty-stack")]),
        // Across jumps: on both paths, and around a loop.
        ("push int16(1)|load a|dup|jeq on|pop|push float(1)|on: print|exit", &[(7, "not-int8")]),
        ("top: load a|dup|jeq top|pop|exit", &[(4, "empty-stack")]),
        ("top: push float(1)|load a|dup|jeq top|print|exit", &[(5, "not-int8")]),
        // Into a call, and back out of it.
        ("call f|exit|f: pop|ret", &[(3, "empty-stack")]),
        ("call f|print|exit|f: push double(1)|ret", &[(2, "not-int8")]),
        ("call f|pop|exit|f: exit", &[(2, "unreachable")]),
        ("call f|len a|call f|add|exit|f: ret", &[(4, "too-few-values")]),
        ("read int8|call f|len a|call f|print|exit|f: dup|mul|ret", &[(5, "not-int8")]),
        ("call f|print|exit|f: add|ret", &[(4, "too-few-values")]),
        // `read` jumps without a value, and `host` keeps the registers.
        ("read int8 else e|print|exit|e: pop|exit", &[(4, "empty-stack")]),
        ("read int16 else e|print|e: exit", &[(2, "not-int8")]),
        ("len a|store x|host f|load x|print|exit", &[(5, "not-int8")]),
        ("read int8|exp|not|exit", &[(3, "not-integer")]),
        ("load a|dup|jeq on|ret|on: exit", &[(4, "no-caller")]),
        ("load a|sqrt|not|exit", &[(3, "not-integer")]),
        ("load a|cast int16|print|exit", &[(3, "not-int8")]),
        ("load n|store count|load cuont|exit", &[(3, "empty-register")]),
        ("load n|dup|alloc items|len itmes|exit", &[(4, "no-array")]),
    ] {
        assert_eq!(warnings(&source.replace('|', "\n")), expected, "{source}");
    }
}

#[test]
fn is_silent_where_some_run_succeeds() {
    for source in [
        "load a|print|exit",
        "load a|dup|jeq on|push int8(1)|on: pop|exit",
        "push int8(0)|top: push int8(1)|add|dup|push int8(5)|jlt top|print|exit",
        "jmp fill|use: add|exit|fill: push int8(1)|dup|jmp use",
        "push int8(1)|push int8(0)|load a|dup|jeq on|swap|on: div|exit",
        // One function with callers of other types and depths, a recursion, and inputs.
        "push float(1)|call f|push int8(1)|call f|print|add|exit|f: dup|pop|ret",
        "load n|call f|pop|exit|f: dup|load z|jeq on|call f|on: ret",
        "push int8(1)|store a|call f|load a|print|exit|f: local a|push float(1)|store a|ret",
        "load a|dup|jeq on|fail \"no\"|on: fail \"never\"",
        "host f|add|print|exit",
        "push float(1)|host f|print|exit",
        "top: read byte else e|jmp top|e: print|exit",
        "call f|add|exit|f: host h|ret",
        "load a|store b|load c|len items|exit",
    ] {
        assert_eq!(warnings(&source.replace('|', "\n")), [], "{source}");
    }
}

#[test]
fn no_instruction_with_a_warning_ever_succeeds() {
    let mut confirmed = 0;
    for source in (0..3000).flat_map(|seed| [generate::tangled(seed), generate::looping(seed)]) {
        let mut reference = Reference::new(&source, 60, 1000);
        let trap = reference.run();
        for (line, code) in warnings(&source) {
            let has_run = reference.history.contains(&line);
            match code {
                // The last two are guesses from a similar name.
                "unused-label" | "empty-register" | "no-array" => {}
                "no-exit" => assert!(!has_run || trap.is_some(), "line {line} of\n{source}"),
                _ => assert!(!has_run, "{code} on line {line} of\n{source}"),
            }
            confirmed += u32::from(trap == Some((code, line)));
        }
    }
    assert!(confirmed > 1000, "only {confirmed} warnings came true");
}

#[test]
fn the_command_writes_nothing_and_fails_only_when_asked() {
    let sandbox =
        Sandbox::with(&[("slip.avm", "pop\nexit"), ("fine.avm", "exit"), ("bad.avm", "x")]);
    sandbox.run("avmc --check fine.avm --deny-warnings").prints("");
    sandbox
        .run("avmc --check fine.avm slip.avm")
        .says(0, &["warning[empty-stack]", "slip.avm:1:1"]);
    sandbox.run("avmc --check slip.avm --deny-warnings").says(1, &["warning[empty-stack]"]);
    sandbox.run("avmc --check bad.avm slip.avm").says(1, &["bad.avm:1", "slip.avm:1"]);
    sandbox.run("avmc --check none.avm slip.avm").says(2, &["none.avm", "slip.avm:1"]);
    assert_eq!(sandbox.files(), ["bad.avm", "fine.avm", "slip.avm"]);
    sandbox.run("avmc slip.avm").prints("");
}
