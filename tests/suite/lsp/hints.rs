//! What is shown beside the code: inlay hints, hovers and colours.

use std::collections::HashMap;

use avmrt::internal::{inspect, single_step};
use avmrt::{Machine, Operand};
use serde_json::{Value, json};
use shared::Type;
use shared::internal::Opcode;

use super::client::{Client, everywhere, items, position, span, texts};
use crate::support::{generate, program};

fn assert_hints(client: &mut Client, source: &str, expected: &str) {
    client.set_text(&source.replace('|', "\n"));
    let hints = client.ask("inlayHint", everywhere());
    assert_eq!(texts(&hints, "label").join("; "), expected, "{source}");
}

#[test]
fn hints_show_the_types_and_say_what_is_unknown() {
    let mut client = Client::with("");
    for (source, expected) in [
        ("push int8(1)|push float(1)|add|pop", "[int8]; [int8, float]; [float]; []"),
        ("load n|push int32(1)|add|cast int8", "[?]; [?, int32]; [int32+]; [int8]"),
        ("load n|push float(1)|mul", "[?]; [?, float]; [float|double]"),
        ("top: len a|jmp top", "[..., int32]; [..., int32]"),
        ("top: dump|len a|jmp top", "unknown stack; [..., int32]; [..., int32]"),
        ("pop|exit|dump", "will fail; []; unreachable"),
        ("ret", "will fail"),
        ("call f|exit|f: len a|ret", "[int32]; [int32]; [int32]; [int32]"),
        ("call f|dump|f: exit", "never returns; unreachable; []"),
        ("read float else e|read byte|exit|e: dump", "[float]; [float, int8]; [float, int8]; []"),
        (
            "read float|sin|read int8|floor|atan2",
            "[float]; [float]; [float, int8]; [float, int8]; [float]",
        ),
        (
            "read int8|log|write 2|host f|len a",
            "[int8]; [double]; [double]; unknown stack; [..., int32]",
        ),
    ] {
        assert_hints(&mut client, source, expected);
    }
    client.set_text(&"push int8(1)\n".repeat(8));
    let last = &client.ask("inlayHint", everywhere())[7];
    assert_eq!(last["label"], "[2 more, int8, int8, int8, int8, int8, int8]");
}

#[test]
fn hints_go_on_past_an_error_and_claim_nothing_about_it() {
    let mut client = Client::with("");
    for (source, expected) in [
        ("len a|psuh|pop|len a", "[int32]; unknown stack; [..., int32]"),
        ("len a|push int8(|swap", "[int32]; [?, int32]"),
        ("len a|store n|store|load n", "[int32]; []; [?]"),
        ("len a|dup|jeq nowhere|dump", "[int32]; [int32, int32]; []"),
        ("clal f|exit|f: len a|ret", "unknown stack; [..., int32]; [..., int32]"),
        ("call f|exit|f: len a|rte", "unknown stack; unknown stack; [int32]"),
        ("a: len a|a: dump", "[int32]; unknown stack"),
    ] {
        assert_hints(&mut client, source, expected);
    }
}

#[test]
fn a_hint_stands_after_its_instruction_and_within_the_range() {
    let mut client = Client::with("dump\r\na: text \"😀\"  ; note\r\n\r\nexit");
    let range = json!({ "start": position(1, 0), "end": position(3, 0) });
    let hints = client.ask("inlayHint", json!({ "range": range }));
    assert_eq!(items(&hints).len(), 1);
    assert_eq!(hints[0]["position"], position(1, 12));
}

/// Whether a hint is true of a stack.
fn describes(hint: &str, stack: &[Operand]) -> bool {
    let Some(list) = hint.strip_prefix('[').and_then(|rest| rest.strip_suffix(']')) else {
        return hint == "unknown stack";
    };
    let mut values = stack.iter().rev().map(|value| value.ty());
    let fits = list.rsplit(", ").filter(|entry| !entry.is_empty()).all(|entry| match entry {
        "..." => values.by_ref().all(|_| true),
        _ if let Some(count) = entry.strip_suffix(" more") => {
            count.parse() == Ok(values.by_ref().count())
        }
        _ => values.next().is_some_and(|ty| match entry.strip_suffix('+') {
            Some(least) => Some(ty) >= Type::from_name(least),
            None => entry == "?" || entry.split('|').any(|name| name == ty.name()),
        }),
    });
    fits && values.next().is_none()
}

#[test]
fn every_hint_is_true_of_a_real_run() {
    let sources = (0..300).flat_map(|seed| [generate::tangled(seed), generate::looping(seed)]);
    let exact = compare_with_runs(sources);
    assert!(exact > 5000, "only {exact} hints were exact");
}

