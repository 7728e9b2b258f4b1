//! The full screen, and giving the terminal back however the process ends.

use std::io::{self, BufWriter};
use std::mem::ManuallyDrop;
use std::panic;
use std::sync::atomic::{AtomicBool, Ordering};

use avm_console::Stdout;
use crossterm::cursor::Show;
use crossterm::terminal::{self, EnterAlternateScreen, LeaveAlternateScreen};
use crossterm::{execute, style};
use ratatui_core::buffer::Buffer;
use ratatui_core::terminal::Terminal;
use ratatui_crossterm::CrosstermBackend;

/// Whether the terminal has to be restored. It is global because the panic hook needs it.
static IS_OPEN: AtomicBool = AtomicBool::new(false);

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
        self.clear()
    }
}

impl Drop for Screen {
    fn drop(&mut self) {
        leave();
    }
}

/// Failures are ignored, since they mean that the terminal is gone.
fn leave() {
    if IS_OPEN.swap(false, Ordering::SeqCst) {
        let _ = execute!(Stdout, style::ResetColor, LeaveAlternateScreen, Show);
        let _ = terminal::disable_raw_mode();
    }
}
