//! The terminal: the events that come from it, and its screen, which is given back however the
//! process ends.

use std::io::{self, BufWriter, IsTerminal};
use std::mem::ManuallyDrop;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, Sender};
use std::time::Duration;
use std::{panic, thread};

use avm_console::Stdout;
use crossterm::cursor::Show;
use crossterm::event::{self, DisableBracketedPaste, EnableBracketedPaste, KeyEvent};
use crossterm::terminal::{self, EnterAlternateScreen, LeaveAlternateScreen};
use crossterm::{execute, style};
use ratatui_core::buffer::Buffer;
use ratatui_core::terminal::Terminal;
use ratatui_crossterm::CrosstermBackend;

/// How often to check that the terminal is still there. Its reader does not report that, and
/// `SIGHUP` may be ignored or go to another process.
const CHECK_INTERVAL: Duration = Duration::from_millis(500);

/// Nobody types this fast.
const GAP_IN_A_PASTE: Duration = Duration::from_millis(5);

/// Whether the terminal has to be restored. It is global because the panic hook needs it.
static IS_OPEN: AtomicBool = AtomicBool::new(false);

pub enum Event {
    /// Keys that arrived together. A terminal that does not mark a paste sends it in this way.
    Keys(Vec<KeyEvent>),
    Paste(String),
    Resize,
    #[cfg(unix)]
    Signal(i32),
}

/// Keys, resizes and signals, in one queue. Threads wait for them, so a run never has to.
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
        let send = move |event| sender.send(event).is_ok();
        thread::Builder::new().spawn(move || {
            while read()
                .map_or_else(|error| send(Err(error)), |all| all.into_iter().map(Ok).all(&send))
            {
            }
        })?;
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

/// The terminal in raw mode, on its alternate screen. Dropping it restores the terminal.
pub struct Screen {
    /// Its destructor only shows the cursor, and panics if the terminal is gone.
    terminal: ManuallyDrop<Terminal<CrosstermBackend<BufWriter<Stdout>>>>,
}

impl Screen {
    pub fn open() -> io::Result<Self> {
        // In a release build a panic aborts, and runs no destructor.
        let print_message = panic::take_hook();
        panic::set_hook(Box::new(move |panic| {
            leave();
            print_message(panic);
        }));
        // The view decides on colours, since `--color` overrides NO_COLOR.
        style::force_color_output(true);

        let terminal = Terminal::new(CrosstermBackend::new(BufWriter::new(Stdout)))?;
        let mut screen = Self { terminal: ManuallyDrop::new(terminal) };
        screen.enter()?;
        Ok(screen)
    }

    pub fn draw(&mut self, paint: impl FnOnce(&mut Buffer)) -> io::Result<()> {
        self.terminal.draw(|frame| paint(frame.buffer_mut())).map(drop)
    }

    /// Makes the next drawing start from an empty screen.
    pub fn clear(&mut self) -> io::Result<()> {
        // `Terminal::clear` asks for the cursor's place, and the thread that reads keys would take
        // the answer.
        let size = self.terminal.size()?;
        self.terminal.resize(size.into())
    }

    /// Does what Ctrl-Z does outside raw mode. It returns when the user brings the job back.
    pub fn suspend(&mut self) -> io::Result<()> {
        leave();
        #[cfg(unix)]
        nix::sys::signal::killpg(nix::unistd::getpgrp(), nix::sys::signal::SIGTSTP)?;
        self.enter()
    }

    /// Lets a signal have its usual effect, with the terminal restored. Only `SIGCONT` returns: the
    /// shell has used the terminal while the process was stopped, so the screen is opened again.
    #[cfg(unix)]
    pub fn obey_signal(&mut self, signal: i32) -> io::Result<()> {
        leave();
        signal_hook::low_level::emulate_default_handler(signal)?;
        self.enter()
    }

    fn enter(&mut self) -> io::Result<()> {
        terminal::enable_raw_mode()?;
        IS_OPEN.store(true, Ordering::SeqCst);
        execute!(Stdout, EnterAlternateScreen)?;
        // An old console of Windows cannot do this.
        let _ = execute!(Stdout, EnableBracketedPaste);
        self.clear()
    }
}

impl Drop for Screen {
    fn drop(&mut self) {
        leave();
    }
}

/// Waits for an event, and returns it with all that come right after it.
fn read() -> io::Result<Vec<Event>> {
    let mut events = Vec::new();
    // A long paste comes in pieces. A single key does not wait for more.
    let mut patience = Duration::ZERO;
    loop {
        match (event::read()?, events.last_mut()) {
            (event::Event::Key(key), _) if key.is_release() => {}
            (event::Event::Key(key), Some(Event::Keys(keys))) => {
                keys.push(key);
                patience = GAP_IN_A_PASTE;
            }
            (event::Event::Key(key), _) => events.push(Event::Keys(vec![key])),
            (event::Event::Paste(text), _) => events.push(Event::Paste(text)),
            (event::Event::Resize(..), _) => events.push(Event::Resize),
            _ => {}
        }
        if !event::poll(patience)? {
            return Ok(events);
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

/// Failures are ignored, since they mean that the terminal is gone.
fn leave() {
    if IS_OPEN.swap(false, Ordering::SeqCst) {
        let _ =
            execute!(Stdout, style::ResetColor, LeaveAlternateScreen, Show, DisableBracketedPaste);
        let _ = terminal::disable_raw_mode();
    }
}
