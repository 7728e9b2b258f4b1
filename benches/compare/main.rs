//! `cargo bench --bench compare`: whole processes against `dc`, Lua and LuaJIT's interpreter.
//!
//! It checks that the outputs agree, prints a table, and writes it and a chart to `target/tmp`.

mod chart;
#[path = "../support/mod.rs"]
mod support;

use std::fmt::Write;
use std::fs;
use std::path::{Path, PathBuf};

use shared::Type;

use self::chart::Bar;
use self::support::process::{Call, binaries, race};
use self::support::workload::{self, ONLY_INT32};
use self::support::{BenchResult, LOOPS, is_dry_run, loop_file};

const ROUNDS: usize = 11;

struct Comparison {
    binaries: PathBuf,
    folder: PathBuf,
    report: String,
    /// Sizes are divided by this.
    shrink: usize,
}

fn main() -> BenchResult {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join(if is_dry_run() {
        "dry-run"
    } else {
        "compare"
    });
    fs::create_dir_all(&folder)?;
    let shrink = if is_dry_run() { 100 } else { 1 };
    let mut comparison =
        Comparison { binaries: binaries()?, folder, report: String::new(), shrink };

    let straight = match peer("dc", "--version", "dc") {
        Some(dc) => comparison.straight_line(&dc)?,
        None => Vec::new(),
    };
    let luajit = peer("luajit", "-v", "luajit").map(|luajit| luajit.arg("-joff"));
    let loops = match peer("lua5.4", "-v", "lua5.4") {
        Some(lua) => comparison.loops(&lua, luajit.as_ref())?,
        None => Vec::new(),
    };
    let panels = [
        ("Straight-line code: times as fast as dc", straight),
        ("Loops: times as fast as Lua 5.4", loops),
    ];

    let Comparison { folder, report, .. } = comparison;
    fs::write(folder.join("table.md"), &report)?;
    fs::write(folder.join("performance.svg"), chart::svg(&panels)?)?;
    if !is_dry_run() {
        println!("{report}\nWrote table.md and performance.svg in {}", folder.display());
    }
    Ok(())
}

/// The call of a peer, or else a word on how to get it.
fn peer(program: &str, version_flag: &str, package: &str) -> Option<Call> {
    let is_installed = Call::new(program).arg(version_flag).output().is_ok();
    if !is_installed {
        eprintln!(
            "`{program}` is missing, so its figures are left out. On Debian: apt install {package}"
        );
    }
    is_installed.then(|| Call::new(program))
}

/// Fails unless both print the same numbers, in whatever notation.
fn check_agreement(name: &str, ours: &Call, theirs: &Call) -> BenchResult {
    let numbers = |call: &Call| -> BenchResult<Vec<f64>> {
        Ok(call.text()?.lines().map(str::parse).collect::<Result<_, _>>()?)
    };
    let expected = numbers(theirs)?;
    if expected.is_empty() || numbers(ours)? != expected {
        return Err(format!("the outputs of `{name}` differ").into());
    }
    Ok(())
}

impl Comparison {
    fn command(&self, name: &str) -> Call {
        Call::new(self.binaries.join(name))
    }

    /// Assembles a file, and gives the call that runs it and the size of its bytecode.
    fn assemble(&self, name: &str, source: &Path) -> BenchResult<(Call, u64)> {
        let bytecode = self.folder.join(format!("{name}.avmb"));
        self.command("avmc").arg(source).arg("-o").arg(&bytecode).text()?;
        Ok((self.command("avmrt").arg(&bytecode), fs::metadata(&bytecode)?.len()))
    }

