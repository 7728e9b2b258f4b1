//! The native tier: which blocks to compile (`region.rs`), when (`budget.rs`), and moving between
//! threaded code and machine code (`tier.rs`). The compiler itself is the crate `avm-jit`.

mod budget;
mod region;
mod tier;

pub use self::tier::NativeTier;
