//! The choice of tiers, and what they did.

use std::ops::Range;
use std::time::Duration;

use shared::internal::Module;

/// The highest tier that a [`Machine`](crate::Machine) may use. Results never depend on it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Engine {
    /// One instruction at a time, in the plainest way.
    Step,
    /// A dispatch loop, which decodes code that repeats ahead of time.
    Dispatch,
    /// Hot code is also lowered to typed operations. This is the library's default.
    #[default]
    Typed,
    /// The hottest code is also compiled to machine code. That needs the feature `jit`, and a system
    /// that allows it: any on x86-64, or Linux or macOS on 64-bit Arm. Otherwise this is the same
    /// as `Typed`.
    Native,
}

impl Engine {
    /// Every engine, from the slowest to the fastest.
    pub const ALL: &[Self] = &[Self::Step, Self::Dispatch, Self::Typed, Self::Native];

    /// Its name for `--engine`, such as `typed`.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Step => "step",
            Self::Dispatch => "dispatch",
            Self::Typed => "typed",
            Self::Native => "native",
        }
    }
}

/// How the dispatch loop gets from one superinstruction to the next.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
pub enum Technique {
    /// One loop around a `match`
    Switch,
    /// A loop that calls each handler through a table
    Call,
    /// Handlers that jump to each other
    #[default]
    Tail,
}

impl Technique {
    /// Every technique, with its name for `--dispatch`.
    pub const ALL: [(Self, &str); 3] =
        [(Self::Switch, "switch"), (Self::Call, "call"), (Self::Tail, "tail")];
}

/// Changes to how the tiers work, for tests and for study.
#[derive(Clone, Copy, Debug, Default)]
pub struct Tuning {
    /// How the dispatch loop dispatches.
    pub technique: Technique,
    /// Give each instruction its own handler in the dispatch loop.
    pub skips_superinstructions: bool,
    /// Lower code at the first backward jump or call, even if that wastes time.
    pub lowers_at_once: bool,
    /// Give each typed operation its own handler.
    pub skips_fusing: bool,
    /// Compile code after this many backward jumps and calls, even if that wastes time. The run
    /// waits for the compiler.
    pub compile_after: Option<u64>,
    /// Let this many more samples pass before compiled code is used, as if it came from a slow thread.
    pub arrival_delay: u32,
    /// Keep the text of compiled code, in [`Statistics::native_listing`].
    pub keeps_listing: bool,
    /// Call this for each piece of new machine code, with its addresses and its instruction's offset.
    pub announces_code: Option<fn(&Module, Range<usize>, usize)>,
}

/// What the tiers of a machine have done since it was made.
#[derive(Clone, Debug, Default)]
pub struct Statistics {
    /// The instructions that the first two tiers executed. Lowered code does not count its own.
    pub interpreted_instructions: u64,
    /// The backward jumps and calls in the typed and the native tier together.
    pub lowered_fuel: u64,
    /// The backward jumps and calls in the native tier.
    pub native_fuel: u64,
    /// How often the run went into machine code.
    pub native_entries: u64,
    /// The blocks that were lowered.
    pub blocks_lowered: usize,
    /// How often the cache of lowered code was full, and was emptied.
    pub cache_clears: usize,
    /// The regions that were compiled.
    pub regions_compiled: usize,
    /// The operations in them.
    pub ops_compiled: usize,
    /// The bytes of their machine code.
    pub code_bytes: usize,
    /// Whether a region is still being compiled.
    pub is_compiling: bool,
    /// The time that compiling took.
    pub compile_time: Duration,
    /// Whether the system refused the memory for lowered code.
    pub lacks_memory_to_lower: bool,
    /// Why the native tier cannot be used, once that is known.
    pub native_refusal: Option<String>,
    /// Cranelift's listing of the machine code, if it was asked for.
    pub native_listing: String,
}
