//! Causes in `add`, `sub`, `mul`, `div` and `mod`.

pub mod calculation;
pub mod division;
pub mod operation;
pub mod result_type;
