//! Criterion benchmarks of the libraries, with throughput in source instructions.
//!
//! `AVM_BENCH=prog.avm AVM_BENCH_SET="n=1000" cargo bench -- own` measures a program of your own.

mod support;

use std::hint::black_box;
use std::{env, fs, io};

use avmrt::internal::inspect;
use avmrt::{Engine, Machine, Operand, Program, Type};
use criterion::{Criterion, Throughput};

use self::support::{BenchResult, LOOPS, PROGRAMS, awkward, is_dry_run, workload};

const STRAIGHT: &[Engine] = &[Engine::Step, Engine::Dispatch];
const LOOPING: &[Engine] = &[Engine::Dispatch, Engine::Typed, Engine::Native];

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
        bench.run("own", "run", &source, &inputs.collect::<BenchResult<Vec<_>>>()?, LOOPING)?;
        bench.prepare("own", &source)?;
    }

    // Enough that the branch predictor cannot learn the program by heart.
    let size = if is_dry_run() { 1000 } else { 1_000_000 };
    for (name, source) in workload::straight_line(size) {
        bench.run("straight", name, source.as_bytes(), &[], STRAIGHT)?;
        bench.prepare(name, source.as_bytes())?;
    }
    bench.run("dump", "all-types", workload::dumps(1000).as_bytes(), &[], &[Engine::Typed])?;

    for collection in [LOOPS, PROGRAMS] {
        for &(name, _, n) in collection.programs {
            let source = fs::read(collection.file(name, "avm"))?;
            bench.run(collection.folder, name, &source, &[("n", n.into())], LOOPING)?;
        }
    }
    for (name, source) in awkward::loops(1) {
        bench.run("awkward", name, source.as_bytes(), &[], LOOPING)?;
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
                &[Engine::Typed],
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
        let mut group = self.0.benchmark_group(group);
        group.sample_size(20).throughput(Throughput::Elements(
            inspect(&run(Engine::Dispatch)?).statistics.interpreted_instructions,
        ));
        for &engine in engines {
            let id = format!("{name}/{}", engine.name());
            group.bench_function(id, |timer| timer.iter(|| run(engine)));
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
