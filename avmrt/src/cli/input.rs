//! The input of a command: the file that `--input` names, or standard input.

use std::fs::File;
use std::io::{self, Read, Seek, Write};
use std::path::PathBuf;

use avm_console::{Failure, Stdin};
use clap::Args;
use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use tempfile::SpooledTempFile;

use crate::outside::input::{Comma, Input};

/// The flags that say what a program reads.
#[derive(Debug, Args)]
#[command(about = None, long_about = None)]
pub struct InputOptions {
    /// The file that `read` takes its numbers and bytes from, in place of standard input
    #[arg(long, value_name = "FILE")]
    pub input: Option<PathBuf>,

    /// What a comma in the input means [default: a list, but `1,5` is refused]
    #[arg(long, value_name = "MEANING", value_parser = comma_parser())]
    comma: Option<Comma>,
}

/// The input that all programs of one command share.
#[derive(Debug)]
pub struct CommandInput {
    /// What `read` takes its values from.
    pub input: Input<Reader>,
    name: String,
}

/// A file or standard input, and a copy of what comes from it.
pub struct Reader {
    file: Option<File>,
    copy: Option<io::Result<SpooledTempFile>>,
}

fn comma_parser() -> impl TypedValueParser<Value = Comma> {
    let list = PossibleValue::new("list").help("1,5 is two numbers");
    let decimal = PossibleValue::new("decimal").help("1,5 is one and a half");
    PossibleValuesParser::new([list, decimal])
        .map(|name| if name == "list" { Comma::List } else { Comma::Decimal })
}

impl InputOptions {
    /// Returns an input from `reader` that treats commas as the flags say.
    pub fn wrap<R: Read>(&self, reader: R) -> Input<R> {
        let mut input = Input::new(reader);
        input.set_comma(self.comma.unwrap_or_default());
        input
    }

    /// Opens the input, and reads nothing from it yet.
    ///
    /// # Errors
    ///
    /// The file cannot be opened.
    pub fn open(&self) -> Result<CommandInput, Failure> {
        let path = self.input.as_ref().filter(|&path| path != "-");
        let name = path.map_or("<stdin>".into(), |path| path.display().to_string());
        let file = path.map(File::open).transpose().map_err(|it| Failure::reading(&name, &it))?;
        Ok(CommandInput { input: self.wrap(Reader { file, copy: None }), name })
    }
}

impl CommandInput {
    /// Returns the failure for an error in reading it.
    pub fn failure(&self, error: &io::Error) -> Failure {
        Failure::reading(&self.name, error)
    }

    /// Returns what was read too early to standard input, for whoever reads that next.
    pub fn put_back(&mut self) {
        if self.input.get_mut().file.is_none() {
            Stdin::put_back(&self.input.take_unused());
        }
    }

    /// Starts to keep a copy of the input. Returns the place that the copy starts from.
    pub(super) fn start_copy(&mut self) -> Input<()> {
        const MAX_BYTES_IN_MEMORY: usize = 1 << 20;
        self.input.get_mut().copy = Some(Ok(SpooledTempFile::new(MAX_BYTES_IN_MEMORY)));
        self.input.fork(())
    }

    /// Returns an input that gives once more all that has come since `start`.
    pub(super) fn replay(&mut self, start: &Input<()>) -> Result<Input<impl Read>, Failure> {
        let failure = |error: &io::Error| {
            Failure::new("io", format!("cannot keep a copy of the input: {error}"))
        };
        match &mut self.input.get_mut().copy {
            Some(Ok(copy)) => copy.rewind().map(|()| start.fork(copy)).map_err(|it| failure(&it)),
            Some(Err(error)) => Err(failure(error)),
            None => Err(failure(&io::ErrorKind::NotFound.into())),
        }
    }
}

impl Drop for CommandInput {
    fn drop(&mut self) {
        self.put_back();
    }
}

impl Read for Reader {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let count = match &mut self.file {
            Some(file) => file.read(out)?,
            None => Stdin.read(out)?,
        };
        // The copy serves only a report, so a full disk must not stop the run.
        if let Some(Ok(copy)) = &mut self.copy
            && let Err(error) = copy.write_all(&out[..count])
        {
            self.copy = Some(Err(error));
        }
        Ok(count)
    }
}
