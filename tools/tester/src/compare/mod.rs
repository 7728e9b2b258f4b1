//! Whether an implementation does what is expected.

pub mod boilerplate;
pub mod difference;
pub mod exact;
pub mod excerpt;
pub mod garbage;
pub mod judge;
pub mod marker;
pub mod noise;
pub mod number;
pub mod tested_vm;
