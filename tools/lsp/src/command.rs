//! The `avm-lsp` command: its flags, and its main loop.

use std::io::{self, BufWriter, IsTerminal};
use std::sync::mpsc::RecvTimeoutError;
use std::time::Duration;

use avm_console::{Console, Failure, Status, Stdin, Stdout};
use clap::Parser;

use crate::inbox::Inbox;
use crate::server::{EditorProcess, Server};

/// How often an idle server checks that its editor is still there.
const CHECK_INTERVAL: Duration = Duration::from_secs(1);

/// A language server for AbstractVM source. An editor starts it.
#[derive(Debug, Parser)]
#[command(name = "avm-lsp", version, after_help = NOTES)]
pub struct Arguments {
    /// Use standard input and output. It always does; some editors pass this flag
    #[arg(long)]
    stdio: bool,

    /// Stop when this process, the editor, has ended
    #[arg(long = "clientProcessId", value_name = "PID")]
    client_process_id: Option<u64>,

    /// Accept only the grammar of the 42 school's assignment, as `avmc --strict` does
    #[arg(long)]
    strict: bool,
}

const NOTES: &str = "\
Set your editor to run it for files that end in .avm. The editor then shows errors as you
type, quick fixes, and the types on the stack after each instruction.

Examples:
  avm-lsp             check as `avmc --check` does
  avm-lsp --strict    also refuse every extension

Exit status: 0 the editor asked for `shutdown` first, 1 it did not, 2 bad usage or I/O.";

/// Serves one editor, until it sends `exit`, closes the input or ends.
///
/// # Errors
///
/// Standard input could not be read, or standard output could not be written.
pub fn main(arguments: &Arguments, console: &Console) -> Result<Status, Failure> {
    if io::stdin().is_terminal() {
        console.note("avm-lsp is waiting for an editor. See `avm-lsp --help`; Ctrl-C stops it.");
    }
    let unreadable = |error| Failure::reading("<stdin>", &error);
    let mut inbox = Inbox::of(Stdin).map_err(unreadable)?;
    let editor = arguments.client_process_id.and_then(EditorProcess::find);
    let mut server = Server::new(BufWriter::new(Stdout), arguments.strict, editor);
    loop {
        // Diagnostics wait until no message does, so a burst of edits is analysed only once.
        let mut next = inbox.next(Duration::ZERO);
        if next.is_err() {
            server.publish_diagnostics().map_err(Failure::writing)?;
            next = inbox.next(CHECK_INTERVAL);
        }
        let message = match next {
            Ok(message) => message.map_err(unreadable)?,
            Err(RecvTimeoutError::Timeout) if !server.has_lost_editor() => continue,
            Err(_) => break,
        };
        if server.handle(message, &mut inbox).map_err(Failure::writing)?.is_break() {
            break;
        }
    }
    Ok(if server.is_shut_down() { Status::Success } else { Status::ProgramError })
}
