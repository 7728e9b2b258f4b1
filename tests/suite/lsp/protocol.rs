//! The life cycle, and messages and documents that are not as they should be.

use fastrand::Rng;
use serde_json::{Value, json};

use super::client::{Client, URI, edited, everywhere, items, position, span, texts};

#[test]
fn the_life_cycle_follows_the_specification() {
    let mut client = Client::spawn("avm-lsp");
    let code =
        |client: &mut Client, method| client.request(method, json!({}))["error"]["code"].take();
    client.notify("textDocument/didOpen", json!({ "textDocument": { "uri": URI, "text": "x" } }));
    assert_eq!(code(&mut client, "shutdown"), -32002);
    assert_eq!(client.request("initialize", json!({}))["result"]["serverInfo"]["name"], "avm-lsp");
    assert_eq!(code(&mut client, "initialize"), -32600);
    client.notify("$/cancelRequest", json!({ "id": 1 }));
    client.notify("workspace/didChangeConfiguration", Value::Null);
    assert_eq!(code(&mut client, "textDocument/formatting"), -32601);
    assert_eq!(code(&mut client, "$/unknown"), -32601);
    assert_eq!(code(&mut client, "textDocument/hover"), -32602);
    assert_eq!(client.ask_at("hover", 0, 0), Value::Null);
    assert_eq!(client.request("shutdown", Value::Null).get("result"), Some(&Value::Null));
    assert_eq!(code(&mut client, "textDocument/hover"), -32600);
    client.notify("exit", Value::Null);
    assert_eq!(client.exit_status(), Some(0));
}

#[test]
fn an_end_without_shutdown_has_status_1() {
    let mut client = Client::with("");
    client.notify("exit", Value::Null);
    assert_eq!(client.exit_status(), Some(1));
    for last_words in ["", "Content-Le", "Content-Length: 50\r\n\r\n{"] {
        let mut client = Client::with("");
        client.send_bytes(last_words);
        client.close_input();
        assert_eq!(client.exit_status(), Some(1));
    }
}

