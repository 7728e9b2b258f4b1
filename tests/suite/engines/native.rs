//! Choosing an engine, and what the native tier promises beyond exact results.

use std::thread;

use avmrt::internal::inspect;
use avmrt::{Engine, Machine};

use crate::support::tiers::{HAS_NATIVE_TIER, Tier};
use crate::support::{Sandbox, program, run};

const FIB: &str = include_str!("../../../benches/programs/fib.avm");

/// The text after `NAME tier:` in the output of `--stats`.
fn tier_line<'a>(stats: &'a str, name: &str) -> Option<&'a str> {
    stats.lines().find_map(|line| line.strip_prefix(&format!("{name} tier:"))).map(str::trim)
}

#[test]
fn every_engine_gives_the_same_output_and_says_what_it_ran() {
    let sandbox = Sandbox::with_program(FIB);
    for command in ["avm p.avm", "avmrt p.avmb"] {
        for (flag, tiers) in [
            ("--engine step", &["step"][..]),
            ("--engine dispatch", &["dispatch"]),
            ("--engine typed", &["dispatch", "typed"]),
            ("--engine native", &["dispatch", "typed", "native"]),
            ("", &["dispatch", "typed", "native"]),
        ] {
            let finished =
                sandbox.run(&format!("{command} --set n=27 --stats --compile-after 9999 {flag}"));
            assert_eq!(finished.says(0, &[]).stdout, "196418\n");
            let fuel_in = |tier: &Engine| {
                let line = tier_line(&finished.stderr, tier.name())?;
                Some((tier.name(), line.split(' ').next()?.parse::<u64>().unwrap_or(0)))
            };
            let (named, fuel): (Vec<_>, Vec<_>) = Engine::ALL.iter().filter_map(fuel_in).unzip();
            assert_eq!(named, tiers, "{}", finished.stderr);
            assert_eq!(fuel.iter().sum::<u64>(), 635_621, "{}", finished.stderr);
            assert!(!fuel.contains(&0) || !HAS_NATIVE_TIER, "{}", finished.stderr);
        }
    }
    sandbox.run("avm p.avm --engine fast").says(2, &["step, dispatch, typed, native"]);
}

#[test]
fn the_library_compiles_only_when_it_is_asked_to() {
    let program = program(FIB);
    let machines = [Machine::new(&program), Machine::with_engine(&program, Engine::Native)];
    let has_compiled = machines.map(|mut machine| {
        machine.set("n", 28).unwrap();
        assert_eq!(run(&mut machine, &mut Vec::new()), None);
        let statistics = inspect(&machine).statistics;
        statistics.regions_compiled > 0 || statistics.is_compiling && HAS_NATIVE_TIER
    });
    assert_eq!(has_compiled, [false, HAS_NATIVE_TIER]);
}

#[test]
fn compile_after_compiles_code_that_is_not_hot() {
    let sandbox = Sandbox::with_program(FIB);
    sandbox.run("avm p.avm --set n=9 --stats").says(0, &["no code ran for long enough"]);
    sandbox.run("avm p.avm --set n=9 --show-code").says(0, &["no code was lowered"]);
    if HAS_NATIVE_TIER {
        sandbox.run("avm p.avm --set n=9 --stats --compile-after 20").says(0, &["; compiled "]);
    }
}

#[test]
fn deep_recursion_runs_on_a_small_host_stack() {
    let source = "load n\ncall sum\nexit\nsum: dup\npush int8(0)\njeq done\n\
                  dup\npush int8(1)\nsub\ncall sum\ncast double\nadd\ndone: ret";
    let mut machine = Tier::Native(50).machine(&program(source));
    machine.set_max_calls(2_000_000);
    machine.set("n", 1_000_000).unwrap();
    let small = thread::Builder::new().stack_size(64 << 10);
    let finish = move || {
        assert_eq!(run(&mut machine, &mut Vec::new()), None);
        machine
    };
    let machine = small.spawn(finish).unwrap().join().unwrap();
    assert_eq!(machine.stack()[0].to_f64(), 500_000_500_000.0);
    assert!(inspect(&machine).statistics.native_fuel > 900_000 || !HAS_NATIVE_TIER);
}

#[cfg(all(target_os = "linux", any(target_arch = "x86_64", target_arch = "aarch64")))]
mod with_a_security_policy {
    use nix::libc::{EACCES, PROT_EXEC, PROT_WRITE, SYS_mmap, SYS_mprotect};
    use seccompiler::{SeccompCmpArgLen, SeccompCmpOp, SeccompCondition, SeccompRule};

    use super::{FIB, Sandbox, tier_line};
    use crate::support::refusing::refusing;

    /// What `--stats` says of the native tier, where these system calls refuse this protection.
    fn native_tier_if_refused(calls: &[i64], protection: i32) -> String {
        let mask = protection as u64;
        let has_mask =
            SeccompCondition::new(2, SeccompCmpArgLen::Dword, SeccompCmpOp::MaskedEq(mask), mask);
        let rule = SeccompRule::new(vec![has_mask.unwrap()]).unwrap();
        let rules = calls.iter().map(|&call| (call, vec![rule.clone()])).collect();
        let sandbox = Sandbox::with(&[("p.avm", FIB)]);
        let command = "avm p.avm --set n=28 --stats --compile-after 9999";
        let finished = refusing(rules, EACCES, || sandbox.run(command));
        assert_eq!(finished.says(0, &[]).stdout, "317811\n");
        tier_line(&finished.stderr, "native").unwrap().into()
    }

    #[test]
    fn without_executable_memory_the_typed_tier_runs() {
        let line = native_tier_if_refused(&[SYS_mprotect], PROT_EXEC);
        assert!(line.starts_with("not used: the system refuses executable memory"), "{line}");
    }

    #[test]
    fn no_memory_is_writable_and_executable_at_once() {
        let line = native_tier_if_refused(&[SYS_mmap, SYS_mprotect], PROT_EXEC | PROT_WRITE);
        assert!(line.contains("; compiled ") && !line.contains("stopped"), "{line}");
    }
}
