//! The errors of a [`Machine`](crate::Machine).

use std::{fmt, io};

use shared::internal::Quoted;

use crate::program::Program;
use crate::trap::Trap;

/// Why a run did not reach `exit`.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum RunError {
    /// The program has an error, or has reached a limit.
    #[error(transparent)]
    Trap(#[from] Trap),
    /// The output could not be written.
    #[error("cannot write the output: {0}")]
    Output(#[source] io::Error),
    /// The input could not be read. If that is because it [would block](io::ErrorKind::WouldBlock),
    /// run the machine again once there is more.
    #[error("cannot read the input: {0}")]
    Input(#[source] io::Error),
}

/// A name that is not one of the program's registers. Its message lists those.
#[derive(Clone, Debug, thiserror::Error)]
pub struct UnknownRegister {
    name: String,
    program: Program,
}

impl UnknownRegister {
    #[cold]
    pub(crate) fn new(name: &str, program: &Program) -> Self {
        Self { name: name.into(), program: program.clone() }
    }
}

impl fmt::Display for UnknownRegister {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            out,
            "there is no register {}; {}",
            Quoted(&self.name),
            self.program.registers_text()
        )
    }
}
