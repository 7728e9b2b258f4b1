//! The `avm-lsp` command: its flags, and its main loop.

use std::io::{self, BufReader, BufWriter, IsTerminal};
use std::sync::mpsc::{self, Receiver};
use std::thread;

use avm_console::{Console, Failure, Status, Stdin, Stdout};
use clap::Parser;
use serde_json::Value;

use crate::rpc::{Message, read_frame};
use crate::server::Server;

/// A language server for AbstractVM source. An editor starts it.
#[derive(Debug, Parser)]
#[command(name = "avm-lsp", version, after_help = NOTES)]
pub struct Arguments {
    /// Use standard input and output. It always does; some editors pass this flag
    #[arg(long)]
    stdio: bool,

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

/// Serves one editor, until it sends `exit` or closes the input.
///
/// # Errors
///
/// Standard input could not be read, or standard output could not be written.
pub fn main(arguments: &Arguments, console: &Console) -> Result<Status, Failure> {
    if io::stdin().is_terminal() {
        console.note("avm-lsp is waiting for an editor. See `avm-lsp --help`; Ctrl-C stops it.");
    }
    let unreadable = |error| Failure::reading("<stdin>", &error);
    let inbox = read_in_background().map_err(unreadable)?;
    let mut server = Server::new(BufWriter::new(Stdout), arguments.strict);
    loop {
        // Diagnostics wait until no message does, so a burst of edits is analysed only once.
        let waiting = inbox.try_recv().ok();
        if waiting.is_none() {
            server.publish_diagnostics().map_err(Failure::writing)?;
        }
        let Some(message) = waiting.or_else(|| inbox.recv().ok()) else { break };
        if server.handle(message.map_err(unreadable)?).map_err(Failure::writing)?.is_break() {
            break;
        }
    }
    Ok(if server.is_shut_down() { Status::Success } else { Status::ProgramError })
}

/// Reads on a thread of its own. Otherwise an editor that writes a long message while the server
/// writes a long answer would leave both waiting forever.
fn read_in_background() -> io::Result<Receiver<io::Result<Message>>> {
    let (sender, receiver) = mpsc::channel();
    let mut input = BufReader::new(Stdin);
    thread::Builder::new().spawn(move || {
        while let Some(frame) = read_frame(&mut input).transpose() {
            let has_failed = frame.is_err();
            let message = frame.map(|frame| match frame {
                Ok(body) => Message::parse(&body),
                Err(error) => Message::Malformed { id: Value::Null, error },
            });
            if sender.send(message).is_err() || has_failed {
                break;
            }
        }
    })?;
    Ok(receiver)
}
