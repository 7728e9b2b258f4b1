//! The main loop: take a command, work on the run, draw.

use std::collections::VecDeque;
use std::io;
use std::time::{Duration, Instant};

use crate::keys::{self, Command};
use crate::session::Session;
use crate::terminal::{Event, Events, Screen};
use crate::view::View;

/// How often the screen is drawn during a long move.
const FRAME_TIME: Duration = Duration::from_millis(100);

struct App<'a> {
    session: &'a mut Session,
    view: View,
    screen: Screen,
    /// Commands that were typed during a move, and wait for its end.
    waiting: VecDeque<Command>,
    /// When the move under way is drawn next.
    next_frame: Instant,
    /// Whether that move has been drawn. A shorter one looks instant to the user.
    is_move_shown: bool,
    must_quit: bool,
}

/// Lets the user work with `session` until they quit.
///
/// # Errors
///
/// The terminal cannot be read or written.
pub fn run(session: &mut Session, is_coloured: bool) -> io::Result<()> {
    // Signals are caught first, so that none can end the process while the screen is open.
    let events = Events::catch_signals()?;
    let mut app = App {
        view: View::new(session, is_coloured),
        session,
        screen: Screen::open()?,
        waiting: VecDeque::new(),
        next_frame: Instant::now(),
        is_move_shown: false,
        must_quit: false,
    };
    events.read_keys()?;
    while !app.must_quit {
        if let Some(event) = events.try_next() {
            app.receive(event?)?;
        } else if app.is_moving() {
            app.proceed()?;
        } else if let Some(command) = app.waiting.pop_front() {
            app.obey(command)?;
        } else {
            app.draw()?;
            app.receive(events.next()?)?;
        }
    }
    Ok(())
}

impl App<'_> {
    fn is_moving(&self) -> bool {
        self.session.timeline().is_moving()
    }

    fn receive(&mut self, event: Event) -> io::Result<()> {
        match event {
            Event::Key(key) => keys::commands(key).try_for_each(|command| self.accept(command)),
            Event::Resize => self.screen.clear(),
            #[cfg(unix)]
            Event::Signal(signal) => self.screen.obey_signal(signal),
        }
    }

    /// Commands keep their order, except those that must work during an endless loop.
    fn accept(&mut self, command: Command) -> io::Result<()> {
        self.waiting.push_back(command);
        if self.is_moving() && self.is_move_shown {
            self.obey_urgent_command()?;
        }
        Ok(())
    }

    fn obey_urgent_command(&mut self) -> io::Result<()> {
        use Command::{Interrupt, Quit, Redraw, Suspend};
        let is_urgent = |command: &_| matches!(command, Interrupt | Quit | Redraw | Suspend);
        if let Some(index) = self.waiting.iter().position(is_urgent)
            && let Some(command) = self.waiting.remove(index)
        {
            if command == Interrupt {
                self.waiting.drain(..index);
            }
            self.obey(command)?;
        }
        Ok(())
    }

    fn proceed(&mut self) -> io::Result<()> {
        self.session.proceed();
        self.view.follow(self.session);
        if self.is_moving() && Instant::now() >= self.next_frame {
            self.draw()?;
            self.next_frame = Instant::now() + FRAME_TIME;
            self.is_move_shown = true;
            self.obey_urgent_command()?;
        }
        Ok(())
    }

    fn obey(&mut self, command: Command) -> io::Result<()> {
        let closes_help = std::mem::take(&mut self.view.shows_help);
        self.session.notice = None;
        match command {
            Command::Redraw => self.screen.clear()?,
            Command::Suspend => self.screen.suspend()?,
            _ if closes_help => {}
            Command::Move(wanted) => {
                self.next_frame = Instant::now() + FRAME_TIME;
                self.is_move_shown = false;
                self.session.start(wanted);
            }
            Command::ToggleBreakpoint => {
                self.view.cursor = self.session.toggle_breakpoint(self.view.cursor);
            }
            Command::Scroll(direction) => self.view.scroll(direction, self.session),
            Command::NextPane => self.view.choose_pane(1),
            Command::PreviousPane => self.view.choose_pane(-1),
            Command::Help => self.view.shows_help = true,
            Command::Interrupt if self.is_moving() => self.session.interrupt(),
            Command::Interrupt => self.session.tell("Nothing is running. q quits."),
            Command::Quit => self.must_quit = true,
            Command::Unknown => self.session.tell("That key does nothing. ? lists the keys."),
        }
        Ok(())
    }

    fn draw(&mut self) -> io::Result<()> {
        self.screen.draw(|buffer| self.view.draw(self.session, buffer))
    }
}
