//! Criterion benchmarks of the libraries, with throughput in source instructions.
//!
//! A plain `cargo bench` runs the groups `dispatch` and `instructions`. The others take much longer,
//! and run when they are named: `cargo bench -- engines/pi`.
//!
//! `AVM_BENCH=prog.avm AVM_BENCH_SET="n=1000" cargo bench -- own` measures a program of your own.

mod support;

use std::hint::black_box;
use std::time::{Duration, Instant};
use std::{env, fs, io};

use avmrt::internal::{Technique, Tuning, inspect, module_of, tuned_machine};
use avmrt::{Engine, Machine, Operand, Program, Type};
use criterion::{Criterion, Throughput};

use self::support::{BenchResult, COLLECTIONS, awkward, is_dry_run, workload};

/// The groups that run without being named.
const QUICK_GROUPS: [&str; 3] = ["dispatch", "instructions", "own"];

/// The programs of the group `dispatch`: integers, reals, calls and arrays.
const DISPATCH_PROGRAMS: [&str; 4] = ["primes", "mandelbrot", "fib", "sieve"];

/// A way to run a program, and its name.
type Runner = (String, Engine, Tuning);

fn engines(engines: &[Engine]) -> Vec<Runner> {
    engines.iter().map(|&engine| (engine.name().into(), engine, Tuning::default())).collect()
}

fn dispatch_loops() -> Vec<Runner> {
    let both = |(technique, name)| {
        [(true, "unfused"), (false, "fused")].map(|(skips_superinstructions, fusion)| {
            let tuning = Tuning { technique, skips_superinstructions, ..Tuning::default() };
            (format!("{name}-{fusion}"), Engine::Dispatch, tuning)
        })
    };
    Technique::ALL.into_iter().flat_map(both).collect()
}

/// The body of a loop for each kind of instruction, with as few others as it needs.
const KINDS: [(&str, &str); 6] = [
    (
        "integer-arithmetic",
        "load i\npush int32(3)\nadd\npush int32(5)\nmul\nload i\nsub\nstore x\n",
    ),
    ("real-arithmetic", "load r\npush double(0.5)\nmul\npush double(1.5)\nadd\nstore r\n"),
    ("registers", "load i\nstore x\nload x\nstore y\n"),
    ("branches", "load i\npush int32(#00)\njgt skip#\nskip#:\n"),
    ("calls", "call leaf\n"),
    ("arrays", "push int8(#)\npush int8(9)\nget a\nput a\n"),
];

struct Bench(Criterion);

fn main() -> BenchResult {
    let criterion = Criterion::default().sample_size(20).warm_up_time(Duration::from_millis(500));
    let mut bench = Bench(criterion.measurement_time(Duration::from_secs(2)).configure_from_args());
    let all = &engines(Engine::ALL);
    let straight = &engines(&[Engine::Step, Engine::Dispatch]);
    if let Some(path) = env::var_os("AVM_BENCH") {
        let source = fs::read(&path).map_err(|error| format!("cannot read {path:?}: {error}"))?;
        let settings = env::var("AVM_BENCH_SET").unwrap_or_default();
        let inputs = settings.split_whitespace().map(|setting| {
            let (name, value) = setting.split_once('=').ok_or("expected NAME=VALUE")?;
            Ok((name, value.parse()?))
        });
        bench.run(
            "own",
            "run",
            &source,
            &inputs.collect::<BenchResult<Vec<_>>>()?,
            &[engines(Engine::ALL), dispatch_loops()].concat(),
        )?;
        bench.prepare("own", &source)?;
    }

    // Enough that the branch predictor cannot learn the program by heart.
    let size = if is_dry_run() { 1000 } else { 1_000_000 };
    for (name, source) in workload::straight_line(size) {
        bench.run("straight", name, source.as_bytes(), &[], straight)?;
        bench.prepare(name, source.as_bytes())?;
    }
    bench.run("dump", "all-types", workload::dumps(1000).as_bytes(), &[], straight)?;

    for collection in COLLECTIONS {
        for &(name, _, n) in collection.programs {
            let source = fs::read(collection.file(name, "avm"))?;
            bench.run("engines", name, &source, &[("n", n.into())], all)?;
            if DISPATCH_PROGRAMS.contains(&name) {
                bench.run("dispatch", name, &source, &[("n", n.into())], &dispatch_loops())?;
            }
        }
    }
    for (name, body) in KINDS {
        let turns = if is_dry_run() { 100 } else { 100_000 };
        let body: String = (0..10).map(|copy| body.replace('#', &copy.to_string())).collect();
        let source = format!(
            "push int8(10)\npush int32(1)\nalloc a\npush double(1)\nstore r\npush int32(0)\nstore i\n\
             top:\n{body}load i\npush int32(1)\nadd\ndup\nstore i\npush int32({turns})\njlt top\nexit\nleaf: ret"
        );
        bench.run("instructions", name, source.as_bytes(), &[], all)?;
    }
    for (name, source) in awkward::loops(1) {
        bench.run("awkward", name, source.as_bytes(), &[], all)?;
    }
    for ty in Type::ALL {
        for mnemonic in ["add", "sub", "mul", "div", "mod"] {
            let source =
                format!("push {ty}(11)\npush {ty}(7)\n{mnemonic}\npop\n").repeat(2500) + "exit";
            bench.run(
                "arithmetic",
                &format!("{mnemonic}-{ty}"),
                source.as_bytes(),
                &[],
                straight,
            )?;
        }
    }
    bench.0.final_summary();
    Ok(())
}

