//! The native tier: which blocks to compile (`region.rs`), when (`profiler.rs`, `budget.rs`), for which
//! values (`guess.rs`), and moving between threaded code and machine code (`tier.rs`, `installed.rs`).
//! The compiler itself is the crate `avm-jit`.

mod budget;
mod guess;
mod installed;
mod profiler;
mod region;
mod tier;

pub use self::tier::NativeTier;
