//! `cargo bench --bench lsp`: how long an editor waits after an edit to a file of 10,000 lines.

mod support;

use std::io::{BufRead, BufReader, Read, Write};
use std::path::Path;
use std::process::{Child, ChildStdin, ChildStdout, Command, Stdio};
use std::time::Instant;

use serde_json::{Value, json};

use self::support::process::binaries;
use self::support::{BenchResult, is_dry_run, workload};

const URI: &str = "untitled:bench";
const SCREEN_LINES: usize = 60;

struct Case {
    name: &'static str,
    /// The first diagnostic, which shows that the case does what it is meant to.
    code: Option<&'static str>,
    /// Makes a source of about this many lines.
    source: fn(usize) -> String,
}

/// Functions of ten lines, each with a loop, and a call of the next one.
fn functions(lines: usize) -> String {
    let function = |n| {
        let register = n % 200;
        let next = n + 1;
        format!(
            "f{n}: push int32({n})\nloop{n}: push int8(1) ; count down\nsub\ndup\n\
             push int8(0)\njgt loop{n}\nstore r{register}\ncall f{next}\ntext \"done\"\nret\n"
        )
    };
    let count = lines / 10;
    format!("call f0\nexit\n{}f{count}: ret\n", (0..count).map(function).collect::<String>())
}

const CASES: [Case; 4] = [
    Case {
        name: "arithmetic",
        code: None,
        source: |size| workload::arithmetic(workload::CORE_TYPES, size),
    },
    Case { name: "loops and calls", code: None, source: functions },
    Case {
        name: "the same, with one error",
        code: Some("unknown-instruction"),
        source: |size| functions(size).replacen("sub", "sbu", 1),
    },
    Case {
        name: "the same, with 1,000 misspelt labels",
        code: Some("unknown-label"),
        source: |size| functions(size).replace("jgt loop", "jgt lopo"),
    },
];

struct Server {
    process: Child,
    input: ChildStdin,
    output: BufReader<ChildStdout>,
}

impl Server {
    fn start(binary: &Path) -> BenchResult<Self> {
        let mut process =
            Command::new(binary).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?;
        let (input, output) = process.stdin.take().zip(process.stdout.take()).ok_or("no pipes")?;
        let mut server = Self { process, input, output: BufReader::new(output) };
        server.exchange(&json!({ "id": 0, "method": "initialize", "params": {} }).to_string())?;
        let params = json!({ "textDocument": { "uri": URI, "version": 0, "text": "" } });
        server
            .exchange(&json!({ "method": "textDocument/didOpen", "params": params }).to_string())?;
        Ok(server)
    }

    /// Sends a message, and returns the next one from the server and the milliseconds until it is read.
    fn exchange(&mut self, message: &str) -> BenchResult<(Value, f64)> {
        let framed = format!("Content-Length: {}\r\n\r\n{message}", message.len());
        let start = Instant::now();
        let mut header = String::new();
        self.input.write_all(framed.as_bytes())?;
        self.output.read_line(&mut header)?;
        self.output.read_line(&mut header)?;
        let length = header.strip_prefix("Content-Length:").ok_or("the server has stopped")?;
        let mut body = vec![0; length.trim().parse()?];
        self.output.read_exact(&mut body)?;
        let milliseconds = start.elapsed().as_secs_f64() * 1e3;
        Ok((serde_json::from_slice(&body)?, milliseconds))
    }

    /// The time until the diagnostics of an edit arrive.
    fn edit(&mut self, text: &str, version: usize, code: Option<&str>) -> BenchResult<f64> {
        let document = json!({ "uri": URI, "version": version });
        let params = json!({ "textDocument": document, "contentChanges": [{ "text": text }] });
        let change = json!({ "method": "textDocument/didChange", "params": params });
        let (answer, time) = self.exchange(&change.to_string())?;
        let first = &answer["params"]["diagnostics"][0];
        match answer["params"]["version"] == version && first["code"].as_str() == code {
            true => Ok(time),
            false => Err(format!("expected {code:?}, found {first}").into()),
        }
    }

    /// The time to answer a request about the first lines.
    fn ask(&mut self, method: &str, lines: usize) -> BenchResult<f64> {
        let at = |line| json!({ "line": line, "character": 0 });
        let range = json!({ "start": at(0), "end": at(lines) });
        let params = json!({ "textDocument": { "uri": URI }, "range": range });
        let request =
            json!({ "id": 1, "method": format!("textDocument/{method}"), "params": params });
        match self.exchange(&request.to_string())? {
            (answer, _) if answer["result"].is_null() => Err(answer.to_string().into()),
            (_, time) => Ok(time),
        }
    }
}

fn main() -> BenchResult {
    let mut server = Server::start(&binaries()?.join("avm-lsp"))?;
    let (size, rounds) = if is_dry_run() { (200, 1) } else { (10_000, 31) };
    let mut table = String::from(
        "| File | Diagnostics | And a screen of hints | And all colours |\n|---|--:|--:|--:|\n",
    );
    for case in CASES {
        let source = (case.source)(size);
        let mut columns = [const { Vec::new() }; 3];
        for round in 1..=rounds {
            let edit = server.edit(&format!("; edit {round}\n{source}"), round, case.code)?;
            let hints = edit + server.ask("inlayHint", SCREEN_LINES)?;
            let colours = hints + server.ask("semanticTokens/full", size)?;
            columns.iter_mut().zip([edit, hints, colours]).for_each(|(all, time)| all.push(time));
        }
        let medians = columns.map(|mut times| {
            times.sort_by(f64::total_cmp);
            format!("{:.1} ms", times[times.len() / 2])
        });
        table += &format!("| {} | {} |\n", case.name, medians.join(" | "));
    }
    drop(server.input);
    server.process.wait()?;
    if !is_dry_run() {
        print!("{table}");
    }
    Ok(())
}
