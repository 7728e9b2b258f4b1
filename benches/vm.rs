//! Criterion benchmarks of the libraries, with throughput in source instructions.
//!
//! `AVM_BENCH=prog.avm AVM_BENCH_SET="n=1000" cargo bench -- own` measures a program of your own.

mod support;

use std::hint::black_box;
use std::{env, fs, io};

use avmrt::internal::MachineInternals;
use avmrt::{Engine, Machine, Operand, Program, Type};
use criterion::{Criterion, Throughput};

use self::support::workload::{self, ONLY_INT32};
use self::support::{BenchResult, LOOPS, is_dry_run, loop_file};

const STRAIGHT: &[Engine] = &[Engine::Step, Engine::Typed];
const LOOPING: &[Engine] = &[Engine::Dispatch, Engine::Typed];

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
    for (name, types) in [("int", ONLY_INT32), ("mixed", Type::ALL)] {
        let source = workload::arithmetic(types, size);
        bench.run("straight", name, source.as_bytes(), &[], STRAIGHT)?;
        bench.prepare(name, source.as_bytes())?;
    }
    let distinct: String = (0..size).map(|number| format!("push int32({number})\n")).collect();
    bench.prepare("distinct", distinct.as_bytes())?;
    bench.run("dump", "all-types", workload::dumps(1000).as_bytes(), &[], &[Engine::Typed])?;

    for (name, n) in LOOPS {
        let n = if name == "mandelbrot" { n / 10 } else { n / 100 };
        bench.run(
            "loops",
            name,
            &fs::read(loop_file(name, "avm"))?,
            &[("n", n.into())],
            LOOPING,
        )?;
    }
    for (name, source) in awkward_loops() {
        bench.run("awkward", name, source.as_bytes(), &[], &[Engine::Dispatch, Engine::Typed])?;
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

/// Loops that lowering cannot win, to show how little it loses.
fn awkward_loops() -> [(&'static str, String); 3] {
    let repeat = |label: usize, turns: u32, body: &str| {
        format!(
            "push int32(0)\nstore i\nl{label}:\n{body}load i\npush int8(1)\nadd\ndup\nstore i\n\
             push int32({turns})\njlt l{label}\n"
        )
    };
    let work = |n| {
        format!("load i\npush int32({n})\nadd\npush int8(3)\nmul\npush int8(7)\nmod\nstore x\n")
    };
    // Each bit of the counter picks the type of one register.
    let flip = |bit: u32| {
        format!(
            "push int8(1)\nload i\npush int32({})\ndiv\npush int8(2)\nmod\npush int8(0)\njeq s{bit}\n\
             push float(2)\nmul\ns{bit}: store r{bit}\n",
            1 << bit
        )
    };
    [
        ("huge", repeat(0, 10, &(0..50_000).map(work).collect::<String>())),
        ("many-small", (0..10_000).map(|label| repeat(label, 20, &work(label))).collect()),
        ("changing-types", repeat(0, 20_000, &(0..15).map(flip).collect::<String>())),
    ]
    .map(|(name, source)| (name, source + "exit"))
}

impl Bench {
    /// Measures running `source` on a new machine, so that lowering is paid for each time.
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
            inputs.iter().try_for_each(|&(name, value)| machine.set(name, value))?;
            machine.run(&mut io::sink())?;
            Ok(machine)
        };
        let mut group = self.0.benchmark_group(group);
        group.sample_size(20).throughput(Throughput::Elements(
            run(Engine::Dispatch)?.statistics().interpreted_instructions,
        ));
        for &engine in engines {
            let id = format!("{name}/{engine:?}").to_lowercase();
            group.bench_function(id, |timer| timer.iter(|| run(engine)));
        }
        Ok(())
    }

    /// Measures assembling `source`, and loading the result.
    fn prepare(&mut self, name: &str, source: &[u8]) -> BenchResult {
        let file = avmc::assemble(source)?;
        let instructions =
            shared::internal::bytecode::Module::load(file.as_slice().into())?.instruction_count();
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
