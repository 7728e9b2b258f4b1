//! Nothing that can be given to the libraries makes them panic or hang.

use avmc::{Assembler, Error};
use avmrt::{Engine, Program};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use shared::internal::Opcode;

use crate::support::tiers::Tier;
use crate::support::{generate, reseal, seeded, stripped};

/// Whatever assembles must load, and whatever does not must say where.
fn assemble(source: &[u8], strict: bool) {
    match Assembler::new().check(true).strict(strict).assemble(source) {
        Ok(assembly) => run(&Program::load(assembly.bytecode).unwrap()),
        Err(Error::Source(found)) => {
            assert!(found.as_slice().is_sorted_by_key(|each| each.line()));
            assert!(found.into_iter().all(|each| each.column() <= each.end_column()));
            assert!(!found.to_string().contains(|each: char| each.is_control() && each != '\n'));
        }
        Err(other) => panic!("{other}"),
    }
}

/// Whatever loads must disassemble to valid source, and run the same in the first and last tier.
fn run(program: &Program) {
    stripped(program.disassembly().to_string());
    let [plain, lowered] = [Tier::Plain(Engine::Step), Tier::Native(20)].map(|tier| {
        let mut machine = tier.machine(program);
        machine.set_fuel(50);
        machine.set_max_stack(200);
        let mut output = Vec::new();
        let outcome = machine.run(&mut output).map_err(|error| error.to_string());
        (outcome, output, format!("{:?}", machine.stack()))
    });
    assert_eq!(plain, lowered);
}

fn pieces() -> impl Strategy<Value = &'static str> {
    let pieces = "push|assert|store|jmp|exit|pop|PUSH|int8|float|double|x|text|\"|\\|cast|alloc|call|0x|#!|'|а|(|)|:|;|;;| | |\n|\n|\r|\t|1|-|+|.|e|,|9999999999\
                  |[|\u{2212}|\u{a0}|\u{feff}|é|İ|\0|\x1a|\x1b";
    select(pieces.split('|').collect::<Vec<_>>())
}

proptest! {
    #![proptest_config(seeded(2000))]

    #[test]
    fn any_bytes_as_source(source in vec(any::<u8>(), 0..40)) {
        assemble(&source, false);
    }

    #[test]
    fn any_pieces_of_the_language_as_source(pieces in vec(pieces(), 0..16), strict: bool) {
        assemble(pieces.concat().as_bytes(), strict);
    }

    #[test]
    fn any_bytes_as_bytecode(bytes in vec(prop_oneof![0..4_u8, any::<u8>()], 0..40)) {
        assert!(Program::load(&bytes).is_err());
        // Hardly any of these load. The next two tests reach the verifier and the tiers.
        if let Ok(program) = Program::load(reseal([b"AVMB\x02\0....", &bytes[..], b"...."].concat())) {
            run(&program);
        }
    }
}

#[test]
fn any_words_as_the_code_of_a_file() {
    let mut rng = fastrand::Rng::with_seed(11);
    let mut loaded = 0;
    for _ in 0..2000 {
        let mut code = Vec::new();
        for _ in 0..rng.u8(1..6) {
            let argument = if rng.u8(..8) == 0 { rng.u8(..) } else { 0 };
            let opcode = *rng.choice(Opcode::ALL).unwrap();
            code.extend([argument, opcode as u8]);
        }
        // Before the code is a pool of one `int8`. After it, every section is empty.
        let start = b"AVMB\x02\0....\x02\0\x07";
        let file = [start, &[code.len() as u8][..], &code, b"\0\0\0\0...."].concat();
        if let Ok(program) = Program::load(reseal(file)) {
            run(&program);
            loaded += 1;
        }
    }
    assert!((200..1800).contains(&loaded), "{loaded} of 2000 loaded");
}

#[test]
fn changed_bytecode_with_a_correct_checksum() {
    let mut rng = fastrand::Rng::with_seed(7);
    let mut loaded = 0;
    let mut refused = 0;
    for seed in 0..300 {
        let source = generate::looping(seed);
        let original =
            if seed % 2 == 0 { stripped(source) } else { avmc::assemble(source).unwrap() };
        for _ in 0..20 {
            let mut file = original.clone();
            for _ in 0..rng.u8(1..3) {
                let at = rng.usize(10..file.len() - 4);
                let other = rng.usize(10..file.len() - 4);
                match rng.u8(..8) {
                    0 => {
                        file.remove(at);
                    }
                    1 => file.insert(at, rng.u8(..)),
                    2 => file[at] = rng.u8(..),
                    3..=4 => file[at] = file[other],
                    _ => file[at] ^= 1 << rng.u8(..3),
                }
            }
            match Program::load(reseal(file)) {
                Ok(program) => {
                    run(&program);
                    loaded += 1;
                }
                Err(_) => refused += 1,
            }
        }
    }
    assert!(loaded > 500 && refused > 500, "{loaded} loaded, {refused} refused");
}
