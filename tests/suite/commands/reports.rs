//! Measuring a program: `--profile`, `--bench`, `--perf-map`, and the flags of the dispatch loop.

use serde_json::{Value, json};

use crate::support::Sandbox;

/// Doubles 1 three times, through a function that calls itself.
const DOUBLING: &str = "\
push int8(1)
push int8(3)
store n
call twice
dump
exit
twice: dup ; the same again
add
load n
push int8(1)
sub
dup
store n
push int8(0)
jeq done
call twice
done: ret
";

const SUM: &str = "push int32(0)\nnext: read int32 else end\nadd\njmp next\nend: dump\nexit";

fn report(sandbox: &Sandbox) -> Value {
    serde_json::from_slice(&sandbox.read("r.json")).unwrap()
}

#[test]
fn a_profile_has_exact_counts() {
    let sandbox = Sandbox::with(&[("p.avm", DOUBLING)]);
    sandbox.run("avmc p.avm").prints("");
    for (command, line) in [("avm p.avm", "twice: dup ; the same again"), ("avmrt p.avmb", " dup ")]
    {
        let finished = sandbox.run(&format!("{command} --profile --json r.json"));
        assert_eq!(finished.stdout, "8\n");
        finished.says(0, &["38 instructions", "line 7 ", line, "\ntwice ", "█", "\ncall dup "]);
        let report = report(&sandbox);
        assert_eq!(report["instructions"], 38);
        assert_eq!([&report["lines"][15]["line"], &report["lines"][15]["count"]], [16, 2]);
        assert_eq!([&report["opcodes"]["push"], &report["pairs"]["ret ret"]], [8, 2]);
        let twice = json!({"name": "twice", "calls": 3, "own": 32, "total": 32});
        let main = json!({"name": "(main)", "calls": 1, "own": 6, "total": 38});
        assert_eq!(report["functions"], json!([twice, main]));
    }
}

#[test]
fn a_profile_follows_a_trap_and_shows_offsets_if_stripped() {
    let sandbox = Sandbox::with(&[("p.avm", &DOUBLING.replace("int8(3)", "int8(9)"))]);
    sandbox.run("avmc --strip p.avm").prints("");
    let finished = sandbox.run("avmrt p.avmb --profile --json r.json");
    finished.says(1, &["error[overflow]", "65 instructions", "\noffset 8 ", "\nat_8 "]);
    assert_eq!(report(&sandbox)["opcodes"]["add"], 6);
}

#[test]
fn a_bench_reads_once_and_has_a_row_for_each_way_to_run() {
    let sandbox = Sandbox::with(&[("p.avm", SUM)]);
    let finished = sandbox.pipe("avm p.avm --bench --json r.json", "1111 2222 3333");
    assert!(!finished.says(0, &[]).stdout.contains("6666"), "{}", finished.stdout);
    let report = report(&sandbox);
    assert_eq!(report["instructions"], 13);
    let rows = report["rows"].as_array().unwrap();
    let names: Vec<_> = rows.iter().map(|row| row["name"].as_str().unwrap()).collect();
    let unfused = ["switch, no fusion", "call, no fusion", "tail, no fusion"];
    assert_eq!(
        names,
        [&["step"][..], &unfused, &["switch", "call", "tail", "typed", "native"]].concat()
    );
    for (row, name) in rows.iter().zip(names) {
        assert!(row["median_ns"].as_u64() > Some(0), "{row}");
        assert!(finished.stdout.contains(&format!("\n{name}  ")), "{}", finished.stdout);
    }
}

#[test]
fn a_bench_reports_a_trap_once() {
    let finished = Sandbox::with(&[("p.avm", "top: jmp top")]).run("avm p.avm --bench --fuel 99");
    assert_eq!(finished.says(1, &[]).stderr.matches("error[out-of-fuel]").count(), 1);
    assert_eq!(finished.stdout, "");
}

#[test]
#[cfg(unix)]
fn an_interrupted_bench_prints_what_is_known() {
    let source = "push int32(0)\nup: push int8(1)\nadd\ndup\npush int32(9000000)\njlt up\nexit";
    let sandbox = Sandbox::with(&[("p.avm", source)]);
    let mut terminal = crate::support::terminal::Terminal::open(&sandbox, "avm p.avm --bench");
    terminal
        .wait_for("warming up: tail")
        .send("\x03")
        .wait_for("Interrupted")
        .wait_for("\nnative ");
}

#[test]
fn a_report_never_replaces_what_the_run_reads() {
    let sandbox = Sandbox::with(&[("p.avm", SUM), ("other.avm", SUM), ("in.txt", "1")]);
    sandbox.run("avmc p.avm").prints("");
    for file in ["p.avmb", "./in.txt", "other.avm"] {
        let before = sandbox.read(file);
        let command = format!("avmrt p.avmb --input in.txt --profile --json {file}");
        sandbox.run(&command).says(2, &["would replace"]);
        assert_eq!(sandbox.read(file), before);
    }
    sandbox.run("avm p.avm --json r.json").says(2, &["--profile"]);
    sandbox.run("avm p.avm other.avm --profile --json r.json").says(2, &["one program"]);
}

#[test]
fn stats_count_dispatches() {
    let source = "push int32(0)\nup: push int8(1)\nadd\ndup\npush int32(1000)\njlt up\nwrite\nexit";
    let sandbox = Sandbox::with(&[("p.avm", source)]);
    for technique in ["switch", "call", "tail"] {
        let command = format!("avm p.avm --engine dispatch --dispatch {technique} --stats");
        sandbox.run(&format!("{command} --no-fusion")).says(0, &["dispatches:      5003\n"]);
        // Two turns run before the loop is decoded, and then each takes two dispatches.
        sandbox.run(&command).says(0, &["dispatches:      2009\n", "per dispatch:"]);
    }
    let shown = sandbox.run("avm p.avm --engine dispatch --show-code --compile-after 1");
    assert!(!shown.says(0, &["push int8(1); add; dup"]).stderr.contains("--compile-after"));
}

#[test]
#[cfg(target_os = "linux")]
fn a_perf_map_names_labels_and_lines() {
    let source = "push int32(0)\nup: push int8(1)\nadd\ndup\nload n\njlt up\nexit";
    let script = "avm p.avm --set n=999 --compile-after 9 --perf-map & wait; \
                  cat /tmp/perf-$!.map; rm /tmp/perf-$!.map";
    let map = Sandbox::with(&[("p.avm", source)]).shell(script).stdout;
    assert_eq!(map.contains(" up, line 6\n"), crate::support::tiers::HAS_NATIVE_TIER, "{map}");
    for line in map.lines() {
        assert!(line.split(' ').take(2).all(|it| u64::from_str_radix(it, 16).is_ok()), "{line}");
    }
}
