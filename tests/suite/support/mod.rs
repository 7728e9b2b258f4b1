//! What several test files need.

pub mod generate;
pub mod reference;
#[cfg(all(target_os = "linux", any(target_arch = "x86_64", target_arch = "aarch64")))]
pub mod refusing;
#[cfg(unix)]
pub mod running;
mod sandbox;
#[cfg(unix)]
pub mod terminal;
pub mod tiers;
pub mod value;

use avmrt::{Machine, Program, RunError};
use proptest::test_runner::{Config, RngSeed};

pub use self::sandbox::Sandbox;

/// Settings for a property test that is the same on every run.
pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(42), failure_persistence: None, ..Config::default() }
}

pub fn program(source: impl AsRef<[u8]>) -> Program {
    Program::load(avmc::assemble(source).unwrap()).unwrap()
}

pub fn stripped(source: impl AsRef<[u8]>) -> Vec<u8> {
    avmc::Assembler::new().strip(true).assemble(source.as_ref()).unwrap().bytecode
}

/// The errors and warnings of a source that does not assemble.
pub fn diagnostics(source: impl AsRef<[u8]>) -> Vec<avmc::Diagnostic> {
    match avmc::assemble(source) {
        Err(avmc::Error::Source(diagnostics)) => diagnostics.as_slice().into(),
        other => panic!("expected diagnostics, got {other:?}"),
    }
}

/// Runs a machine, and returns the code and the line of its trap.
pub fn run(machine: &mut Machine, output: &mut Vec<u8>) -> Option<(&'static str, u32)> {
    match machine.run(output) {
        Ok(()) => None,
        Err(RunError::Trap(trap)) => Some((trap.kind().code(), trap.line().unwrap_or(0))),
        Err(other) => panic!("{other}"),
    }
}

/// Corrects the length and checksum of a changed file, so that the loader reaches its later checks.
pub fn reseal(mut file: Vec<u8>) -> Vec<u8> {
    let length = file.len() as u32;
    let contents = file.len() - 4;
    file[6..10].copy_from_slice(&length.to_le_bytes());
    let checksum = crc32fast::hash(&file[..contents]);
    file[contents..].copy_from_slice(&checksum.to_le_bytes());
    file
}
