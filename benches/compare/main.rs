//! `cargo bench --bench compare`: whole processes against `dc`, Lua, LuaJIT, C and another AbstractVM.
//!
//! It checks every result, prints tables, and writes them and a chart to `target/tmp/compare`.

mod chart;
mod cliffs;
mod dispatch;
mod input;
mod language;
mod overhead;
mod programs;
mod setup;
mod straight;
#[path = "../support/mod.rs"]
mod support;

use std::fs;
use std::path::PathBuf;

use clap::{Parser, ValueEnum};

use self::setup::{Setup, peer};
use self::support::process::Call;
use self::support::{BenchResult, is_dry_run};

#[derive(Parser)]
struct Arguments {
    /// Only these parts
    parts: Vec<Part>,
    /// Also time this AbstractVM. It must take a source file as its argument
    #[arg(long, value_name = "PATH")]
    against: Option<PathBuf>,
    /// Cargo passes this, or `--quiet`, to a benchmark
    #[arg(long, alias = "quiet", hide = true, action = clap::ArgAction::Count)]
    bench: u8,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Part {
    Straight,
    Programs,
    Dispatch,
    Language,
    Functions,
    Input,
    Cliffs,
    Overhead,
}

fn main() -> BenchResult {
    let Arguments { parts, against, .. } = Arguments::parse();
    let wants = |part| parts.is_empty() || parts.contains(&part);
    let mut setup = Setup::new()?;

    if wants(Part::Straight) {
        // Without a real one, a dry run compares `avm` with itself.
        let other = against.map(Call::new).or_else(|| is_dry_run().then(|| setup.command("avm")));
        straight::compare(&mut setup, other.as_ref(), peer("dc", "--version").as_ref())?;
    }
    if wants(Part::Programs) {
        let peers = [peer("lua5.4", "-v"), peer("luajit", "-v"), peer("gcc", "--version")];
        programs::compare(&mut setup, &peers)?;
    }
    if wants(Part::Dispatch) {
        dispatch::compare(&mut setup)?;
    }
    if wants(Part::Language) {
        language::compare(&mut setup)?;
    }
    if wants(Part::Functions) {
        language::functions(&mut setup, peer("luajit", "-v").as_ref())?;
    }
    if wants(Part::Input) {
        input::compare(&mut setup, peer("luajit", "-v").as_ref())?;
    }
    if wants(Part::Cliffs) {
        cliffs::compare(&mut setup)?;
    }
    if wants(Part::Overhead) {
        overhead::compare(&mut setup)?;
    }

    let Setup { folder, report, panels, .. } = setup;
    fs::write(folder.join("table.md"), &report)?;
    fs::write(folder.join("performance.svg"), chart::svg(&panels)?)?;
    if !is_dry_run() {
        println!("{report}Wrote table.md and the charts in {}", folder.display());
    }
    Ok(())
}
