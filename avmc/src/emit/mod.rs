//! The last stage: statements to bytecode. It folds nothing and reorders nothing.

mod batch;
mod emitter;
mod labels;
mod pool;

pub use self::emitter::Emitter;
