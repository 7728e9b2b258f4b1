//! `cargo bench --bench scaling`: what ten times the input costs in time and memory.

mod support;

use std::fs;
use std::path::Path;

use self::support::process::{Call, binaries, race};
use self::support::{BenchResult, is_dry_run, workload};

struct Case {
    name: &'static str,
    command: &'static [&'static str],
    /// The status that shows that the case does what it is meant to.
    status: i32,
    /// Makes a source of about this many lines.
    source: fn(usize) -> String,
}

fn lines(count: usize, line: impl Fn(usize) -> String) -> String {
    (0..count).map(line).collect::<String>() + "exit\n"
}

const CASES: [Case; 8] = [
    Case {
        name: "`mixed`",
        command: &["avm"],
        status: 0,
        source: |size| workload::arithmetic(workload::CORE_TYPES, size),
    },
    Case { name: "`data`", command: &["avm"], status: 0, source: workload::data },
    Case {
        name: "only distinct constants",
        command: &["avm"],
        status: 0,
        source: |size| lines(size, |n| format!("push double({n}.5)\n")),
    },
    Case {
        name: "labels",
        command: &["avm"],
        status: 0,
        source: |size| lines(size / 2, |n| format!("jmp place_{n}\nplace_{n}:\n")),
    },
    Case {
        name: "misspelt labels",
        command: &["avm"],
        status: 1,
        source: |size| lines(size / 2, |n| format!("jmp palce_{n}\nplace_{n}:\n")),
    },
    Case {
        name: "misspelt labels, all shown",
        command: &["avm", "--max-errors=0"],
        status: 1,
        source: |size| lines(size / 20, |n| format!("jmp palce_{n}\nplace_{n}:\n")),
    },
    Case {
        name: "`--check`, straight",
        command: &["avmc", "--check"],
        status: 0,
        source: |size| workload::arithmetic(workload::CORE_TYPES, size),
    },
    Case {
        name: "`--check`, chained backward jumps",
        command: &["avmc", "--check"],
        status: 0,
        source: |size| {
            lines(size / 6, |n| {
                let ty = workload::CORE_TYPES[n % 5];
                let back = n.saturating_sub(1);
                format!("l{n}: push {ty}(1)\ndup\nstore r{}\nload a\ndup\njeq l{back}\n", n % 200)
            })
        },
    },
];

fn main() -> BenchResult {
    let binaries = binaries()?;
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR"));
    let base = if is_dry_run() { 200 } else { 1_000_000 };
    let mut table =
        String::from("| Input | Time | Growth | Peak memory | Growth |\n|---|--:|--:|--:|--:|\n");
    for case in CASES {
        let prepare = |size: usize| -> BenchResult<Call> {
            let file = folder.join(format!("scaling-{size}.avm"));
            fs::write(&file, (case.source)(size))?;
            let call = case.command[1..]
                .iter()
                .fold(Call::new(binaries.join(case.command[0])), Call::arg)
                .arg(file);
            match call.output()?.status {
                status if status.code() == Some(case.status) => Ok(call),
                status => Err(format!("{}: {status}", case.name).into()),
            }
        };
        let small = prepare(base)?;
        let large = prepare(10 * base)?;
        let times = race([Some(&small), Some(&large)], 3)?.map(Option::unwrap_or_default);
        let memory = match (small.megabytes(), large.megabytes()) {
            (Some(small), Some(large)) => format!("{large:.0} MB | {:.1}", large / small),
            _ => "needs GNU `time` | -".into(),
        };
        table += &format!(
            "| {} | {:.0} ms | {:.1} | {memory} |\n",
            case.name,
            times[1],
            times[1] / times[0]
        );
    }
    if !is_dry_run() {
        print!("{table}");
    }
    Ok(())
}
