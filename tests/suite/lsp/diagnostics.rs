//! Diagnostics, and their quick fixes.

use serde_json::{Value, json};

use super::client::{Client, URI, edited, everywhere, items, position, span, texts, with_literals};
use crate::support::{Sandbox, generate};

#[test]
fn they_are_those_of_avmc_check() {
    let sandbox = Sandbox::with(&[]);
    let mut client = Client::with("");
    let mut count = 0;
    let faulty = "psuh int8(1)\npush int8(300)\njmp nowhere\na:\nA: pop 1\ntext \"x";
    for source in (0..20).map(generate::tangled).chain([faulty.into(), String::new()]) {
        sandbox.write("p.avm", &source);
        let printed = sandbox.run("avmc --check --message-format json p.avm").stdout;
        let published = client.set_text(&source);
        assert_eq!(items(&published).len(), printed.lines().count(), "{source}");
        for (ours, line) in items(&published).iter().zip(printed.lines()) {
            let theirs: Value = serde_json::from_str(line).unwrap();
            let from_zero = |field: &str| theirs[field].as_u64().unwrap() - 1;
            let place = (from_zero("line"), from_zero("column"), from_zero("end_column"));
            assert_eq!(span(&ours["range"]), place);
            assert_eq!(ours["code"], theirs["code"]);
            assert_eq!(ours["severity"], if theirs["severity"] == "error" { 1 } else { 2 });
            let parts = ["message", "help"].map(|field| theirs[field].as_str());
            assert_eq!(
                ours["message"],
                parts.into_iter().flatten().collect::<Vec<_>>().join("\nhelp: ")
            );
            count += 1;
        }
    }
    assert!(count > 40, "only {count} diagnostics were compared");
}

#[test]
fn positions_count_utf16_units_with_any_line_end() {
    let mut client = Client::with("");
    for line_end in ["\n", "\r\n", "\r"] {
        let text = ["\u{feff}psuh", "; 😀", "text \"😀é\" 😀", "exit"].join(line_end);
        let published = client.set_text(&text);
        let spans: Vec<_> = items(&published).iter().map(|each| span(&each["range"])).collect();
        assert_eq!(spans, [(0, 1, 5), (2, 11, 13)]);
    }
}

#[test]
fn they_carry_notes_and_tags() {
    let mut client = Client::with("");
    let related = &client.set_text("a: pop\n A: exit")[0]["relatedInformation"][0]["location"];
    assert_eq!(related["uri"], json!(URI));
    assert_eq!(span(&related["range"]), (0, 0, 1));
    assert_eq!(client.set_text("exit\npop")[0]["tags"], json!([1]));
    let many = client.set_text(&("x\n".repeat(1005) + "exit"));
    assert_eq!(items(&many).len(), 1000);
    assert!(texts(&many, "message")[999].ends_with("5 more after this are not shown"));
}

/// The text after each quick fix.
fn fixed(client: &mut Client, text: &str) -> Vec<String> {
    client.set_text(text);
    let actions = client.ask("codeAction", everywhere());
    items(&actions).iter().map(|action| edited(text, &action["edit"])).collect()
}