/// Checks each hint against a run, and returns how many times one was exact.
pub fn compare_with_runs(sources: impl Iterator<Item = String>) -> u32 {
    let mut client = Client::with("");
    let mut exact = 0;
    for source in sources {
        client.set_text(&source);
        let hints = client.ask("inlayHint", everywhere());
        let by_line: HashMap<_, _> = items(&hints)
            .iter()
            .map(|hint| (hint["position"]["line"].as_u64().unwrap() as u32 + 1, &hint["label"]))
            .collect();
        let mut machine = Machine::new(&program(&source));
        let mut callers = Vec::new();
        for _ in 0..500 {
            let line = inspect(&machine).module.line(inspect(&machine).offset);
            let (Some(line), Ok(true)) = (
                line,
                single_step(
                    &mut machine,
                    &mut avmrt::Input::new(crate::support::reference::INPUT.as_bytes()),
                    &mut std::io::sink(),
                ),
            ) else {
                break;
            };
            // The hint of a call is checked when it returns.
            let finished = match inspect(&machine).return_offsets.len().cmp(&callers.len()) {
                std::cmp::Ordering::Greater => {
                    callers.push(line);
                    continue;
                }
                std::cmp::Ordering::Less => [Some(line), callers.pop()],
                std::cmp::Ordering::Equal => [Some(line), None],
            };
            for line in finished.into_iter().flatten() {
                let hint = by_line[&line].as_str().unwrap();
                assert!(describes(hint, machine.stack()), "{hint} on line {line} of\n{source}");
                exact += u32::from(!hint.contains(['.', '?', '+', '|', 'k']));
            }
        }
    }
    exact
}

fn hover(client: &mut Client, line: u32, character: u32) -> String {
    client.ask_at("hover", line, character)["contents"]["value"].as_str().unwrap().into()
}

#[test]
fn a_hover_explains_the_word() {
    let mut client = Client::with("push int8(1)\ntop: dup\nstore n\noops\njmp top; note");
    assert_eq!(
        hover(&mut client, 0, 2),
        "`push`: Push the literal.\n\nStack effect: takes 0 values, leaves 1.\n\n\
         - before: `[]`\n- after: `[int8]`"
    );
    assert_eq!(hover(&mut client, 0, 5), "int8 holds -128 to 127");
    assert_eq!(hover(&mut client, 2, 7), "register `n`: its first `store` is on line 3; 0 uses");
    assert_eq!(hover(&mut client, 4, 7), "label `top`: defined on line 2; 1 use");
    let plain = client.ask_at("hover", 1, 6);
    assert_eq!(span(&plain["range"]), (1, 5, 8));
    assert_eq!(plain["contents"]["kind"], json!("plaintext"));
    for (line, character) in [(3, 1), (4, 10), (9, 0)] {
        assert_eq!(client.ask_at("hover", line, character), Value::Null);
    }
}

#[test]
fn a_hover_tells_the_forms_of_an_instruction_apart() {
    let mut client = Client::with("read int16 else end\nwrite 2\nhost plot\nend: exit");
    assert!(hover(&mut client, 0, 0).contains("leaves 1, or none if it jumps"));
    assert!(hover(&mut client, 0, 6).starts_with("int16 holds"));
    assert_eq!(hover(&mut client, 0, 17), "label `end`: defined on line 4; 1 use");
    assert!(hover(&mut client, 1, 0).contains("this many decimals"));
    assert!(hover(&mut client, 2, 6).starts_with("host function `plot`"));
}

#[test]
fn every_instruction_has_a_hover_from_the_table() {
    let formats = json!({ "textDocument": { "hover": { "contentFormat": ["markdown"] } } });
    let mut client = Client::start("avm-lsp", formats);
    for opcode in Opcode::ALL {
        client.set_text(&opcode.example().to_uppercase());
        assert!(hover(&mut client, 0, 0).contains(opcode.info().summary), "{opcode}");
    }
    assert_eq!(client.ask_at("hover", 0, 0)["contents"]["kind"], "markdown");
}

#[test]
fn tokens_colour_every_clear_word() {
    let mut client = Client::spawn("avm-lsp");
    let answer = client.request("initialize", json!({ "capabilities": {} }));
    let legend = &answer["result"]["capabilities"]["semanticTokensProvider"]["legend"];
    let source = "#!avm\r\na: push int8(1 ; x\r\ntext \"😀;\" ;é\r\noops b\r\nload int8(3)\r\nget a\r\n\
         read byte ELSE a\r\nread int8\r\nwrite 2\r\nhost f\r\npush int8(';')\r\natan2";
    client.set_text(source);
    let mut decode = |method, params| {
        let data: Vec<usize> =
            serde_json::from_value(client.ask(method, params)["data"].take()).unwrap();
        let mut line = 0;
        let mut start = 0;
        let mut words = Vec::new();
        for token in data.chunks(5) {
            line += token[0];
            start = if token[0] == 0 { start } else { 0 } + token[1];
            let units: Vec<_> = source.lines().nth(line).unwrap().encode_utf16().collect();
            let word = String::from_utf16(&units[start..start + token[2]]).unwrap();
            let kind = legend["tokenTypes"][token[3]].as_str().unwrap();
            words.push(format!("{word}={kind}{}", "!".repeat(token[4])));
        }
        words.join(" ")
    };
    assert_eq!(
        decode("semanticTokens/full", json!({})),
        "#!avm=comment a=function! push=keyword int8=type 1=number ; x=comment text=keyword \
         \"😀;\"=string ;é=comment load=keyword int8(3)=variable get=keyword a=property \
         read=keyword byte=keyword ELSE=keyword a=function read=keyword int8=type write=keyword \
         2=number host=keyword f=function push=keyword int8=type ';'=number atan2=keyword"
    );
    let range = json!({ "range": { "start": position(5, 0), "end": position(5, 5) } });
    assert_eq!(decode("semanticTokens/range", range), "get=keyword a=property");
}
