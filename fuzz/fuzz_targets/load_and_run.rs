//! Any bytes as the body of a file with a correct checksum. Whatever loads must run the same in
//! every tier.

#![no_main]

use avmrt::{Engine, Machine, Program};

fn sealed(body: &[u8]) -> Vec<u8> {
    let length = body.len() as u32 + 14;
    let mut file = [b"AVMB\x01\0".as_slice(), &length.to_le_bytes(), body].concat();
    file.extend(crc32fast::hash(&file).to_le_bytes());
    file
}

fn run(program: &Program, engine: Engine) -> String {
    let mut machine = Machine::with_engine(program, engine);
    machine.set_fuel(40);
    machine.set_max_stack(90);
    // Output past this is an error, which ends a run that would spend its time in `dump`.
    let mut output = [0; 2000];
    let outcome =
        machine.run(&mut output.as_mut_slice()).map_err(|error| format!("{error} {error:?}"));
    let registers: Vec<_> = program.register_names().map(|name| machine.register(name)).collect();
    let numbered: Vec<_> = (0..16).map(|number| machine.numbered_register(number)).collect();
    let (stack, fuel, output) = (machine.stack(), machine.fuel(), crc32fast::hash(&output));
    format!("{outcome:?} {stack:?} {registers:?} {numbered:?} {fuel} {output}")
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let _ = Program::load(bytes);
    // A whole file will do as a seed.
    let body = bytes.strip_prefix(b"AVMB").and_then(|_| bytes.get(10..bytes.len() - 4));
    let Ok(program) = Program::load(sealed(body.unwrap_or(bytes))) else { return };
    avmc::assemble(program.disassembly().to_string()).unwrap();
    let plain = run(&program, Engine::Stepwise);
    assert_eq!(run(&program, Engine::Dispatch), plain);
    assert_eq!(run(&program, Engine::Eager), plain);
});