#[test]
fn a_help_that_names_the_fix_is_a_quick_fix() {
    let mut client = Client::with("");
    for (faulty, expected) in [
        ("psuh int8(1) ; 😀", &["push int8(1) ; 😀"][..]),
        ("a: drop", &["a: pop"]),
        ("int8(1) ; x", &["push int8(1) ; x"]),
        ("pushint8(1)", &["push int8(1)"]),
        ("  // note", &["  ; note"]),
        ("add # note", &["add ; note"]),
        ("pop 1 ", &["pop ", "pop ; 1 "]),
        ("\tdup pop", &["\tdup\n\tpop"]),
        ("a: b: pop", &["a:\nb: pop"]),
        ("print \"hi\"", &["text \"hi\""]),
        ("push 42", &["push int32(42)"]),
        ("push int(1)", &["push int32(1)"]),
        ("cast bigdecimal", &["cast double"]),
        ("a: push total", &["a: load total"]),
        ("push int8 [1]", &["push int8(1)"]),
        ("push int8(1 ; x", &["push int8(1) ; x"]),
        ("push int8()", &["push int8(0)"]),
        ("a: push int8 ( 300 ) ; x", &["a: push int16(300) ; x"]),
        ("push int8(0x1FF)", &["push int16(0x1FF)"]),
        ("push int8(4.2)", &["push double(4.2)"]),
        ("push float(4,2)", &["push float(4.2)"]),
        ("push int32(1_000)", &["push int32(1000)"]),
        ("push 'A' ; x", &["push int8('A') ; x"]),
        ("push float('A') ; x", &["push float(65) ; x"]),
        ("push int8(‘;’) ; x", &["push int8(';') ; x"]),
        ("read char", &["read byte"]),
        ("push ‘A’", &["push int8('A')"]),
        ("text hi 😀", &["text \"hi 😀\""]),
        ("text “hi”", &["text \"hi\""]),
        ("text \"hi", &["text \"hi\""]),
        ("text \"hi\\", &["text \"hi\\\\\""]),
        ("\tрop ; x", &["\tpop ; x"]),
        ("\u{ad}", &[""]),
        ("\x1b[32mpush int8(\x1b[35m1\x1b[m)", &["push int8(1)"]),
        ("\x1b[1;32mdump\x1b[0m ; 😀", &["dump ; 😀"]),
        ("text \x1b[200~\"hi\"", &["text \"hi\""]),
        ("again: jmp agian", &["again: jmp again"]),
        ("len a\nstore total\nload totla", &["len a\nstore total\nload total"]),
        // These help texts give a rule, not a fix.
        ("push", &[]),
        ("load 1x", &[]),
        ("push int32(1e3x)", &[]),
    ] {
        let expected: Vec<_> = expected.iter().map(|line| format!("{line}\nexit")).collect();
        assert_eq!(fixed(&mut client, &format!("{faulty}\nexit")), expected, "{faulty}");
        expected.iter().for_each(|text| assert!(avmc::assemble(text).is_ok(), "{text}"));
    }
}

#[test]
fn a_new_line_ends_like_the_others() {
    let mut client = Client::with("");
    assert_eq!(fixed(&mut client, "dump\r\ndump"), ["dump\r\ndump\r\nexit\r\n"]);
    assert_eq!(fixed(&mut client, "jmp end\nexit\n"), ["jmp end\nexit\nend:\n"]);
    assert_eq!(fixed(&mut client, "dump exit\r\n"), ["dump\r\nexit\r\n"]);
    assert_eq!(fixed(&mut client, ""), ["exit\n"]);
    assert!(fixed(&mut client, "top: jmp top").is_empty());
}

#[test]
fn fixes_are_for_the_lines_and_the_kinds_asked_for() {
    let mut client = Client::with("psuh int8(1)\ndmup ; note\nexit");
    let range = json!({ "start": position(1, 9), "end": position(1, 9) });
    let actions = client.ask("codeAction", json!({ "range": range, "context": {} }));
    assert_eq!(texts(&actions, "title"), ["Write `dump`"]);
    assert_eq!(actions[0]["diagnostics"][0]["code"], "unknown-instruction");
    let other_kind = json!({ "range": range, "context": { "only": ["refactor"] } });
    assert_eq!(client.ask("codeAction", other_kind), json!([]));
}

#[test]
fn strict_holds_the_source_to_the_assignment() {
    let mut client = Client::start("avm-lsp --strict", with_literals());
    assert_eq!(texts(&client.set_text("dup\nexit"), "code"), ["not-strict"]);
    for faulty in ["PUSH float(1.0)", "push\u{a0}float(1.0)", "push float( 1.0)", "push float(1)"] {
        assert_eq!(fixed(&mut client, &format!("{faulty}\nexit")), ["push float(1.0)\nexit"]);
    }
}
