//! Recursive machine code, which tests its stacks once for several values, and may leave out their tags.

use std::collections::BTreeSet;

use avmrt::internal::inspect;
use fastrand::Rng;

use crate::support::program;
use crate::support::reference::Reference;
use crate::support::tiers::{HAS_NATIVE_TIER, Tier, assert_agree, seeds};

/// A function that leaves some values under each call. Afterwards it may take one too many, and so
/// reach the values of its first caller, which have other types.
fn recursion(rng: &mut Rng) -> String {
    let ty = ["int32", "int64", "double"][rng.usize(..3)];
    let below: String = (0..rng.usize(..90))
        .map(|_| format!("push {}(1)\n", if rng.u8(..12) == 0 { "int8" } else { ty }))
        .collect();
    let waiting = rng.usize(1..5);
    let taken = waiting + usize::from(rng.u8(..3) == 0);
    let call = if rng.bool() { "call down" } else { "call through" };
    format!(
        "{below}push {ty}({})\ncall down\nexit\n\
         down:\ndup\npush int8(0)\njle bottom\n{}push int8(1)\nsub\n{call}\n{}{}bottom:\nret\n\
         through:\ncall down\nret",
        rng.u8(3..90),
        "dup\n".repeat(waiting),
        "max\n".repeat(taken),
        if rng.bool() { "push int8(4)\ndiv\npush int8(1)\nsub\ncall down\n" } else { "" },
    )
}

#[test]
fn recursions_agree_at_each_limit() {
    let mut endings = BTreeSet::new();
    for seed in seeds() {
        let mut rng = Rng::with_seed(seed);
        let source = recursion(&mut rng);
        let mut reference = Reference::new(&source, rng.u64(100..900), rng.usize(100..600));
        reference.max_calls = rng.usize(20..300);
        let mut machine = Tier::Native(rng.u64(2..120)).machine(&program(&source));
        machine.set_fuel(reference.fuel);
        machine.set_max_stack(reference.max_stack);
        machine.set_max_calls(reference.max_calls);
        let trap = assert_agree(&mut machine, &mut reference, &|| format!("{seed}:\n{source}"));
        if inspect(&machine).statistics.native_fuel > 0 {
            endings.insert(trap);
        }
    }
    let traps = ["out-of-fuel", "stack-limit", "call-limit", "too-few-values"].map(Some);
    for expected in traps.into_iter().chain([None]) {
        assert!(endings.contains(&expected) || !HAS_NATIVE_TIER, "{expected:?} in {endings:?}");
    }
}
