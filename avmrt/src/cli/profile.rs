//! `--profile` and `--perf-map`: where a program spends its instructions, and its time in machine code.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::fmt::Write as _;
use std::fs::{self, File};
use std::io::Write as _;
use std::ops::Range;
use std::sync::OnceLock;

use avm_console::{Excerpt, Failure, bar, grouped};
use foldhash::HashMap;
use serde::Serialize;
use shared::internal::{Module, Opcode, code};

use crate::inspect::inspect;
use crate::machine::Machine;

/// The rows of each table on the screen.
const LINES: usize = 10;
const OTHER_ROWS: usize = 5;

/// Longer texts are cut, so that a row fits in 80 columns.
const TEXT_WIDTH: usize = 30;
const BAR_WIDTH: usize = 16;

/// The counts of one run. Its fields are those of the JSON.
#[derive(Serialize)]
pub struct Profile<'a> {
    instructions: u64,
    dispatches: u64,
    /// In the order of the source. A stripped file has no line numbers.
    lines: Vec<Line>,
    opcodes: BTreeMap<String, u64>,
    pairs: BTreeMap<String, u64>,
    superinstructions: BTreeMap<String, u64>,
    functions: Vec<Function>,
    #[serde(skip)]
    module: &'a Module,
}

#[derive(Serialize)]
struct Line {
    line: Option<u32>,
    offset: usize,
    count: u64,
}

#[derive(Serialize)]
struct Function {
    name: String,
    calls: u64,
    own: u64,
    total: u64,
}

impl<'a> Profile<'a> {
    /// Returns the profile of a finished run, if it was counted. `trap` is the offset of its trap.
    pub fn of(machine: &'a Machine, trap: Option<usize>) -> Option<Self> {
        let module = inspect(machine).module;
        let counts = inspect(machine).counts?;
        let mut lines = Vec::new();
        let mut by_opcode = HashMap::<Opcode, u64>::default();
        for (offset, opcode, count) in counts.executed(module, trap) {
            lines.push(Line { line: module.line(offset), offset, count });
            *by_opcode.entry(opcode).or_default() += count;
        }
        let mut by_pair = HashMap::<[Opcode; 2], u64>::default();
        for (pair, count) in counts.pairs(module, trap) {
            *by_pair.entry(pair).or_default() += count;
        }
        let mut opcodes = BTreeMap::new();
        by_opcode.into_iter().for_each(|(opcode, count)| add(&mut opcodes, opcode, count));
        let mut pairs = BTreeMap::new();
        for ([first, second], count) in by_pair {
            add(&mut pairs, format_args!("{first} {second}"), count);
        }
        let mut superinstructions = BTreeMap::new();
        counts.patterns().for_each(|(pattern, runs)| add(&mut superinstructions, pattern, runs));
        let function = |it: crate::dispatch::Function| Function {
            name: it.entry.map_or("(main)".into(), |entry| module.label_text(entry).to_string()),
            calls: it.calls,
            own: it.own,
            total: it.total,
        };
        let mut functions: Vec<_> = counts.functions().into_iter().map(function).collect();
        functions.sort_by_key(|function| Reverse(function.own));
        let instructions = counts.instructions;
        let dispatches = counts.dispatches();
        Some(Self {
            instructions,
            dispatches,
            lines,
            opcodes,
            pairs,
            superinstructions,
            functions,
            module,
        })
    }

