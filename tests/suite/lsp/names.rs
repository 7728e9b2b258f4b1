//! Completing, finding and renaming names, in a source with errors.

use serde_json::{Value, json};
use shared::internal::Opcode;

use super::client::{Client, edited, items, position, span, texts};

const SOURCE: &str = "\
Loop: load n
oops ; loop
store N
alloc loop
jeq LOOP extra
load int8(3)
store int32(0x3)
done:
jmp loop
text \"loop\"
";

fn spans(found: &Value) -> Vec<(u64, u64, u64)> {
    items(found).iter().map(|each| span(&each["range"])).collect()
}

#[test]
fn definitions_and_references_ignore_case_and_keep_kinds_apart() {
    let mut client = Client::with(SOURCE);
    assert_eq!(spans(&client.ask_at("definition", 8, 8)), [(0, 0, 4)]);
    assert_eq!(spans(&client.ask_at("definition", 0, 11)), [(2, 6, 7)]);
    assert_eq!(spans(&client.ask_at("definition", 5, 7)), [(6, 6, 16)]);
    assert_eq!(spans(&client.ask_at("definition", 1, 8)), []);
    assert_eq!(spans(&client.ask_at("references", 3, 6)), [(3, 6, 10)]);
    let mut references = |all: bool| {
        let params =
            json!({ "position": position(0, 0), "context": { "includeDeclaration": all } });
        spans(&client.ask("references", params))
    };
    assert_eq!(references(true), [(0, 0, 4), (4, 4, 8), (8, 4, 8)]);
    assert_eq!(references(false), [(4, 4, 8), (8, 4, 8)]);
    let highlights = client.ask_at("documentHighlight", 2, 6);
    assert_eq!([&highlights[0]["kind"], &highlights[1]["kind"]], [2, 3]);
}

#[test]
fn labels_are_the_symbols() {
    let symbols = Client::with(SOURCE).ask("documentSymbol", json!({}));
    assert_eq!(texts(&symbols, "name"), ["Loop", "done"]);
    let range = json!({ "start": position(0, 0), "end": position(6, 16) });
    assert_eq!(symbols[0]["location"]["range"], range);
}

#[test]
fn a_rename_changes_every_mention_or_is_refused() {
    let mut client = Client::with(SOURCE);
    assert_eq!(span(&client.ask_at("prepareRename", 4, 5)), (4, 4, 8));
    assert_eq!(client.ask_at("prepareRename", 4, 1), Value::Null);
    let mut rename = |line, character, name: &str| {
        client.try_ask("rename", json!({ "position": position(line, character), "newName": name }))
    };
    for name in ["n", "LOOP"] {
        let expected = SOURCE
            .replace("jeq LOOP", &format!("jeq {name}"))
            .replace("Loop:", &format!("{name}:"))
            .replace("jmp loop", &format!("jmp {name}"));
        assert_eq!(edited(SOURCE, &rename(4, 5, name)["result"]), expected);
    }
    let named = SOURCE.replace("int8(3)", "total").replace("int32(0x3)", "total");
    assert_eq!(edited(SOURCE, &rename(5, 6, "total")["result"]), named);
    for (character, name, reason) in [
        (5, "DONE", "another label already has the name `DONE`"),
        (5, "2x", "`2x` is not a name"),
        (5, "", "is not a name"),
        (1, "x", "only a label, a register or an array"),
    ] {
        let error = &rename(4, character, name)["error"];
        assert!(error["message"].as_str().unwrap().contains(reason), "{error}");
    }
}

#[test]
fn completion_offers_what_fits_the_place() {
    let mut client = Client::with("");
    let mnemonics: Vec<_> = Opcode::first_forms().map(|opcode| opcode.info().mnemonic).collect();
    let types = ["int8", "int16", "int32", "int64", "float", "double"];
    for (typed, expected) in [
        ("", &mnemonics[..]),
        ("read ", &["int8", "int16", "int32", "int64", "float", "double", "byte"]),
        ("read byte e", &["else"]),
        ("read byte else ", &["Loop", "done"]),
        ("  pu", &mnemonics),
        ("here:", &mnemonics),
        ("push ", &types),
        ("a: CAST in", &types),
        ("call lo", &["Loop", "done"]),
        ("store x", &["n"]),
        ("get ", &["loop"]),
        ("pop ", &[]),
        ("push int8(", &[]),
        ("jmp done ", &[]),
        ("text \"a ", &[]),
        ("; jmp ", &[]),
        ("oops ", &[]),
    ] {
        client.set_text(&format!("{SOURCE}{typed}"));
        let offered = client.ask_at("completion", 10, typed.len() as u32);
        assert_eq!(texts(&offered, "label"), expected, "{typed}");
    }
}

#[test]
fn strict_completion_offers_no_extension() {
    let mut client = Client::start("avm-lsp --strict", json!({}));
    for (typed, count) in [("", 11), ("push ", 5), ("cast ", 0)] {
        client.set_text(typed);
        assert_eq!(texts(&client.ask_at("completion", 0, 5), "label").len(), count, "{typed}");
    }
}

#[test]
fn a_type_comes_with_parentheses_where_they_are_missing() {
    let completion = json!({ "completionItem": { "snippetSupport": true } });
    let mut client =
        Client::start("avm-lsp", json!({ "textDocument": { "completion": completion } }));
    for (line, expected) in
        [("push in ; (", "int8($1)"), ("push in(1)", "int8"), ("cast in", "int8")]
    {
        client.set_text(line);
        let edit = &client.ask_at("completion", 0, 7)[0]["textEdit"];
        assert_eq!(span(&edit["range"]), (0, 5, 7));
        assert_eq!(edit["newText"], json!(expected));
    }
    assert_eq!(Client::with("push ").ask_at("completion", 0, 5)[0]["textEdit"]["newText"], "int8");
}

#[test]
fn names_are_followed_through_read_and_host() {
    let source = "read int32 else Done\nhost done\nread byte else done ; done\ndone: host DONE";
    let mut client = Client::with(source);
    assert_eq!(spans(&client.ask_at("definition", 0, 17)), [(3, 0, 4)]);
    assert_eq!(spans(&client.ask_at("references", 1, 6)), [(1, 5, 9), (3, 11, 15)]);
    assert_eq!(client.ask_at("prepareRename", 0, 12), Value::Null);
    let edit = client.ask("rename", json!({ "position": position(2, 16), "newName": "end" }));
    let renamed = "read int32 else end\nhost done\nread byte else end ; done\nend: host DONE";
    assert_eq!(edited(source, &edit), renamed);
}

/// A function without `local n` sees its caller's, so every `n` must get the new name.
#[test]
fn a_local_is_renamed_with_every_register_of_its_name() {
    let source = "store n\ncall f\nf: local k,N , m\nstore n\ncall g\ng: load n\nh: local k, ";
    let mut client = Client::with(source);
    let mut rename = |name: &str| {
        client.try_ask("rename", json!({ "position": position(2, 11), "newName": name }))
    };
    assert!(rename("m")["error"].is_object());
    let changes = rename("size");
    let edits = changes["result"]["changes"].as_object().unwrap().values().next().unwrap();
    assert_eq!(spans(edits), [(0, 6, 7), (2, 11, 12), (3, 6, 7), (5, 8, 9)]);
    assert_eq!(texts(&client.ask_at("completion", 6, 12), "label"), ["n", "k", "m"]);
}
