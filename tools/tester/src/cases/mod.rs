//! What is tested.

pub mod case;
pub mod combinations;
pub mod feature;
pub mod input;
pub mod misspelling;
pub mod order;
pub mod random;
pub mod script;
pub mod suite;
pub mod twin;