/// Criterion still applies the filter itself. A dry run checks every group.
fn is_wanted(group: &str) -> bool {
    QUICK_GROUPS.contains(&group)
        || is_dry_run()
        || env::args().skip(1).any(|it| it.contains(group))
}

impl Bench {
    /// Measures running `source` on a new machine, so that lowering and compiling are paid for each time.
    fn run(
        &mut self,
        group: &str,
        name: &str,
        source: &[u8],
        inputs: &[(&str, Operand)],
        runners: &[Runner],
    ) -> BenchResult {
        if !is_wanted(group) {
            return Ok(());
        }
        let program = Program::load(avmc::assemble(source)?)?;
        let run = |engine, tuning| -> BenchResult<Machine> {
            let mut machine = tuned_machine(&program, engine, tuning);
            machine.set_max_memory(usize::MAX);
            inputs.iter().try_for_each(|&(name, value)| machine.set(name, value))?;
            machine.run(&mut io::sink())?;
            Ok(machine)
        };
        let instructions =
            inspect(&run(Engine::Dispatch, Tuning::default())?).statistics.interpreted_instructions;
        // Criterion reports the time of one iteration, so there that is one instruction.
        let per_run = if group == "instructions" { instructions } else { 1 };
        let mut group = self.0.benchmark_group(group);
        group.throughput(Throughput::Elements(instructions / per_run));
        for &(ref runner, engine, tuning) in runners {
            let id = format!("{name}/{runner}");
            group.bench_function(id, |timer| {
                timer.iter_custom(|iterations| {
                    let runs = iterations.div_ceil(per_run);
                    let start = Instant::now();
                    (0..runs).for_each(|_| drop(black_box(run(engine, tuning))));
                    start.elapsed().mul_f64(iterations as f64 / (runs * per_run) as f64)
                })
            });
        }
        Ok(())
    }

    /// Measures assembling `source`, and loading the result.
    fn prepare(&mut self, name: &str, source: &[u8]) -> BenchResult {
        let file = avmc::assemble(source)?;
        let instructions = module_of(&Program::load(&file)?).instruction_count();
        let mut measure = |group, work: &dyn Fn()| {
            if !is_wanted(group) && name != "own" {
                return;
            }
            let mut group = self.0.benchmark_group(group);
            group.throughput(Throughput::Elements(instructions as u64));
            group.bench_function(name, |timer| timer.iter(work));
        };
        measure("assemble", &|| drop(black_box(avmc::assemble(source))));
        measure("load", &|| drop(black_box(Program::load(&file))));
        Ok(())
    }
}
