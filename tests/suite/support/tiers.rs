//! Machines that are made to use one tier, and comparing them with the reference interpreter.

use std::io::Read;
use std::sync::LazyLock;

use avmrt::internal::{Technique, Tuning, inspect, tuned_machine};
use avmrt::{Engine, Host, Input, Machine, Operand, Program, RunError};
use shared::internal::code::LONG_WORDS;
use shared::internal::{from_raw, to_bits};

use super::reference::Reference;

/// Whether this target must have a native tier. Asking the runtime would hide it if one got lost.
pub const HAS_NATIVE_TIER: bool = cfg!(all(target_pointer_width = "64", target_endian = "little"))
    && (cfg!(target_arch = "x86_64")
        || cfg!(all(target_arch = "aarch64", any(target_os = "linux", target_os = "macos"))));

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tier {
    Plain(Engine),
    Dispatch {
        technique: Technique,
        fuses: bool,
    },
    /// The typed tier from the first backward jump or call.
    Typed {
        fuses: bool,
    },
    /// The native tier after this many backward jumps and calls.
    Native(u64),
    /// The same, but the machine code arrives only after this many more samples.
    Late(u64, u32),
}

impl Tier {
    /// The six combinations of the dispatch loop.
    pub fn dispatch_loops() -> impl Iterator<Item = Self> {
        let both = |(technique, _)| [false, true].map(|fuses| Self::Dispatch { technique, fuses });
        Technique::ALL.into_iter().flat_map(both)
    }

    pub fn machine(self, program: &Program) -> Machine {
        let usual = Tuning::default();
        let (engine, tuning) = match self {
            Self::Plain(engine) => (engine, usual),
            Self::Dispatch { technique, fuses } => {
                (Engine::Dispatch, Tuning { technique, skips_superinstructions: !fuses, ..usual })
            }
            Self::Typed { fuses } => {
                (Engine::Typed, Tuning { lowers_at_once: true, skips_fusing: !fuses, ..usual })
            }
            Self::Native(count) => (Engine::Native, Tuning { compile_after: Some(count), ..usual }),
            Self::Late(count, arrival_delay) => {
                (Engine::Native, Tuning { compile_after: Some(count), arrival_delay, ..usual })
            }
        };
        tuned_machine(program, engine, tuning)
    }
}

pub const DEFAULT_SEEDS: u64 = 1500;

/// How many programs to try. `AVM_SEEDS=1000000 cargo test agree` looks further.
pub fn seeds() -> std::ops::Range<u64> {
    0..std::env::var("AVM_SEEDS").map_or(DEFAULT_SEEDS, |count| count.parse().unwrap())
}

/// The bits tell `-0` from `0`, where `==` does not. An integer must never hold `-0`.
fn exact(values: impl Iterator<Item = Operand>) -> Vec<(Operand, u64)> {
    values.map(|value| (value, to_bits(value))).collect()
}

/// The host functions that the reference interpreter has built in.
fn host() -> Host<'static> {
    let mut host = Host::new();
    host.define("halve", |x: f64| if x == 7.0 { Err("seven") } else { Ok(x / 2.0) });
    host.define("split", |number: i16| (number / 10, (number % 10) as i8));
    host
}

/// Returns the bytes that no `read` has taken.
pub fn rest_of(input: &mut Input<impl Read>) -> Vec<u8> {
    static COPY: LazyLock<Program> = LazyLock::new(|| {
        super::program("next: read byte else end\nprint\npop\njmp next\nend: exit")
    });
    let mut rest = Vec::new();
    Machine::with_engine(&COPY, Engine::Step).run_with_input(input, &mut rest).unwrap();
    rest
}

/// Runs a source on a tier and on the reference interpreter, and asserts that they agree. Returns the
/// trap's code, and the machine.
#[track_caller]
pub fn run_on_both(source: &str, tier: Tier, fuel: u64) -> (Option<&'static str>, Machine) {
    const MAX_STACK: usize = 5000;
    let mut machine = tier.machine(&super::program(source));
    machine.set_fuel(fuel);
    machine.set_max_stack(MAX_STACK);
    let mut reference = Reference::new(source, fuel, MAX_STACK);
    (assert_agree(&mut machine, &mut reference, &|| source.into()), machine)
}

/// Runs both on, asserts that they end in the same state, and returns the trap's code.
#[track_caller]
pub fn assert_agree(
    machine: &mut Machine,
    reference: &mut Reference<'_>,
    context: &dyn Fn() -> String,
) -> Option<&'static str> {
    let mut output = Vec::new();
    let mut input = Input::new(reference.input.as_bytes());
    let trap =
        machine.run_with_host(&mut host(), &mut input, &mut output).err().map(
            |error| match error {
                RunError::Trap(trap) => (trap.kind().code(), trap.line().unwrap_or(0)),
                other => panic!("{other}"),
            },
        );
    let ours = (trap, output, machine.fuel(), exact(machine.stack().iter().copied()));
    let expected_trap = reference.run();
    let stack = exact(reference.stack.iter().map(|value| value.operand()));
    let expected = (expected_trap, std::mem::take(&mut reference.output), reference.fuel, stack);
    assert_eq!(ours, expected, "{}", context());

    if inspect(machine).module.version() >= 3 {
        assert_eq!(rest_of(&mut input), reference.input.as_bytes(), "input: {}", context());
    }

    let register = |name: &&str| match *name {
        "int8(3)" => machine.numbered_register(3),
        name => machine.register(name),
    };
    let registers = exact(reference.registers.values().map(|value| value.operand()));
    assert_eq!(exact(reference.registers.keys().filter_map(register)), registers, "{}", context());
    assert_eq!(
        inspect(machine).registers.iter().flatten().count(),
        registers.len(),
        "{}",
        context()
    );

    let call_line = |&offset: &u32| {
        inspect(machine).module.line(offset as usize - LONG_WORDS).unwrap() as usize
    };
    let call_lines = inspect(machine).return_offsets.iter().map(call_line);
    assert!(call_lines.eq(reference.calls.iter().map(|index| index + 1)), "calls: {}", context());

    let exactly = |value: Option<Operand>| exact(value.into_iter());
    let saved = inspect(machine).saved.iter().map(|&raw| exactly(from_raw(raw)));
    let expected =
        reference.saved.iter().flatten().map(|(_, it)| exactly(it.map(|it| it.operand())));
    assert!(saved.eq(expected), "registers that are set aside: {}", context());

    for (name, array) in inspect(machine).module.array_names().iter().zip(inspect(machine).arrays) {
        let ours = array.ty().map(|ty| (ty, exact((0..).map_while(|index| array.get(index)))));
        let expected = reference.arrays.get(name);
        let expected = expected
            .map(|(value, all)| (value.operand().ty(), exact(all.iter().map(|it| it.operand()))));
        assert_eq!(ours, expected, "array {name}: {}", context());
    }
    trap.map(|(code, _)| code)
}
