//! The commands when the system refuses memory: a message and a status, never an abort.

use crate::support::Sandbox;
use crate::support::running::Running;

const COUNTING: &str =
    "push int32(0)\nup: push int8(1)\nadd\ndup\npush int32(3000000)\njlt up\ndump\nexit";

/// The least address space, in KiB, in which `command` starts and runs a trivial program.
fn least_memory(sandbox: &Sandbox, command: &str) -> u32 {
    sandbox.write("empty.avm", "exit");
    let starts = |limit| {
        let script = format!("ulimit -v {limit}; {command} empty.avm 2>&1; echo status $?");
        sandbox.shell(&script).stdout.ends_with("status 0\n")
    };
    (4_000..400_000).step_by(1000).find(|&limit| starts(limit)).unwrap()
}

#[test]
fn a_hot_loop_runs_in_whatever_tier_there_is_memory_for() {
    let sandbox = Sandbox::with(&[("p.avm", COUNTING)]);
    let least = least_memory(&sandbox, "avm");
    for extra in [1000, 5000, 12_000, 20_000, 30_000, 45_000, 70_000, 110_000] {
        sandbox.shell(&format!("ulimit -v {}; avm p.avm", least + extra)).prints("3000000\n");
    }
    // The limits above lie on both sides of what lowering needs.
    let stats = |extra| sandbox.shell(&format!("ulimit -v {}; avm p.avm --stats", least + extra));
    stats(1000).says(0, &["not used: there is not enough memory"]);
    stats(110_000).says(0, &["; lowered "]);
}

#[test]
fn the_stack_the_calls_and_an_array_trap() {
    for (source, code) in [
        ("up: push int8(1)\njmp up", "stack-limit"),
        ("up: call up", "call-limit"),
        ("push int32(100000000)\npush int32(7)\nalloc a", "memory-limit"),
        ("push int32(100000000)\npush int32(0)\nalloc a", "memory-limit"),
    ] {
        let sandbox = Sandbox::with(&[("p.avm", source)]);
        let limit = least_memory(&sandbox, "avm") + 30_000;
        let script = format!("ulimit -v {limit}; avm p.avm --max-calls 1000000000");
        sandbox.shell(&script).says(1, &[&format!("error[{code}]"), "out of memory"]);
    }
}

#[test]
fn a_large_source_is_refused() {
    let constants: String = (0..1_000_000).map(|n| format!("push int32({n})\n")).collect();
    let labels: String = (0..300_000).map(|n| format!("l{n}: jmp l{n}\n")).collect();
    let sandbox = Sandbox::with(&[("constants.avm", &constants), ("labels.avm", &labels)]);
    let least = least_memory(&sandbox, "avmc");
    for arguments in ["constants.avm", "labels.avm", "--check labels.avm"] {
        let attempt =
            |extra| sandbox.shell(&format!("ulimit -v {}; avmc {arguments}", least + extra));
        attempt(2000).says(2, &["error[io]", "out of memory"]);
        for extra in [6000, 11_000, 17_000, 24_000, 32_000, 50_000] {
            let finished = attempt(extra);
            if finished.status != 0 {
                assert_eq!(finished.says(2, &["memory"]).stdout, "");
            }
        }
    }
}

#[test]
fn zeros_that_are_never_used_take_no_memory() {
    let alloc = "push int32(100000000)\npush int32(0)\nalloc a\n";
    let sandbox = Sandbox::with_program(&format!(
        "{alloc}{alloc}push int32(99999999)\nget a\ndump\ntop: jmp top"
    ));
    let mut running = Running::start(&sandbox, "exec avm p.avm --fuel unlimited");
    running.assert_reads("0\n");
    let status = std::fs::read_to_string(format!("/proc/{}/status", running.0.id())).unwrap();
    let peak = status.lines().find_map(|line| line.strip_prefix("VmHWM:")?.strip_suffix("kB"));
    assert!(peak.unwrap().trim().parse::<u32>().unwrap() < 60_000, "{peak:?}");
}

#[test]
fn the_language_server_says_that_a_file_is_too_large_and_goes_on() {
    let frame = |body: String| format!("Content-Length: {}\r\n\r\n{body}", body.len());
    let request = |method: &str| {
        frame(format!(
            r#"{{"id":1,"method":"{method}","params":{{"textDocument":{{"uri":"a:a"}}}}}}"#
        ))
    };
    let open = |text: &str| {
        frame(format!(
            r#"{{"method":"textDocument/didOpen","params":{{"textDocument":{{"uri":"a:a","text":"{text}"}}}}}}"#
        ))
    };
    // The second is too large even to read.
    for lines in [400_000, 4_000_000] {
        let colours = request("textDocument/semanticTokens/full");
        let session = [
            request("initialize"),
            open(&r"load abc\n".repeat(lines)),
            colours,
            open("psuh"),
            request("shutdown"),
        ];
        let sandbox = Sandbox::with(&[("in", &session.concat())]);
        let text = sandbox.shell("ulimit -v 100000; avm-lsp < in").says(0, &[]).stdout.clone();
        assert!(text.contains("too large") && text.contains("psuh"), "{text}");
    }
}
