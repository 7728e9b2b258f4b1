//! Why an instruction was not executed.

use std::error::Error;
use std::io;
use std::panic::AssertUnwindSafe;

use shared::internal::TrapKind;

pub enum Halt {
    /// The state of the machine says all the rest.
    Trap(TrapKind),
    Outside(Box<Cause>),
    Input(io::Error),
    Output(io::Error),
}

/// A trap whose facts are not in the machine, but in the input or in a host function.
#[derive(Debug)]
pub struct Cause {
    pub kind: TrapKind,
    pub message: String,
    pub help: Option<String>,
    /// What a host function returned. It is only ever read, so no panic can leave it half changed.
    pub source: Option<AssertUnwindSafe<Box<dyn Error + Send + Sync>>>,
}

impl Cause {
    pub fn new(kind: TrapKind, message: String) -> Self {
        Self { kind, message, help: None, source: None }
    }
}

impl From<TrapKind> for Halt {
    #[cold]
    fn from(kind: TrapKind) -> Self {
        Self::Trap(kind)
    }
}

impl From<Cause> for Halt {
    #[cold]
    fn from(cause: Cause) -> Self {
        Self::Outside(Box::new(cause))
    }
}
