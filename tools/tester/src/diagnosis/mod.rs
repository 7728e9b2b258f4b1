//! Why the tested VM differs. A *probe* is a small program that tells two causes apart.

pub mod arithmetic;
pub mod assertion;
pub mod basics;
pub mod cause;
pub mod diagnose;
pub mod errors;
pub mod layout;
pub mod probe;
pub mod spelling;
pub mod values;
