//! The runtime needs no assembler: it runs a file made from `docs/format.md` alone. These tests
//! build quickly, so CI also runs them without optimisation.

use avmrt::internal::{Technique, Tuning, tuned_machine};
use avmrt::{Engine, Machine, Program};

#[test]
fn runs_bytes_written_by_hand() -> Result<(), Box<dyn std::error::Error>> {
    let file = [
        b"AVMB\x01\0\x1a\0\0\0".as_slice(), // magic, version, length
        b"\x02\0\x2a",                      // the pool: int8(42)
        b"\x06\0\x80\0\x08\0\x0b",          // push, dump, exit
        b"\0\0",                            // no registers, no debug data
        b"\xd3\xe8\xc9\x08",                // the checksum
    ];
    let mut output = Vec::new();
    Machine::new(&Program::load(file.concat())?).run(&mut output)?;
    assert_eq!(output, b"42\n");
    Ok(())
}

/// Rust does not promise tail calls, so a chain of handlers may be one of real calls.
#[test]
fn a_long_run_fits_on_a_small_thread() -> Result<(), Box<dyn std::error::Error>> {
    // `again: load n`, `push int32(1)`, `sub`, `dup`, `store n`, `push int32(1)`, `jgt again`, `exit`
    let file = b"AVMB\x01\0\x2c\0\0\0\x05\x02\x01\0\0\0\x14\x10\x21\0\x80\0\x04\0\
                 \x12\x10\x20\0\x80\0\x35\0\0\0\0\0\x0b\x01\x6e\0\x9e\x9a\x12\x8b";
    let program = Program::load(file.as_slice())?;
    for engine in [Engine::Step, Engine::Dispatch, Engine::Typed] {
        for ((technique, _), fuses) in
            Technique::ALL.into_iter().flat_map(|it| [(it, false), (it, true)])
        {
            let tuning = Tuning {
                technique,
                skips_superinstructions: !fuses,
                skips_fusing: !fuses,
                ..Tuning::default()
            };
            let mut machine = tuned_machine(&program, engine, tuning);
            machine.set("n", 20_000)?;
            let job = move || {
                machine.run(&mut std::io::sink()).is_ok() && machine.register("n") == Some(1.into())
            };
            let thread = std::thread::Builder::new().stack_size(64 << 10).spawn(job)?;
            assert!(thread.join().is_ok_and(|is_right| is_right), "{engine:?} {tuning:?}");
        }
    }
    Ok(())
}
