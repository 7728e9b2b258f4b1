//! The choice of tiers.

/// The tiers that a machine uses. All give the same results; tests and benchmarks compare them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Engine {
    /// The first tier alone.
    Stepwise,
    /// The dispatch loop, which never lowers.
    Dispatch,
    /// All tiers, without fused operations.
    Unfused,
    /// All tiers. This is the default.
    Full,
    /// All tiers, lowering at the first backward jump whatever it costs.
    Eager,
}
