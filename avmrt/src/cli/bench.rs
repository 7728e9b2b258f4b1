//! `--bench`: one program on every engine and every dispatch technique, side by side.
//!
//! A shared machine changes its speed from second to second. So the rows take turns, in rounds, and
//! each gets the median of its rounds. Every run is on a new machine, as in a real command, so
//! decoding, lowering and compiling are paid for each time.

use std::fmt::Write as _;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::{self, IsTerminal, Write};
use std::time::{Duration, Instant};

use avm_console::{Failure, Interrupt, Stderr, Stdout, bar, grouped};
use serde::Serialize;
use shared::internal::{TrapKind, counted, pack};

use super::input::CommandInput;
use super::options::RunOptions;
use crate::engine::{Engine, Technique, Tuning};
use crate::inspect::inspect;
use crate::machine::{Machine, RunError};
use crate::outside::input::Input;
use crate::program::Program;

/// The rounds take about this long together, if that leaves enough of them.
const TOTAL_TIME: Duration = Duration::from_secs(8);
const MIN_ROUNDS: u32 = 3;
const MAX_ROUNDS: u32 = 15;

/// A shorter run is repeated in each round, until it has taken about this long.
const MIN_SAMPLE: Duration = Duration::from_millis(10);

/// A run gets its fuel in portions of about this many instructions, so that Ctrl-C is seen soon.
const INSTRUCTIONS_PER_PORTION: u64 = 20_000_000;

const BAR_WIDTH: usize = 14;

/// The results. Its fields are those of the JSON.
#[derive(Serialize)]
pub struct Table {
    instructions: Option<u64>,
    is_complete: bool,
    rows: Vec<Row>,
}

#[derive(Serialize)]
struct Row {
    name: String,
    median_ns: Option<u64>,
    /// The time of one run, in each round.
    samples_ns: Vec<u64>,
    /// The typed and the native tier do not count them.
    dispatches: Option<u64>,
    #[serde(skip)]
    engine: Engine,
    #[serde(skip)]
    tuning: Tuning,
    #[serde(skip)]
    runs_per_round: u32,
}

struct Bench<'a> {
    options: &'a RunOptions,
    program: Program,
    input: &'a mut CommandInput,
    start_of_input: &'a Input<()>,
    fuel_per_portion: u64,
    interrupt: Interrupt,
}

/// Why the rounds end early.
enum Abort {
    Interrupted,
    Failed(Failure),
}

impl From<Failure> for Abort {
    fn from(failure: Failure) -> Self {
        Self::Failed(failure)
    }
}

/// Prints the table, and gives it to `save`. `finished` has run the program once, without a trap.
pub fn run(
    options: &RunOptions,
    finished: Machine,
    input: &mut CommandInput,
    start_of_input: &Input<()>,
    save: impl FnOnce(&Table) -> Result<(), Failure>,
) -> Result<(), Failure> {
    let program = finished.program.clone();
    drop(finished);
    let interrupt = Interrupt::catch();
    let mut bench =
        Bench { options, program, input, start_of_input, fuel_per_portion: 1 << 16, interrupt };
    let mut table = Table { instructions: None, is_complete: false, rows: rows(options.tuning()) };
    let outcome = bench.measure(&mut table);
    show_progress("");
    if let Err(Abort::Failed(failure)) = outcome {
        return Err(failure);
    }
    table.is_complete = outcome.is_ok();
    for row in &mut table.rows {
        row.median_ns = row.quantile(0.5).map(|median| median as u64);
    }
    if options.json.as_ref().is_none_or(|path| path != "-") {
        Failure::unless_closed(Stdout.write_all(table.text().as_bytes()))?;
    }
    save(&table)?;
    bench.interrupt.deliver();
    Ok(())
}

fn rows(usual: Tuning) -> Vec<Row> {
    let row = |name, engine, tuning| Row {
        name,
        median_ns: None,
        samples_ns: Vec::new(),
        dispatches: None,
        engine,
        tuning,
        runs_per_round: 1,
    };
    let of_engine = |engine: Engine| row(engine.name().into(), engine, usual);
    let mut rows = vec![of_engine(Engine::Step)];
    for (skips_superinstructions, suffix) in [(true, ", no fusion"), (false, "")] {
        for (technique, name) in Technique::ALL {
            let tuning = Tuning { technique, skips_superinstructions, ..usual };
            rows.push(row(format!("{name}{suffix}"), Engine::Dispatch, tuning));
        }
    }
    rows.extend([Engine::Typed, Engine::Native].map(of_engine));
    rows
}

