//! Range analysis: which checks cannot fail.
//!
//! In `i = i + 1; if i < n, repeat`, the sum cannot overflow, because `i` was below `n`. If `n` is
//! known to be 1000, then neither can `i * n + j`. So the analysis starts from the values that the
//! registers have when a region is compiled, and finds a range for each cell at each block. The
//! [`Fact`]s at an entry are tested each time the code is entered there.
//!
//! Only results depend on this. Bounds checks and the test for a zero divisor are never left out.

mod flow;
mod range;
mod state;
#[cfg(test)]
mod tests;

pub use self::flow::analyse;
pub use self::range::Range;
pub use self::state::{Fact, Ranges};
