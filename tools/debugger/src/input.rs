//! Where the program's input comes from: the file of `--input`, or else lines that the user types.

use std::fs::File;
use std::io::{self, ErrorKind, IsTerminal, Read};
use std::path::Path;
use std::sync::mpsc::{self, Receiver, Sender};
use std::thread;
use std::time::Duration;

use avm_console::Failure;
use avmrt::Input;
use avmrt::internal::{Feed, InputOptions};

const PIECE_BYTES: usize = 1 << 16;
/// How long a piece is waited for, between two looks at the keyboard.
const PATIENCE: Duration = Duration::from_millis(20);

pub struct Supply<'a> {
    options: &'a InputOptions,
    /// Without one, the user is asked.
    pub file: Option<InputFile>,
}

/// A file that is read only as far as the program needs it. A thread does that, since a pipe may
/// keep it waiting for ever.
pub struct InputFile {
    name: String,
    requests: Sender<()>,
    pieces: Receiver<io::Result<Vec<u8>>>,
    has_asked: bool,
}

impl<'a> Supply<'a> {
    /// # Errors
    ///
    /// The file cannot be opened.
    pub fn open(options: &'a InputOptions) -> Result<Self, Failure> {
        let open = |path| InputFile::open(path).map_err(|it| Failure::reading(path.display(), &it));
        let path = options.input.as_deref().filter(|&path| path != "-");
        Ok(Self { options, file: path.map(open).transpose()?.flatten() })
    }

    /// Returns an input that has nothing yet, and treats commas as the flags say.
    pub fn empty_input(&self) -> Input<Feed> {
        self.options.wrap(Feed::default())
    }

    /// Returns the failure for an error in reading the input.
    pub fn failure(&self, error: &io::Error) -> Failure {
        Failure::reading(self.file.as_ref().map_or("<stdin>", |file| &file.name), error)
    }
}

impl InputFile {
    /// Returns `None` for a terminal, since reading that would take the debugger's keys.
    fn open(path: &Path) -> io::Result<Option<Self>> {
        let mut file = File::open(path)?;
        if file.is_terminal() {
            return Ok(None);
        } else if path.is_dir() {
            return Err(ErrorKind::IsADirectory.into());
        }
        let (requests, asked) = mpsc::channel();
        let (sender, pieces) = mpsc::channel();
        let serve = move || asked.iter().try_for_each(|()| sender.send(read_piece(&mut file)));
        thread::Builder::new().spawn(serve)?;
        Ok(Some(Self { name: path.display().to_string(), requests, pieces, has_asked: false }))
    }

    /// Returns the next bytes, unless they take long to come. At the end they are empty.
    pub fn next_piece(&mut self) -> Option<io::Result<Vec<u8>>> {
        if !self.has_asked {
            self.has_asked = self.requests.send(()).is_ok();
        }
        let piece = self.pieces.recv_timeout(PATIENCE).ok()?;
        self.has_asked = false;
        Some(piece)
    }
}

fn read_piece(file: &mut File) -> io::Result<Vec<u8>> {
    let mut piece = vec![0; PIECE_BYTES];
    loop {
        match file.read(&mut piece) {
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            outcome => {
                piece.truncate(outcome?);
                return Ok(piece);
            }
        }
    }
}
