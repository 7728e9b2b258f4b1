//! What must stay in hot code, and what compiling beside the run must not change.

use std::io::{self, Write};
use std::panic::{AssertUnwindSafe, catch_unwind};

use avmrt::internal::inspect;
use avmrt::{Engine, Machine, RunError, Type};
use shared::internal::{Effect, Opcode, code};

use crate::support::reference::Reference;
use crate::support::tiers::{HAS_NATIVE_TIER, Tier, assert_agree};
use crate::support::{program, run};

fn counting(body: &str) -> String {
    format!("push int32(0)\nstore i\ntop:\n{body}\nload i\npush int8(1)\nadd\nstore i\njmp top")
}

#[test]
fn every_instruction_comes_back_to_machine_code() {
    let others = [
        "push int8(46)\nprint\nassert int8(46)\npop",
        "load i\nwrite\nwrite 2\npop\ntext \"; \"",
        "load i\npush float(0.5)\nover\nrot\ndup\nswap\ncast float\nsort\ndump\nclear",
        "read byte\nread byte else on\non:\nclear",
        "push int8(3)\nhost halve\npop",
        "jmp on\nleaf:\nret\non:\ncall leaf",
        "jmp on\nleaf:\nlocal i\npush int8(1)\nstore i\nret\non:\ncall leaf",
        "push int64(9007199254740993)\nload i\nadd\nload i\nsqrt\njlt on\non:",
        // Each new array is somewhere else, and has another length.
        "load i\npush int8(1)\nadd\nload i\nalloc a\nload i\nload i\nget a\nput a\nlen a\nstore n",
    ];
    let from_table = Opcode::ALL.iter().flat_map(|opcode| {
        let body = |ty| format!("push {ty}(1)\ndup\n{opcode}");
        match opcode.info().effect {
            Effect::Calculate(operation) => {
                let types = Type::ALL.iter().filter(|&&ty| operation.result_type(ty).is_some());
                types.map(|ty| body(ty) + "\nclear").collect()
            }
            Effect::If(_) => vec![body(&Type::Int8) + " on\non:"],
            _ => Vec::new(),
        }
    });
    let mut unused = Opcode::ALL.to_vec();
    for body in from_table.chain(others.map(String::from)) {
        let source = counting(&body);
        let mut machine = Tier::Native(5).machine(&program(&source));
        machine.set_fuel(70);
        let trap =
            assert_agree(&mut machine, &mut Reference::new(&source, 70, 9), &|| source.clone());
        assert_eq!(trap, Some("out-of-fuel"), "{source}");
        for (_, instruction) in code::instructions(inspect(&machine).module.code()) {
            unused.retain(|&opcode| opcode != instruction.opcode);
        }
        let statistics = inspect(&machine).statistics;
        // An inlined call has its fuel held back, so the last turn starts in threaded code.
        // Code that was made for one length of an array is replaced once.
        let entries = if body.contains("call") || body.contains("alloc") { 2 } else { 1 };
        let has_stayed = statistics.native_entries <= entries && statistics.native_fuel > 60;
        assert!(has_stayed || !HAS_NATIVE_TIER, "{statistics:?} in\n{source}");
    }
    assert_eq!(unused, [Opcode::Exit, Opcode::Fail]);
}

/// A writer that takes this many writes, and then fails or panics.
struct Failing {
    writes: u32,
    panics: bool,
}

impl Write for Failing {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        assert!(self.writes > 0 || !self.panics, "the writer gives up");
        self.writes = self.writes.checked_sub(1).ok_or(io::ErrorKind::StorageFull)?;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[test]
fn an_error_or_a_panic_of_the_writer_passes_through_machine_code() {
    let program = program(counting("load i\nwrite\npop"));
    let mut machine = Tier::Native(5).machine(&program);
    let error = machine.run(&mut Failing { writes: 99, panics: false });
    assert!(matches!(error, Err(RunError::Output(_))), "{error:?}");
    assert_eq!(machine.stack(), [99.into()]);
    assert!(inspect(&machine).statistics.native_fuel > 90 || !HAS_NATIVE_TIER);

    let mut writer = Failing { writes: 99, panics: true };
    let panic = catch_unwind(AssertUnwindSafe(|| machine.run(&mut writer))).unwrap_err();
    assert_eq!(panic.downcast_ref(), Some(&"the writer gives up"));
}

#[test]
fn a_long_loop_of_calls_is_lowered_whole() {
    let calls: String = (0..400).map(|index| format!("call f{index}\n")).collect();
    let function = |index| format!("\nf{index}:\nload i\npush int16({index})\nxor\nstore x\nret");
    let source = counting(&calls) + &(0..400).map(function).collect::<String>();
    let mut machine = Machine::new(&program(source));
    machine.set_fuel(2_000_000);
    assert_eq!(run(&mut machine, &mut Vec::new()).unwrap().0, "out-of-fuel");
    let statistics = inspect(&machine).statistics;
    assert!(statistics.cache_clears == 0 && statistics.lowered_fuel > 1_500_000, "{statistics:?}");
}

/// This is the real thread, so the code arrives at another moment in each run.
#[test]
fn the_result_does_not_depend_on_when_machine_code_arrives() {
    let source = counting("load i\npush int16(999)\nmod\nwrite\npop");
    let program = program(&source);
    let mut native = Machine::with_engine(&program, Engine::Native);
    let mut plain = Machine::with_engine(&program, Engine::Step);
    for _ in 0..5000 {
        let [ours, expected] = [&mut native, &mut plain].map(|machine| {
            let mut output = Vec::new();
            machine.set_fuel(10_007);
            (run(machine, &mut output), output, machine.register("i"))
        });
        assert_eq!(ours, expected);
        if inspect(&native).statistics.native_fuel > 30_000 || !HAS_NATIVE_TIER {
            return;
        }
    }
    panic!("no machine code arrived: {:?}", inspect(&native).statistics);
}
