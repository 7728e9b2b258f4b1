//! What a program can reach outside its machine: the output, the input and the host's functions.

pub mod host;
pub mod input;
pub mod values;

use std::io::{Read, Write};

use self::host::Functions;
use self::input::Input;

/// What is lent to a machine for one run.
pub struct Outside<'a> {
    pub out: &'a mut dyn Write,
    /// Without one, the input is empty.
    pub input: Option<&'a mut Input<dyn Read + 'a>>,
    pub host: Option<&'a mut dyn Functions>,
}