impl Bench<'_> {
    fn measure(&mut self, table: &mut Table) -> Result<(), Abort> {
        show_progress("counting");
        let mut counting = self.options.counting_machine(&self.program, self.options.tuning())?;
        self.time(&mut counting, &mut io::sink())?;
        let instructions = inspect(&counting).statistics.interpreted_instructions;
        let dispatches = inspect(&counting).counts.map(|counts| counts.dispatches());
        let fuel = counting.fuel_given - counting.fuel();
        drop(counting);
        table.instructions = Some(instructions);
        self.fuel_per_portion = (fuel / instructions.div_ceil(INSTRUCTIONS_PER_PORTION)).max(1);
        for row in table.rows.iter_mut().filter(|row| row.engine <= Engine::Dispatch) {
            let fuses = row.engine == Engine::Dispatch && !row.tuning.skips_superinstructions;
            row.dispatches = if fuses { dispatches } else { Some(instructions) };
        }

        let time_of_round = self.warm_up(&mut table.rows)?;
        let rounds =
            (TOTAL_TIME.div_duration_f64(time_of_round) as u32).clamp(MIN_ROUNDS, MAX_ROUNDS);
        // After a long warm-up, that counts as the first round: a cold cache made no difference to it.
        let first = u32::from(time_of_round > TOTAL_TIME / MIN_ROUNDS);
        let count = table.rows.len();
        for round in first..rounds {
            for (index, row) in table.rows.iter_mut().enumerate().rev() {
                let done = (f64::from(round) + 1.0 - (index + 1) as f64 / count as f64)
                    / f64::from(rounds);
                show_progress(&format!(
                    "[{:<30}] round {} of {rounds}: {}",
                    bar(done, 30),
                    round + 1,
                    row.name
                ));
                let mut total = Duration::ZERO;
                for _ in 0..row.runs_per_round {
                    total += self.time(&mut self.machine_for(row)?, &mut io::sink())?;
                }
                row.samples_ns.truncate(round as usize);
                row.samples_ns.push((total / row.runs_per_round).as_nanos().max(1) as u64);
            }
        }
        Ok(())
    }

    /// Runs each row once, the fastest first, and checks its result. Returns the time for a round.
    fn warm_up(&mut self, rows: &mut [Row]) -> Result<Duration, Abort> {
        let mut first_result = None;
        let mut time_of_round = Duration::ZERO;
        for row in rows.iter_mut().rev() {
            show_progress(&format!("warming up: {}", row.name));
            let start = Instant::now();
            let mut machine = self.machine_for(row)?;
            let mut result = Checksum::default();
            let time = self.time(&mut machine, &mut result)?;
            let whole_time = start.elapsed();
            let registers = inspect(&machine).registers.iter().flatten();
            machine.stack().iter().chain(registers).for_each(|&it| pack(it).hash(&mut result.0));
            let checksum = result.0.finish();
            let (first, expected) = first_result.get_or_insert((row.name.clone(), checksum));
            if checksum != *expected {
                let message = format!("`{}` gave another result than `{first}`", row.name);
                return Err(Failure::new("io", message)
                    .with_help("this is a fault of the runtime")
                    .into());
            }
            row.samples_ns.push(time.as_nanos().max(1) as u64);
            row.runs_per_round = (MIN_SAMPLE.div_duration_f64(whole_time) as u32).clamp(1, 10_000);
            time_of_round += whole_time * row.runs_per_round;
        }
        Ok(time_of_round)
    }

    fn machine_for(&self, row: &Row) -> Result<Machine, Failure> {
        self.options.tuned_machine(&self.program, row.engine, row.tuning)
    }

    /// Runs to the end. The first run has shown that there is one, within the user's limit on fuel.
    fn time(&mut self, machine: &mut Machine, out: &mut impl Write) -> Result<Duration, Abort> {
        let mut input = self.input.replay(self.start_of_input)?;
        machine.set_fuel(0);
        let start = Instant::now();
        while !self.interrupt.has_come() {
            machine.add_fuel(self.fuel_per_portion);
            match machine.run_with_input(&mut input, out) {
                Ok(()) => return Ok(start.elapsed()),
                Err(RunError::Trap(trap)) if trap.kind() == TrapKind::OutOfFuel => {}
                Err(error) => {
                    return Err(
                        Failure::new("io", format!("a repeated run failed: {error}")).into()
                    );
                }
            }
        }
        Err(Abort::Interrupted)
    }
}

