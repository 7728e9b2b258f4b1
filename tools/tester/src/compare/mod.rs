//! Whether an implementation does what is expected.

pub mod boilerplate;
pub mod difference;
pub mod exact;
pub mod judge;
pub mod noise;
pub mod number;
pub mod tested_vm;
