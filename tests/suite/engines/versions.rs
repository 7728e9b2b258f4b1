//! Registers and arrays whose types change, or that are first filled late, so that lowered code
//! forgets their types and tests their tags.

use std::fmt::Write;

use avmrt::internal::inspect;
use fastrand::Rng;

use crate::support::generate::TYPES;
use crate::support::program;
use crate::support::reference::Reference;
use crate::support::tiers::{Tier, assert_agree, seeds};

/// A loop of statements that each run on some turns only.
fn restless(seed: u64) -> String {
    let mut rng = Rng::with_seed(seed);
    let mut source = String::from("push int32(0)\nstore i\npush double(0)\nstore sum\n");
    for register in 0..rng.u8(4..12).min(6) {
        writeln!(
            source,
            "push int8(1)\nstore r{register}\npush int8(2)\nload r{register}\nalloc a{}",
            register % 3
        )
        .unwrap();
    }
    source += "again:\n";
    for label in 0..rng.u8(5..14) {
        let register = rng.u8(..6);
        let array = rng.u8(..3);
        let ty = TYPES[rng.usize(..TYPES.len())];
        let statement = match rng.u8(..12) {
            0..5 => format!("push {ty}({})\nstore r{register}", rng.i8(-9..9)),
            5 => format!("load r{}\nstore r{register}", rng.u8(..4)),
            6 => format!("push int8(2)\npush {ty}(3)\nalloc a{array}"),
            7 => format!("push int8(1)\nget a{array}\nstore r{register}"),
            8 => format!("push int8(1)\npush int8(-5)\nput a{array}"),
            9 => format!("load r{register}\ncall twice\nwrite\npop"),
            _ => format!("load sum\nload r{register}\nadd\nstore sum"),
        };
        let period = rng.u8(2..30);
        let test = if rng.bool() { "jeq" } else { "jne" };
        writeln!(source, "load i\npush int8({period})\nmod\npush int8(1)\n{test} s{label}\n{statement}\ns{label}:").unwrap();
    }
    source + "load i\npush int8(1)\nadd\nstore i\njmp again\ntwice:\ndup\nadd\nret"
}

#[test]
fn restless_types_agree() {
    let mut with_guards = 0;
    let programs = seeds().end / 10;
    for seed in 0..programs {
        let source = restless(seed);
        let program = program(&source);
        for tier in [Tier::Typed { fuses: true }, Tier::Late(60, seed as u32 % 3)] {
            let mut machine = tier.machine(&program);
            // The second run starts with empty registers in code that has seen them filled.
            for fuel in [150 + seed % 50, 90] {
                machine.set_fuel(fuel);
                machine.reset();
                let mut reference = Reference::new(&source, fuel, 1000);
                assert_agree(&mut machine, &mut reference, &|| format!("{tier:?} on\n{source}"));
            }
            with_guards +=
                u64::from(avmrt::internal::lowered_listing(&machine).contains("if tag("));
        }
    }
    assert!(with_guards > programs / 4, "{with_guards} of {programs} test a tag");
}

#[test]
fn types_that_a_loop_never_reads_do_not_multiply_its_versions() {
    let flip = |bit: u32| {
        format!(
            "push int8(1)\nstore r{bit}\nload i\npush int32({})\nand\npush int8(0)\njeq s{bit}\n\
             push float(2)\nstore r{bit}\ns{bit}:\n",
            1 << bit
        )
    };
    let flips: String = (0..12).map(flip).collect();
    let source =
        format!("push int32(0)\nstore i\ntop:\n{flips}load i\npush int8(1)\nadd\nstore i\njmp top");
    let mut machine = Tier::Typed { fuses: true }.machine(&program(&source));
    machine.set_fuel(10_000);
    assert_agree(&mut machine, &mut Reference::new(&source, 10_000, 10), &String::new);
    let statistics = inspect(&machine).statistics;
    assert!(statistics.blocks_lowered < 400 && statistics.lowered_fuel > 9900, "{statistics:?}");
}
