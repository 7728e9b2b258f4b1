//! A loaded program.

use std::borrow::Cow;
use std::fmt;
use std::sync::Arc;

use shared::LoadError;
use shared::internal::{Buffer, Module, NUMBERED_REGISTERS, try_with_capacity};

/// Bytecode that has passed every check. It is cheap to clone, and can be shared between threads.
#[derive(Clone)]
pub struct Program {
    module: Arc<Module>,
}

/// A named register, looked up once with [`Program::register`]. It serves every machine of that
/// program. With another program it names some other register, or none.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Register(pub(crate) u8);

impl Program {
    /// Decodes and verifies the bytes of a `.avmb` file. Passing a `Vec<u8>` saves a copy.
    ///
    /// # Errors
    ///
    /// The bytes are not a whole, valid file of a version that this release reads.
    pub fn load<'a>(file: impl Into<Cow<'a, [u8]>>) -> Result<Self, LoadError> {
        let file = match file.into() {
            Cow::Owned(file) => file,
            Cow::Borrowed(file) => {
                let mut copy = try_with_capacity(file.len())?;
                copy.extend_from_slice(file);
                copy
            }
        };
        load_buffer(file.into())
    }

    /// The names of the registers it uses, in lower case and in order of first use.
    pub fn register_names(&self) -> impl Iterator<Item = &str> {
        self.module.register_names().iter()
    }

    /// The names of the arrays it uses, in lower case and in order of first use.
    pub fn array_names(&self) -> impl Iterator<Item = &str> {
        self.module.array_names().iter()
    }

    /// The names of the host functions it calls, in lower case and in order of first use.
    pub fn host_names(&self) -> impl Iterator<Item = &str> {
        self.module.host_names().iter()
    }

    /// The register with this name, in any letter case, if it has one.
    #[inline(always)]
    pub fn register(&self, name: &str) -> Option<Register> {
        Some(Register((NUMBERED_REGISTERS + self.module.register_names().find(name)?) as u8))
    }

    /// The name of its source file, unless it is stripped.
    pub fn source_name(&self) -> Option<&str> {
        self.module.source_name()
    }

    /// Displays it as source text that assembles to the same code.
    pub fn disassembly(&self) -> impl fmt::Display {
        self.module.disassembly()
    }

    #[inline]
    pub(crate) fn module(&self) -> &Module {
        &self.module
    }

    /// Its register names in a clause, for messages.
    pub(crate) fn registers_text(&self) -> String {
        match self.register_names().collect::<Vec<_>>().as_slice() {
            [] => "the program has no named registers".into(),
            names => format!("the program's registers are: {}", names.join(", ")),
        }
    }

    #[inline]
    pub(crate) fn is_same(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.module, &other.module)
    }
}

/// Like [`Program::load`], for a file that may be on huge pages.
pub fn load_buffer(file: Buffer<u8>) -> Result<Program, LoadError> {
    Ok(Program { module: Arc::new(Module::load(file)?) })
}

impl fmt::Debug for Program {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Program")
            .field("source_name", &self.source_name())
            .field("instructions", &self.module.instruction_count())
            .finish_non_exhaustive()
    }
}
