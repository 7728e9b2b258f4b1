//! The public entry of the library.

use std::io::Read;

use shared::internal::DEFAULT_MAX_ERRORS;

use crate::decode::{Framing, Line, Lines};
use crate::error::{Error, undecodable};
use crate::fast_path::{PlainLines, Scanner};
use crate::pass::{Assembly, Built, Options, Pass};

/// Assembles source text with the default options, and returns the bytes of a `.avmb` file.
///
/// # Errors
///
/// The source has errors, or is too large.
pub fn assemble(source: impl AsRef<[u8]>) -> Result<Vec<u8>, Error> {
    Ok(Assembler::new().assemble(source.as_ref())?.bytecode)
}

/// The options for assembling.
///
/// ```
/// let assembler = avmc::Assembler::new().name("lone.avm").check(true);
/// let assembly = assembler.assemble("pop\nexit".as_bytes())?;
/// assert_eq!(assembly.warnings.as_slice()[0].code(), "empty-stack");
/// # Ok::<(), avmc::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Assembler {
    options: Options,
}

impl Default for Assembler {
    fn default() -> Self {
        Self::new()
    }
}

impl Assembler {
    /// The full language, with debug data and without the checks of `avmc --check`.
    pub fn new() -> Self {
        let name = "<source>".into();
        Self { options: Options { name, max_errors: DEFAULT_MAX_ERRORS, ..Options::default() } }
    }

    /// Sets the source's name, which goes into the debug data.
    pub fn name(self, name: impl Into<String>) -> Self {
        Self { options: Options { name: name.into(), ..self.options } }
    }

    /// Sets whether to accept only the grammar of the 42 school's assignment.
    pub fn strict(self, strict: bool) -> Self {
        Self { options: Options { strict, ..self.options } }
    }

    /// Sets whether to leave out the debug data: the source's name, its lines and its labels.
    pub fn strip(self, strip: bool) -> Self {
        Self { options: Options { strip, ..self.options } }
    }

    /// Sets whether to warn of what is certain to fail or is clearly a mistake, as `avmc --check` does.
    pub fn check(self, check: bool) -> Self {
        Self { options: Options { check, ..self.options } }
    }

    /// Sets how many diagnostics to keep: 1,000 by default, and 0 for all. The rest are counted.
    pub fn max_errors(self, max_errors: usize) -> Self {
        Self { options: Options { max_errors, ..self.options } }
    }

    /// For bytecode that is run at once and never saved. Its pool may repeat constants.
    #[cfg(feature = "cli")]
    pub(crate) fn temporary(self) -> Self {
        Self { options: Options { is_temporary: true, ..self.options } }
    }

    /// Reads `source` to its end, a line at a time, in any encoding that the language allows.
    ///
    /// # Errors
    ///
    /// The source has errors, is too large, or cannot be read.
    pub fn assemble(&self, mut source: impl Read) -> Result<Assembly, Error> {
        let lines = Lines::new(&mut source as &mut dyn Read, Framing::default());
        self.assemble_lines(&mut lines.map_err(undecodable)?, Framing::default(), None)
            .map(Built::into_assembly)
    }

    /// Like [`assemble`](Self::assemble), and shows each line to `watch` first.
    pub(crate) fn assemble_lines(
        &self,
        lines: &mut Lines<&mut dyn Read>,
        framing: Framing,
        mut watch: Option<&mut dyn FnMut(&Line<'_>)>,
    ) -> Result<Built, Error> {
        let mut pass = Pass::new(&self.options, framing.is_fragment);
        // The checks need the position of every instruction, which the fast path does not give.
        let has_fast_path = watch.is_none() && !self.options.check;
        let mut scanner = Scanner::new(self.options.strict);
        let mut plain = PlainLines::default();
        while let Some(line) = lines.next().map_err(undecodable)? {
            watch.iter_mut().for_each(|watch| watch(&line));
            pass.add_line(&line)?;
            while has_fast_path && let Some(batch) = lines.next_batch() {
                scanner.scan(&batch, pass.known_names(), &mut plain);
                pass.add_batch(&batch, &mut plain)?;
            }
        }
        pass.finish()
    }
}
