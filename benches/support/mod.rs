//! What the benchmarks share.

// Each benchmark is a crate of its own, and uses a part of this.
#![allow(dead_code)]

pub mod awkward;
pub mod cliffs;
pub mod evaluate;
pub mod process;
pub mod workload;

use std::path::PathBuf;

/// Programs that each have a twin in Lua and one in C.
pub struct Collection {
    /// Its folder in `benches`.
    pub folder: &'static str,
    /// Each name, an `n` that takes Lua a good part of a second or more, and a small `n`.
    pub programs: &'static [(&'static str, i32, i32)],
}

pub const COLLECTIONS: [Collection; 4] = [LOOPS, PROGRAMS, APPLICATIONS, NUMERIC];

const LOOPS: Collection = Collection {
    folder: "loops",
    programs: &[
        ("lcg", 30_000_000, 1_000_000),
        ("pi", 30_000_000, 1_000_000),
        ("primes", 700_000, 50_000),
        ("mandelbrot", 900, 150),
        ("nested", 2_000_000, 100_000),
        ("collatz", 100_000, 10_000),
        ("fibonacci", 30_000_000, 1_000_000),
        ("newton", 3_000_000, 100_000),
        ("gcd", 3_000_000, 100_000),
    ],
};

const PROGRAMS: Collection = Collection {
    folder: "programs",
    programs: &[
        ("fib", 35, 28),
        ("sieve", 1_000_000, 50_000),
        ("nbody", 300_000, 20_000),
        ("spectral", 700, 150),
        ("fannkuch", 10, 9),
        ("matmul", 450, 120),
        ("queens", 12, 10),
        ("quicksort", 1_000_000, 100_000),
        ("crc32", 10_000, 400),
        ("lcs", 6000, 1200),
        ("life", 600, 40),
        ("ackermann", 10, 1),
    ],
};

const APPLICATIONS: Collection = Collection {
    folder: "applications",
    programs: &[
        ("hashtable", 3_000_000, 100_000),
        ("mergesort", 1_000_000, 50_000),
        ("lu", 500, 120),
        ("bignum", 7000, 1000),
        ("calculator", 3000, 100),
        ("particles", 3000, 100),
        ("report", 2_000_000, 50_000),
        ("scratch", 1_000_000, 50_000),
    ],
};

const NUMERIC: Collection = Collection {
    folder: "numeric",
    programs: &[
        ("heat", 500, 20),
        ("kmeans", 750, 40),
        ("knapsack", 2000, 100),
        ("coins", 220, 130),
    ],
};

pub type BenchResult<T = ()> = Result<T, Box<dyn std::error::Error>>;

impl Collection {
    pub fn file(&self, name: &str, extension: &str) -> PathBuf {
        let root = env!("CARGO_MANIFEST_DIR");
        PathBuf::from(format!("{root}/benches/{}/{name}.{extension}", self.folder))
    }
}

/// Whether Cargo runs this as a test. It then has to do everything once, on little, and time nothing.
pub fn is_dry_run() -> bool {
    !std::env::args().any(|argument| argument == "--bench")
}
