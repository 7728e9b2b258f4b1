//! Any bytes as the body of a file with a correct checksum. Whatever loads must run the same in
//! every tier.

#![no_main]

use avmrt::internal::{Tuning, inspect, tuned_machine};
use avmrt::{Engine, Input, Program};

fn sealed(version: u8, body: &[u8]) -> Vec<u8> {
    let length = body.len() as u32 + 14;
    let mut file = [b"AVMB".as_slice(), &[version, 0], &length.to_le_bytes(), body].concat();
    file.extend(crc32fast::hash(&file).to_le_bytes());
    file
}

fn run(program: &Program, engine: Engine) -> String {
    let tuning = Tuning { compile_after: Some(12), ..Tuning::default() };
    let mut machine = tuned_machine(program, engine, tuning);
    machine.set_fuel(40);
    machine.set_max_stack(90);
    machine.set_max_calls(30);
    machine.set_max_memory(500);
    // Output past this is an error, which ends a run that would spend its time in `dump`.
    let mut output = [0; 2000];
    let mut input = Input::new("1 2 3,4,5 -6 7 8 9 10 11 12 13 14 0.5 300 1,5 x".as_bytes());
    let outcome = machine.run_with_input(&mut input, &mut output.as_mut_slice());
    let outcome = outcome.map_err(|error| format!("{error} {error:?}"));
    assert_eq!(inspect(&machine).statistics.native_refusal, None);
    let memory = (
        machine.stack(),
        inspect(&machine).registers,
        inspect(&machine).arrays,
        inspect(&machine).return_offsets,
    );
    format!("{outcome:?} {memory:?} {} {}", machine.fuel(), crc32fast::hash(&output))
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let _ = Program::load(bytes);
    // A whole file will do as a seed.
    let body = bytes.strip_prefix(b"AVMB").and_then(|_| bytes.get(10..bytes.len() - 4));
    let load = |version| Program::load(sealed(version, body.unwrap_or(bytes)));
    let Ok(program) = load(3).or_else(|_| load(2)).or_else(|_| load(1)) else { return };
    avmc::assemble(program.disassembly().to_string()).unwrap();
    let plain = run(&program, Engine::Step);
    for &engine in &Engine::ALL[1..] {
        assert_eq!(run(&program, engine), plain, "{engine:?}");
    }
});
