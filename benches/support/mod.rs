//! What the benchmarks share.

// Each benchmark is a crate of its own, and uses a part of this.
#![allow(dead_code)]

pub mod process;
pub mod workload;

use std::path::PathBuf;

/// The programs in `benches/loops`, each with an `n` that takes Lua a good part of a second.
pub const LOOPS: [(&str, i32); 9] = [
    ("lcg", 30_000_000),
    ("pi", 30_000_000),
    ("primes", 700_000),
    ("mandelbrot", 900),
    ("nested", 2_000_000),
    ("collatz", 100_000),
    ("fibonacci", 30_000_000),
    ("newton", 3_000_000),
    ("gcd", 3_000_000),
];

pub type BenchResult<T = ()> = Result<T, Box<dyn std::error::Error>>;

pub fn loop_file(name: &str, extension: &str) -> PathBuf {
    PathBuf::from(format!("{}/benches/loops/{name}.{extension}", env!("CARGO_MANIFEST_DIR")))
}

/// Whether Cargo runs this as a test. It then has to do everything once, on little, and time nothing.
pub fn is_dry_run() -> bool {
    !std::env::args().any(|argument| argument == "--bench")
}
