//! The native tier: which blocks to compile (`region.rs`), when (`budget.rs`), for which values
//! (`typical.rs`), and moving between threaded code and machine code (`tier.rs`). The compiler itself
//! is the crate `avm-jit`.

mod budget;
mod region;
mod tier;
mod typical;

pub use self::tier::NativeTier;