    /// Returns the top of each table. `excerpts` fetches lines of the source, if that is available.
    pub fn screen(&self, excerpts: impl FnOnce(&[u32]) -> Vec<Excerpt>) -> String {
        let mut out = format!(
            "{} instructions, in {} dispatches\n",
            grouped(self.instructions),
            grouped(self.dispatches)
        );
        let hottest = highest(self.lines.iter(), LINES, |line| line.count);
        let source = excerpts(&hottest.iter().filter_map(|it| it.line).collect::<Vec<_>>());
        let describe = |&&Line { line, offset, count }: &&Line| {
            let text = match source.iter().find(|excerpt| Some(excerpt.line) == line) {
                Some(excerpt) => excerpt.text.split_whitespace().collect::<Vec<_>>().join(" "),
                None => self.instruction_at(offset),
            };
            (format!("{:<11} {}", self.module.place(offset), cut(&text, TEXT_WIDTH)), count)
        };
        self.table(&mut out, "hottest lines", hottest.iter().map(describe));

        let describe = |Function { name, calls, own, total }: &Function| {
            (format!("{:<14} {:>12} {:>14}", cut(name, 14), grouped(*calls), grouped(*total)), *own)
        };
        let title = format!("{:<14} {:>12} {:>14} {:>13}", "functions", "calls", "total", "own");
        self.table(&mut out, &title, self.functions.iter().take(OTHER_ROWS).map(describe));

        for (title, counts) in [("opcodes", &self.opcodes), ("pairs", &self.pairs)] {
            let commonest = highest(counts.iter(), OTHER_ROWS, |&(_, &count)| count);
            self.table(
                &mut out,
                title,
                commonest.into_iter().map(|(it, &count)| (it.clone(), count)),
            );
        }
        out.trim_end().into()
    }

    /// Adds rows, each with its count, and that as a share of all instructions.
    fn table(&self, out: &mut String, title: &str, rows: impl Iterator<Item = (String, u64)>) {
        let rows: Vec<_> = rows.collect();
        let Some(&(_, longest)) = rows.first() else { return };
        let _ = writeln!(out, "\n{title}");
        for (text, count) in rows {
            let percent = 100.0 * count as f64 / self.instructions.max(1) as f64;
            let bar = bar(count as f64 / longest as f64, BAR_WIDTH);
            let _ = writeln!(out, "{text:<42} {:>13} {percent:>5.1}% {bar}", grouped(count));
        }
    }

    fn instruction_at(&self, offset: usize) -> String {
        let instruction = code::decode(self.module.code(), offset);
        instruction.map(|it| self.module.instruction_text(it).to_string()).unwrap_or_default()
    }
}

fn add(counts: &mut BTreeMap<String, u64>, name: impl ToString, count: u64) {
    if count > 0 {
        *counts.entry(name.to_string()).or_default() += count;
    }
}

/// Returns the items with the highest counts. Of equal ones, the earlier comes first.
fn highest<T>(items: impl Iterator<Item = T>, rows: usize, count: impl Fn(&T) -> u64) -> Vec<T> {
    let mut items: Vec<_> = items.collect();
    items.sort_by_key(|item| Reverse(count(item)));
    items.truncate(rows);
    items
}

fn cut(text: &str, width: usize) -> String {
    match text.chars().count() > width {
        true => text.chars().take(width - 1).chain(['…']).collect(),
        false => text.into(),
    }
}

static PERF_MAP: OnceLock<File> = OnceLock::new();

/// Makes the file in which `perf` looks for the names of generated code.
pub fn create_perf_map() -> Result<(), Failure> {
    if PERF_MAP.get().is_none() {
        let path = format!("/tmp/perf-{}.map", std::process::id());
        // Anyone can put a link in that folder, so only a new file is written.
        let _ = fs::remove_file(&path);
        let file = File::create_new(&path)
            .map_err(|error| Failure::new("io", format!("cannot write `{path}`: {error}")))?;
        PERF_MAP.get_or_init(|| file);
    }
    Ok(())
}

/// Names the machine code at these addresses after the instruction at `offset`. It is written at
/// once, since a run under `perf` is often ended by Ctrl-C.
pub fn add_to_perf_map(module: &Module, addresses: Range<usize>, offset: usize) {
    let label =
        module.target_up_to(offset).map_or("(main)".into(), |it| module.label_text(it).to_string());
    let line =
        format!("{:x} {:x} {label}, {}\n", addresses.start, addresses.len(), module.place(offset));
    // A full disk must not stop the run.
    let _ = PERF_MAP.get().map(|mut file| file.write_all(line.as_bytes()));
}
