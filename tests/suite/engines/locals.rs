//! Functions with locals that call each other, stopped at every call and near every limit. Lowered
//! code has the locals in shadows then, or is halfway through setting them aside.

use std::fmt::Write;

use avmrt::internal::lowered_listing;
use fastrand::Rng;

use crate::support::program;
use crate::support::reference::Reference;
use crate::support::tiers::{Tier, assert_agree, seeds};

const NAMES: [&str; 4] = ["a", "b", "c", "d"];

/// Each function takes a depth, and may use registers that it does not name.
fn calling(seed: u64) -> String {
    let mut rng = Rng::with_seed(seed);
    let mut source = String::from("push int32(0)\nstore i\n");
    NAMES.iter().for_each(|name| source += &format!("push int8(1)\nstore {name}\n"));
    source += "top:\npush int8(3)\ncall f0\nload i\npush int8(1)\nadd\nstore i\njmp top\n";
    let functions = rng.usize(1..4);
    let mut label = 0;
    for function in 0..functions {
        let locals: Vec<_> = NAMES.into_iter().filter(|_| rng.bool()).collect();
        let list: String = locals.iter().map(|name| format!(", {name}")).collect();
        writeln!(source, "f{function}:\nlocal n{list}\nstore n").unwrap();
        for name in locals.iter().filter(|_| rng.u8(..30) > 0) {
            writeln!(source, "load n\nstore {name}").unwrap();
        }
        for _ in 0..rng.u8(2..7) {
            let [first, second] = [(); 2].map(|()| NAMES[rng.usize(..NAMES.len())]);
            let call = format!("load n\npush int8(1)\nsub\ncall f{}", rng.usize(..functions));
            let statement = match rng.u8(..8) {
                0..3 => call,
                3 => format!("load {first}\n{call}\nstore {second}"),
                4 => format!("push {}(7)\nstore {first}", ["int64", "float"][rng.usize(..2)]),
                5 => format!("load {first}\nload i\nmax\nstore {second}"),
                6 => format!("load {first}\ndump\npop"),
                _ => "ret".into(),
            };
            let period = rng.u8(2..6);
            label += 1;
            writeln!(
                source,
                "load n\npush int8(0)\njle s{label}\nload i\npush int8({period})\nmod\nload n\njeq s{label}\n\
                 {statement}\ns{label}:"
            )
            .unwrap();
        }
        source += "ret\n";
    }
    source
}

#[test]
fn functions_with_locals_agree() {
    let programs = seeds().end / 5;
    let mut seen = [("local#", 0), ("set aside", 0), ("restore", 0)];
    for seed in 0..programs {
        let source = calling(seed);
        let program = program(&source);
        let max_stack = [999, 999, 30, 14][seed as usize % 4];
        let tiers = [Tier::Typed { fuses: true }, Tier::Late(40, seed as u32 % 3)];
        for tier in Tier::dispatch_loops().last().into_iter().chain(tiers) {
            let mut machine = tier.machine(&program);
            let mut reference = Reference::new(&source, 0, max_stack);
            machine.set_max_stack(max_stack);
            for fuel in [200, 1, 2, 3, 5, 7, 11, 13, 100] {
                machine.set_fuel(fuel);
                reference.fuel = fuel;
                assert_agree(&mut machine, &mut reference, &|| format!("{tier:?} on\n{source}"));
            }
            let listing = lowered_listing(&machine);
            seen.iter_mut().for_each(|(word, count)| *count += u64::from(listing.contains(*word)));
        }
    }
    assert!(seen.iter().all(|&(_, count)| count > programs / 2), "{seen:?}");
}

#[test]
fn the_locals_of_an_inlined_function_take_no_operation() {
    let operations = |locals: &str| {
        let source = format!(
            "top: push int32(3)\ncall f\npop\njmp top\nf: {locals}\nstore x\nload x\nload x\nmul\nret"
        );
        let mut machine = Tier::Typed { fuses: true }.machine(&program(source));
        machine.set_fuel(20);
        machine.run(&mut Vec::new()).unwrap_err();
        let listing = lowered_listing(&machine);
        listing
            .split("block ")
            .find(|block| block.contains("inline a call"))
            .unwrap()
            .lines()
            .count()
    };
    assert_eq!(operations("local x"), operations(""));
}
