//! Answers in the form that the client has said it understands.

use serde_json::{Value, json};

use super::client::{Client, URI, edited, everywhere, span};

fn completing(abilities: Value) -> Client {
    Client::start("avm-lsp", json!({ "textDocument": { "completion": abilities } }))
}

#[test]
fn a_completion_can_replace_the_rest_of_its_word() {
    let item = json!({ "insertReplaceSupport": true, "snippetSupport": true });
    let mut choosing = completing(json!({ "completionItem": item }));
    let mut plain = completing(json!({}));
    for (line, start, cursor, end) in [
        ("push int8(1)", 0, 2, 4),
        ("push int16(1)", 5, 7, 10),
        ("push int16; x", 5, 7, 10),
        ("a_1: jmp a_1 ; x", 9, 10, 12),
        ("read int8 else a", 10, 12, 14),
        ("dump", 0, 4, 4),
    ] {
        let edits = [&mut choosing, &mut plain].map(|client| {
            client.set_text(line);
            client.ask_at("completion", 0, cursor as u32)[0]["textEdit"].take()
        });
        assert_eq!(span(&edits[0]["insert"]), (0, start, cursor), "{line}");
        assert_eq!(span(&edits[0]["replace"]), (0, start, end), "{line}");
        assert_eq!(span(&edits[1]["range"]), (0, start, end), "{line}");
    }
    plain.set_text("int8(1)");
    assert_eq!(span(&plain.ask_at("completion", 0, 0)[0]["textEdit"]["range"]), (0, 0, 0));
}

#[test]
fn a_completion_has_a_kind_that_the_client_knows() {
    for (kinds, of_type, of_mnemonic) in [
        (Value::Null, json!(7), json!(14)),
        (json!([7, 14, 22, 1000]), json!(22), json!(14)),
        (json!([1]), Value::Null, Value::Null),
    ] {
        let mut client = completing(json!({ "completionItemKind": { "valueSet": kinds } }));
        client.set_text("cast ");
        assert_eq!(client.ask_at("completion", 0, 5)[0]["kind"], of_type);
        assert_eq!(client.ask_at("completion", 0, 0)[0]["kind"], of_mnemonic);
    }
}

#[test]
fn a_client_without_literals_gets_its_fixes_as_commands() {
    let mut client = Client::spawn("avm-lsp");
    let abilities = json!({ "capabilities": { "workspace": { "applyEdit": true } } });
    let announced = client.request("initialize", abilities)["result"]["capabilities"].take();
    client.set_text("dmup\nexit");
    let command = client.ask("codeAction", everywhere())[0].take();
    assert_eq!(announced["executeCommandProvider"]["commands"], json!([command["command"]]));

    let request = json!({ "id": 1, "method": "workspace/executeCommand", "params": command });
    client.send_body(request.to_string());
    let asked = client.receive();
    assert_eq!(asked["method"], "workspace/applyEdit");
    assert_eq!(edited("dmup\nexit", &asked["params"]["edit"]), "dump\nexit");
    assert_eq!(client.receive().get("result"), Some(&Value::Null));
    client.send_body(json!({ "id": asked["id"], "result": { "applied": true } }).to_string());

    client.set_text("exit");
    let stale = client.request("workspace/executeCommand", command);
    assert!(stale["error"]["message"].as_str().unwrap().contains("has changed"));
    let wrong = json!({ "command": "other", "arguments": [URI] });
    assert_eq!(client.request("workspace/executeCommand", wrong)["error"]["code"], -32602);
}

#[test]
fn a_client_that_can_apply_no_fix_gets_none() {
    let mut client = Client::start("avm-lsp", json!({}));
    client.set_text("dmup\nexit");
    assert_eq!(client.ask("codeAction", everywhere()), json!([]));
}

#[test]
fn a_hover_has_the_format_that_the_client_prefers() {
    for formats in [["plaintext", "markdown"], ["markdown", "plaintext"]] {
        let abilities = json!({ "textDocument": { "hover": { "contentFormat": formats } } });
        let mut client = Client::start("avm-lsp", abilities);
        client.set_text("exit");
        assert_eq!(client.ask_at("hover", 0, 1)["contents"]["kind"], formats[0]);
    }
}