    fn straight_line(&mut self, dc: &Call) -> BenchResult<Vec<Bar>> {
        let (large, small) = (1_000_000 / self.shrink, 30_000 / self.shrink);
        let prepare = |name: &str, text: String| -> BenchResult<_> {
            let [source, script] =
                ["avm", "dc"].map(|end| self.folder.join(format!("{name}.{end}")));
            fs::write(&script, workload::for_dc(&text))?;
            fs::write(&source, text)?;
            let (avmrt, bytes) = self.assemble(name, &source)?;
            Ok((avmrt, self.command("avm").arg(source), dc.clone().arg(script), bytes as f64))
        };
        let (int, int_source, int_dc, int_bytes) =
            prepare("int", workload::arithmetic(ONLY_INT32, large))?;
        let (mixed, mixed_source, _, mixed_bytes) =
            prepare("mixed", workload::arithmetic(Type::ALL, large))?;
        let (dump, _, dump_dc, _) = prepare("dump", workload::dumps(small))?;
        check_agreement("int", &int, &int_dc)?;
        check_agreement("int", &int_source, &int_dc)?;
        check_agreement("mixed", &mixed, &mixed_source)?;
        check_agreement("dump", &dump, &dump_dc)?;

        let times =
            race(&[&int_dc, &int, &mixed, &int_source, &mixed_source, &dump_dc, &dump], ROUNDS)?;
        let rows = [
            ("avmrt, int", &int, times[1], times[0]),
            ("avmrt, mixed", &mixed, times[2], times[0]),
            ("avm, int", &int_source, times[3], times[0]),
            ("avm, mixed", &mixed_source, times[4], times[0]),
            ("avmrt, dump", &dump, times[6], times[5]),
        ];
        let out = &mut self.report;
        writeln!(
            out,
            "| Straight-line code | Time | `dc` | Times as fast | Peak memory |\n|---|--:|--:|--:|--:|"
        )?;
        for (name, call, ours, theirs) in rows {
            let memory =
                call.megabytes().map_or("needs GNU `time`".into(), |peak| format!("{peak:.1} MB"));
            writeln!(
                out,
                "| {name} | {ours:.1} ms | {theirs:.0} ms | {:.0} | {memory} |",
                theirs / ours
            )?;
        }
        let [int, mixed] = [int_bytes, mixed_bytes].map(|bytes| bytes / large as f64);
        writeln!(
            out,
            "\nBytes an instruction, debug data included: {int:.2} for int, {mixed:.2} for mixed.\n"
        )?;
        Ok(rows.map(|(name, _, ours, theirs)| Bar { name, ratio: theirs / ours }).into())
    }

    fn loops(&mut self, lua: &Call, luajit: Option<&Call>) -> BenchResult<Vec<Bar>> {
        let head = "| Loop | n | `avmrt` | Lua 5.4 | `luajit -joff` | Share of Lua's time |";
        writeln!(self.report, "{head}\n|---|--:|--:|--:|--:|--:|")?;
        let mut bars = Vec::new();
        for (name, n) in LOOPS {
            let n = n as usize / self.shrink;
            let ours = self.assemble(name, &loop_file(name, "avm"))?.0.arg(format!("--set=n={n}"));
            let script = loop_file(name, "lua");
            let for_jit = Some(loop_file(name, "jit.lua"))
                .filter(|file| file.exists())
                .unwrap_or(script.clone());
            let twin = |(peer, script): (&Call, _)| peer.clone().arg(script).arg(n.to_string());
            let twins: Vec<_> =
                [lua].into_iter().chain(luajit).zip([script, for_jit]).map(twin).collect();
            twins.iter().try_for_each(|twin| check_agreement(name, &ours, twin))?;

            let times = race(&[&ours].into_iter().chain(&twins).collect::<Vec<_>>(), ROUNDS)?;
            let [ours, lua, luajit] = [0, 1, 2]
                .map(|index| times.get(index).map_or("-".into(), |time| format!("{time:.0} ms")));
            writeln!(
                self.report,
                "| {name} | {n} | {ours} | {lua} | {luajit} | {:.2} |",
                times[0] / times[1]
            )?;
            bars.push(Bar { name, ratio: times[1] / times[0] });
        }
        let mean = (-bars.iter().map(|bar| bar.ratio.ln()).sum::<f64>() / bars.len() as f64).exp();
        writeln!(self.report, "| geometric mean | | | | | {mean:.2} |")?;
        Ok(bars)
    }
}