impl Row {
    fn is_default_loop(&self) -> bool {
        self.engine == Engine::Dispatch
            && self.tuning.technique == Technique::default()
            && !self.tuning.skips_superinstructions
    }

    fn quantile(&self, share: f64) -> Option<f64> {
        let mut samples = self.samples_ns.clone();
        samples.sort_unstable();
        let place = samples.len().checked_sub(1)? as f64 * share;
        let [low, high] = [place.floor(), place.ceil()].map(|index| samples[index as usize] as f64);
        Some(low + (high - low) * place.fract())
    }

    /// Half of the distance between the quartiles.
    fn spread(&self) -> Option<f64> {
        let spread = (self.quantile(0.75)? - self.quantile(0.25)?) / 2.0;
        (self.samples_ns.len() > 1).then_some(spread)
    }

    /// Two rows of one round have met the same machine. So one is clearly faster only if it is so in
    /// three rounds of four, by more than 2%.
    fn is_clearly_faster_than(&self, other: &Self) -> bool {
        let rounds = self.samples_ns.iter().zip(&other.samples_ns);
        let won = rounds.clone().filter(|&(&ours, &theirs)| ours + ours / 50 < theirs).count();
        4 * won >= 3 * rounds.count()
    }
}

impl Table {
    fn text(&self) -> String {
        let measured = || self.rows.iter().filter_map(|row| Some((row, row.median_ns? as f64)));
        let (Some(instructions), Some(first)) = (self.instructions, measured().next()) else {
            return "interrupted before the first measurement\n".into();
        };
        let slowest = measured().map(|(_, median)| median).fold(0.0, f64::max);
        // The default technique, or else the slowest row that is known.
        let (base, base_median) =
            measured().find(|(row, _)| row.is_default_loop()).unwrap_or(first);
        let rounds = first.0.samples_ns.len();
        let mut out = format!(
            "{} instructions; the median of {}\n\n",
            grouped(instructions),
            counted(rounds, "round")
        );
        let _ = writeln!(
            out,
            "{:<17} {:>9} {:>6} {:>8} {:>13} {:>6}",
            "", "median", "spread", "ns/instr", "dispatches", "ratio"
        );
        for (row, median) in measured() {
            let spread =
                row.spread().map_or("-".into(), |it| format!("±{:.1}%", 100.0 * it / median));
            let dispatches = row.dispatches.map_or("-".into(), grouped);
            let _ = writeln!(
                out,
                "{:<17} {:>9} {spread:>6} {:>8.2} {dispatches:>13} {:>6.2} {}",
                row.name,
                duration(median),
                median / instructions as f64,
                median / base_median,
                bar(median / slowest, BAR_WIDTH),
            );
        }
        let _ = writeln!(
            out,
            "\nThe ratio is to `{}`. Every row gave the same output, stack and registers.",
            base.name
        );
        let close = self.rows_within_noise();
        if !close.is_empty() {
            out += "These differences are within the noise:\n";
        }
        for [faster, slower] in close {
            let _ = writeln!(out, "    `{faster}` and `{slower}`");
        }
        if self.rows.iter().all(|row| row.dispatches.is_none_or(|it| it == instructions)) {
            out += "Nothing was fused. Code that runs once has one loop, whatever the technique.\n";
        }
        if !self.is_complete {
            out += "Interrupted: these are the rounds so far.\n";
        }
        out
    }

    /// Returns the rows that are next to each other in order of time, and do not differ clearly.
    fn rows_within_noise(&self) -> Vec<[&str; 2]> {
        let mut rows: Vec<_> = self.rows.iter().collect();
        rows.sort_by_key(|row| row.median_ns);
        let close =
            rows.array_windows().filter(|[faster, slower]| !faster.is_clearly_faster_than(slower));
        close.map(|pair| pair.map(|row| row.name.as_str())).collect()
    }
}

fn duration(nanoseconds: f64) -> String {
    match nanoseconds {
        ..1e3 => format!("{nanoseconds:.0} ns"),
        ..1e6 => format!("{:.2} µs", nanoseconds / 1e3),
        ..1e9 => format!("{:.2} ms", nanoseconds / 1e6),
        _ => format!("{:.2} s", nanoseconds / 1e9),
    }
}

/// Replaces the last line of the terminal. Blanks erase it, as they need no terminal code.
fn show_progress(text: &str) {
    if io::stderr().is_terminal() {
        let _ = Stderr.write_all(format!("\r{text:<70}\r").as_bytes());
    }
}

/// An output that keeps only a hash of its bytes.
#[derive(Default)]
struct Checksum(DefaultHasher);

impl Write for Checksum {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.write(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
