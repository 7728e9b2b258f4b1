//! Criterion benchmarks of the libraries, with throughput in source instructions.
//!
//! `AVM_BENCH=prog.avm AVM_BENCH_SET="n=1000" cargo bench -- own` measures a program of your own.

mod support;

use std::hint::black_box;
use std::time::Instant;
use std::{env, fs, io};

use avmrt::internal::inspect;
use avmrt::{Engine, Machine, Operand, Program, Type};
use criterion::{Criterion, Throughput};

use self::support::{BenchResult, COLLECTIONS, awkward, is_dry_run, workload};

const STRAIGHT: &[Engine] = &[Engine::Step, Engine::Dispatch];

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
    let mut bench = Bench(Criterion::default().configure_from_args());
    if let Some(path) = env::var_os("AVM_BENCH") {
        let source = fs::read(&path).map_err(|error| format!("cannot read {path:?}: {error}"))?;
        let settings = env::var("AVM_BENCH_SET").unwrap_or_default();
        let inputs = settings.split_whitespace().map(|setting| {
            let (name, value) = setting.split_once('=').ok_or("expected NAME=VALUE")?;
            Ok((name, value.parse()?))
        });
        bench.run("own", "run", &source, &inputs.collect::<BenchResult<Vec<_>>>()?, Engine::ALL)?;
        bench.prepare("own", &source)?;
    }

    // Enough that the branch predictor cannot learn the program by heart.
    let size = if is_dry_run() { 1000 } else { 1_000_000 };
    for (name, source) in workload::straight_line(size) {
        bench.run("straight", name, source.as_bytes(), &[], STRAIGHT)?;
        bench.prepare(name, source.as_bytes())?;
    }
    bench.run("dump", "all-types", workload::dumps(1000).as_bytes(), &[], STRAIGHT)?;

    for collection in COLLECTIONS {
        for &(name, _, n) in collection.programs {
            let source = fs::read(collection.file(name, "avm"))?;
            bench.run("engines", name, &source, &[("n", n.into())], Engine::ALL)?;
        }
    }
    for (name, body) in KINDS {
        let turns = if is_dry_run() { 100 } else { 100_000 };
        let body: String = (0..10).map(|copy| body.replace('#', &copy.to_string())).collect();
        let source = format!(
            "push int8(10)\npush int32(1)\nalloc a\npush double(1)\nstore r\npush int32(0)\nstore i\n\
             top:\n{body}load i\npush int32(1)\nadd\ndup\nstore i\npush int32({turns})\njlt top\nexit\nleaf: ret"
        );
        bench.run("instructions", name, source.as_bytes(), &[], Engine::ALL)?;
    }
    for (name, source) in awkward::loops(1) {
        bench.run("awkward", name, source.as_bytes(), &[], Engine::ALL)?;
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
                STRAIGHT,
            )?;
        }
    }
    bench.0.final_summary();
    Ok(())
}

impl Bench {
    /// Measures running `source` on a new machine, so that lowering and compiling are paid for each time.
    fn run(
        &mut self,
        group: &str,
        name: &str,
        source: &[u8],
        inputs: &[(&str, Operand)],
        engines: &[Engine],
    ) -> BenchResult {
        let program = Program::load(avmc::assemble(source)?)?;
        let run = |engine| -> BenchResult<Machine> {
            let mut machine = Machine::with_engine(&program, engine);
            machine.set_max_memory(usize::MAX);
            inputs.iter().try_for_each(|&(name, value)| machine.set(name, value))?;
            machine.run(&mut io::sink())?;
            Ok(machine)
        };
        let instructions = inspect(&run(Engine::Dispatch)?).statistics.interpreted_instructions;
        // Criterion reports the time of one iteration, so there that is one instruction.
        let per_run = if group == "instructions" { instructions } else { 1 };
        let mut group = self.0.benchmark_group(group);
        group.sample_size(20).throughput(Throughput::Elements(instructions / per_run));
        for &engine in engines {
            let id = format!("{name}/{}", engine.name());
            group.bench_function(id, |timer| {
                timer.iter_custom(|iterations| {
                    let runs = iterations.div_ceil(per_run);
                    let start = Instant::now();
                    (0..runs).for_each(|_| drop(black_box(run(engine))));
                    start.elapsed().mul_f64(iterations as f64 / (runs * per_run) as f64)
                })
            });
        }
        Ok(())
    }

    /// Measures assembling `source`, and loading the result.
    fn prepare(&mut self, name: &str, source: &[u8]) -> BenchResult {
        let file = avmc::assemble(source)?;
        let instructions =
            shared::internal::Module::load(file.as_slice().into())?.instruction_count();
        let mut measure = |group, work: &dyn Fn()| {
            let mut group = self.0.benchmark_group(group);
            group.sample_size(20).throughput(Throughput::Elements(instructions as u64));
            group.bench_function(name, |timer| timer.iter(work));
        };
        measure("assemble", &|| drop(black_box(avmc::assemble(source))));
        measure("load", &|| drop(black_box(Program::load(&file))));
        Ok(())
    }
}
