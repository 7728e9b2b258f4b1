//! Keys, resizes and signals, in one queue. Threads wait for them, so a run never has to.

use std::io::{self, IsTerminal};
use std::sync::mpsc::{self, Receiver, Sender};
use std::thread;
use std::time::Duration;

use crossterm::event::{self, KeyEvent};

/// How often to check that the terminal is still there. Its reader does not report that, and
/// `SIGHUP` may be ignored or go to another process.
const CHECK_INTERVAL: Duration = Duration::from_millis(500);

pub enum Event {
    Key(KeyEvent),
    Resize,
    #[cfg(unix)]
    Signal(i32),
}

pub struct Events {
    sender: Sender<io::Result<Event>>,
    receiver: Receiver<io::Result<Event>>,
}

impl Events {
    /// Returns a queue that receives the signals which would end the process, and `SIGCONT`.
    pub fn catch_signals() -> io::Result<Self> {
        let (sender, receiver) = mpsc::channel();
        #[cfg(unix)]
        forward_signals(sender.clone())?;
        Ok(Self { sender, receiver })
    }

    /// Starts to receive keys and resizes too.
    pub fn read_keys(&self) -> io::Result<()> {
        // The first call starts the watch for resizes, which must happen before the first drawing.
        event::poll(Duration::ZERO)?;
        let sender = self.sender.clone();
        thread::Builder::new().spawn(move || while sender.send(read()).is_ok() {})?;
        let sender = self.sender.clone();
        thread::Builder::new().spawn(move || {
            while io::stdin().is_terminal() {
                thread::sleep(CHECK_INTERVAL);
            }
            let _ = sender.send(Err(io::Error::other("it was closed")));
        })?;
        Ok(())
    }

    /// Waits for an event.
    pub fn next(&self) -> io::Result<Event> {
        self.receiver.recv().map_err(io::Error::other)?
    }

    pub fn try_next(&self) -> Option<io::Result<Event>> {
        self.receiver.try_recv().ok()
    }
}

fn read() -> io::Result<Event> {
    loop {
        match event::read()? {
            event::Event::Key(key) if !key.is_release() => return Ok(Event::Key(key)),
            event::Event::Resize(..) => return Ok(Event::Resize),
            _ => {}
        }
    }
}

#[cfg(unix)]
fn forward_signals(sender: Sender<io::Result<Event>>) -> io::Result<()> {
    let caught = avm_console::terminating_signals().chain([signal_hook::consts::SIGCONT]);
    let mut signals = signal_hook::iterator::Signals::new(caught)?;
    let forward = move || signals.forever().try_for_each(|it| sender.send(Ok(Event::Signal(it))));
    thread::Builder::new().spawn(forward)?;
    Ok(())
}
