//! Writing the results.

pub mod by_case;
pub mod by_cause;
pub mod junit;
pub mod totals;
