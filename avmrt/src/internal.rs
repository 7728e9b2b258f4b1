//! What the other tools use of the runtime, beyond its promised interface.
//!
//! **Everything in this module may change in any release.**

#[cfg(feature = "cli")]
pub use crate::cli::{
    command::{Arguments, main},
    input::{CommandInput, InputOptions},
    options::{Limits, RunOptions, apply_settings, parse_setting, refuse_array},
    read::load_failure,
    report::{report_trap, trap_help},
    run::Job,
    trace::stack_text,
};
pub use crate::debug::{Snapshot, Undo, leap, set_barriers};
pub use crate::dispatch::{Access, Accesses, Counts, Function, Pattern};
pub use crate::engine::{Statistics, Technique, Tuning};
pub use crate::inspect::*;
pub use crate::outside::input::{Feed, InputMark};
pub use crate::program::load_buffer;