#[test]
fn a_malformed_message_gets_an_error_and_the_next_one_an_answer() {
    let mut client = Client::with("exit");
    let assert_error = |client: &mut Client, id: Value, code: i32| {
        let answer = client.receive();
        assert_eq!(answer.get("id"), Some(&id));
        assert_eq!(answer["error"]["code"], json!(code));
        assert_eq!(span(&client.ask_at("hover", 0, 0)["range"]), (0, 0, 4));
    };
    for (body, id, code) in [
        (&b"{"[..], Value::Null, -32700),
        (b"", Value::Null, -32700),
        (b"\xff\\u\\", Value::Null, -32700),
        (&[b'['; 100_000], Value::Null, -32700),
        (b"[]", Value::Null, -32600),
        (br#"{"id":[],"method":"x"}"#, Value::Null, -32600),
        (br#"{"id":7,"method":1}"#, json!(7), -32600),
        (br#"{"id":9999999999,"method":"x"}"#, json!(9_999_999_999_u64), -32601),
    ] {
        client.send_body(body);
        assert_error(&mut client, id, code);
    }
    let long_body = "x".repeat(100_000);
    for length in ["x", "-1", "99999999999999", "99999999999999999999999", "5"] {
        client.send_bytes(format!("Content-Length: {length}\r\n\r\n{long_body}"));
        assert_error(&mut client, Value::Null, -32700);
    }
    client.send_bytes("Content-Type: text\r\n\r\n{}");
    assert_error(&mut client, Value::Null, -32700);

    client.send_body(r#"{"id":1,"result":null}"#);
    client.notify("textDocument/didChange", json!({ "textDocument": { "uri": URI } }));
    assert_eq!(client.receive()["method"], "window/logMessage");
    client
        .send_bytes("content-length: 21\r\nContent-Type: text\r\n\r\n{\"id\":1,\"method\":\"x\"}");
    assert_error(&mut client, json!(1), -32601);
}

#[test]
fn a_document_may_have_any_name_and_broken_unicode() {
    let mut client = Client::with("exit");
    let uri = "file:///no such/[é].avm";
    let start =
        format!(r#"{{"method":"textDocument/didOpen","params":{{"textDocument":{{"uri":"{uri}","#);
    let text = br#""text":"exit\ntext \"\ud800\ud83d\ude00\\\\ud800"#;
    client.send_body([start.as_bytes(), text, b"\xff", br#"\" x"}}}"#].concat());
    let published = &client.receive()["params"];
    assert_eq!(published["uri"], json!(uri));
    assert_eq!(span(&published["diagnostics"][0]["range"]), (1, 19, 20));

    let document = json!({ "textDocument": { "uri": uri } });
    client.notify("textDocument/didClose", document.clone());
    assert_eq!(client.receive()["params"], json!({ "uri": uri, "diagnostics": [] }));
    assert_eq!(client.request("textDocument/documentSymbol", document)["result"], Value::Null);
    assert_eq!(client.ask("documentSymbol", json!({})), json!([]));
}

#[test]
fn changes_to_ranges_apply_in_order() {
    let mut client = Client::with("text \"😀\"\r\nfirst: exit");
    let change =
        |start, end, text| json!({ "range": { "start": start, "end": end }, "text": text });
    let changes = [
        change(position(0, 9), position(1, 2), "\r\nwo"),
        change(position(1, 99), position(1, 99), "\nlast"),
        change(position(99, 0), position(99, 0), ":"),
    ];
    let document = json!({ "uri": URI, "version": 2 });
    client.notify(
        "textDocument/didChange",
        json!({ "textDocument": document, "contentChanges": changes }),
    );
    assert_eq!(texts(&client.receive()["params"]["diagnostics"], "code"), ["unused-label"; 2]);
    assert_eq!(texts(&client.ask("documentSymbol", json!({})), "name"), ["worst", "last"]);
}

/// Asks for everything, and returns the quick fixes.
fn ask_everything(client: &mut Client, line: u32, character: u32) -> Value {
    for method in ["hover", "completion", "definition", "references", "prepareRename"] {
        client.ask_at(method, line, character);
    }
    for method in ["inlayHint", "documentSymbol", "semanticTokens/full"] {
        client.ask(method, everywhere());
    }
    client.ask("codeAction", everywhere())
}

#[test]
fn no_document_stops_the_server() {
    const PIECES: &str = "push |jmp |call |store |load |alloc |text |cast |ret|exit|pop|add|int8|float|\
        a|b|a:|b:|:|(|)|(1)|300|1,5|0xFFF|\"|'|'x'|“|\\|;|#!|//| |\t|\u{a0}|\u{feff}|\u{ad}|😀|р|\0|\x1a|\n|\n|\n|\r\n";
    let pieces: Vec<_> = PIECES.split('|').collect();
    let mut client = Client::with("");
    let mut rng = Rng::with_seed(1);
    let mut fixes = 0;
    for _ in 0..1500 {
        let text: String = (0..rng.u8(..40)).map(|_| pieces[rng.usize(..pieces.len())]).collect();
        client.set_text(&text);
        for action in items(&ask_everything(&mut client, rng.u32(..4), rng.u32(..12))) {
            assert_ne!(edited(&text, &action["edit"]), text, "{action}");
            fixes += 1;
        }
    }
    assert!(fixes > 500, "only {fixes} fixes were tried");
    for text in
        ["a: ".repeat(100_000), "é".repeat(300_000), "\0".repeat(5000), "e\0x\0i\0t\0".into()]
    {
        client.set_text(&text);
        ask_everything(&mut client, 0, 99_999);
        ask_everything(&mut client, u32::MAX, u32::MAX);
    }
}

#[test]
fn names_past_the_limits_are_only_errors() {
    let line = |n| format!("store r{n}\nalloc a{n}\n");
    let mut client =
        Client::with(&((0..200_000).map(line).collect::<String>() + "load r0\nlen a0"));
    let hints = client.ask("inlayHint", everywhere());
    assert_eq!(texts(&hints, "label")[240 + 256..], ["[?]", "[?, int32]"]);
}

#[test]
fn a_cancelled_request_is_not_computed() {
    let mut client = Client::with("");
    let document = json!({ "uri": URI, "version": 2 });
    let text = "push int8(1)\npop\n".repeat(200_000) + "exit";
    let change = json!({ "textDocument": document, "contentChanges": [{ "text": text }] });
    let hover = json!({ "textDocument": document, "position": position(0, 0) });
    let request = |id| json!({ "id": id, "method": "textDocument/hover", "params": hover });
    let cancel = |id| json!({ "method": "$/cancelRequest", "params": { "id": id } });
    // The long text keeps the server busy until the rest has arrived.
    let burst = [
        json!({ "method": "textDocument/didChange", "params": change }),
        cancel(json!(3)),
        request(json!(1)),
        request(json!("2")),
        request(json!(2)),
        request(json!(3)),
        cancel(json!("2")),
        cancel(json!(1)),
        cancel(json!(1)),
    ];
    let frame = |body: String| format!("Content-Length: {}\r\n\r\n{body}", body.len());
    client.send_bytes(burst.map(|message| frame(message.to_string())).concat());
    let answers = (0..5).map(|_| client.receive()).filter(|it| it.get("id").is_some());
    let codes: Vec<_> = answers.map(|it| json!([it["id"], it["error"]["code"]])).collect();
    assert_eq!(json!(codes), json!([[1, -32800], ["2", -32800], [2, null], [3, null]]));
}

#[test]
fn an_editor_that_cannot_be_seen_is_served() {
    for flag in ["--clientProcessId=2147483647", "--clientProcessId 0"] {
        let mut client = Client::start(&format!("avm-lsp --stdio {flag}"), json!({}));
        assert_eq!(client.set_text("exit"), json!([]));
    }
}

#[cfg(unix)]
#[test]
fn the_server_ends_with_its_editor() {
    for is_flag in [true, false] {
        let mut editor = std::process::Command::new("sleep").arg("600").spawn().unwrap();
        let flag = if is_flag { format!(" --clientProcessId={}", editor.id()) } else { "".into() };
        let mut client = Client::spawn(&format!("avm-lsp{flag}"));
        client.request("initialize", json!({ "processId": (!is_flag).then(|| editor.id()) }));
        editor.kill().unwrap();
        editor.wait().unwrap();
        assert_eq!(client.exit_status(), Some(1));
    }
}
