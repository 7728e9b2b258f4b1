//! The main loop: take a key, work on the run, draw.

use std::collections::VecDeque;
use std::io;
use std::time::{Duration, Instant};

use avm_timeline::Move;
use crossterm::event::{KeyCode, KeyEvent};

use crate::input::Supply;
use crate::keys::{self, Command, Prompt, Question, Reply};
use crate::session::Session;
use crate::terminal::{Event, Events, Screen};
use crate::view::View;

/// How often the screen is drawn during a long move.
const FRAME_TIME: Duration = Duration::from_millis(100);

struct App<'a, 'options> {
    session: &'a mut Session,
    supply: &'a mut Supply<'options>,
    view: View,
    screen: Screen,
    prompt: Option<Prompt>,
    /// Keys that were typed during a move, and wait for its end or for its prompt.
    waiting: VecDeque<KeyEvent>,
    /// How many of those, from the newest on, arrived together.
    arrived_together: usize,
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
pub fn run(session: &mut Session, supply: &mut Supply<'_>, is_coloured: bool) -> io::Result<()> {
    // Signals are caught first, so that none can end the process while the screen is open.
    let events = Events::catch_signals()?;
    let mut app = App {
        view: View::new(session, is_coloured),
        session,
        supply,
        screen: Screen::open()?,
        prompt: None,
        waiting: VecDeque::new(),
        arrived_together: 0,
        next_frame: Instant::now(),
        is_move_shown: false,
        must_quit: false,
    };
    events.read_keys()?;
    while !app.must_quit {
        if let Some(event) = events.try_next() {
            app.receive(event?)?;
        } else if app.is_busy() {
            app.proceed()?;
        } else if let Some(key) = app.waiting.pop_front() {
            app.press(key)?;
        } else {
            app.draw()?;
            app.receive(events.next()?)?;
        }
    }
    Ok(())
}

impl App<'_, '_> {
    /// Returns whether a move is under way, and does not wait for the user.
    fn is_busy(&self) -> bool {
        self.session.timeline.is_moving() && self.prompt.is_none()
    }

    fn receive(&mut self, event: Event) -> io::Result<()> {
        match event {
            Event::Keys(keys) => {
                let before = self.waiting.len();
                self.waiting.extend(keys.into_iter().flat_map(keys::separate));
                self.arrived_together = self.waiting.len() - before;
                self.obey_urgent_key()
            }
            Event::Paste(text) => {
                self.paste(&text);
                Ok(())
            }
            Event::Resize => self.screen.clear(),
            #[cfg(unix)]
            Event::Signal(signal) => self.screen.obey_signal(signal),
        }
    }

    /// A paste is never taken as keys. At the prompt for input, all its lines are input.
    fn paste(&mut self, text: &str) {
        let text = text.replace("\r\n", "\n").replace('\r', "\n");
        let Some(prompt) = &mut self.prompt else {
            return self.session.tell("A paste goes only into a prompt, such as that of `read`.");
        };
        match prompt.question {
            Question::Input if text.contains('\n') => {
                prompt.text += text.strip_suffix('\n').unwrap_or(&text);
                self.waiting.push_front(KeyCode::Enter.into());
            }
            _ => prompt.text += text.lines().next().unwrap_or_default(),
        }
    }

    /// Takes the keys that arrived together with this Enter, if they make more lines.
    fn rest_of_paste(&mut self) -> Option<String> {
        let rest: String =
            self.waiting.iter().map(|&key| keys::character(key)).collect::<Option<_>>()?;
        let rest = rest.strip_prefix('\n').filter(|it| it.contains('\r')).unwrap_or(&rest);
        let is_paste = self.waiting.len() < self.arrived_together && rest.contains(['\r', '\n']);
        is_paste.then(|| self.waiting.clear()).map(|()| format!("\n{rest}"))
    }

    /// Keys keep their order, except those that must work during an endless loop.
    fn obey_urgent_key(&mut self) -> io::Result<()> {
        if self.is_busy()
            && self.is_move_shown
            && let Some(index) = keys::first_urgent(&self.waiting)
            && let Some(command) = self.waiting.remove(index).map(keys::command)
        {
            if command == Command::Interrupt {
                self.waiting.drain(..index);
            }
            self.obey(command)?;
        }
        Ok(())
    }

    fn proceed(&mut self) -> io::Result<()> {
        self.session.proceed();
        if self.session.timeline.needs_input() {
            self.fetch_input();
        }
        self.view.follow(self.session);
        if self.is_busy() && Instant::now() >= self.next_frame {
            self.draw()?;
            self.next_frame = Instant::now() + FRAME_TIME;
            self.is_move_shown = true;
            self.obey_urgent_key()?;
        }
        Ok(())
    }

    fn fetch_input(&mut self) {
        let Some(file) = &mut self.supply.file else { return self.ask(Question::Input) };
        let timeline = &mut self.session.timeline;
        match file.next_piece() {
            None => {}
            Some(Ok(piece)) if piece.is_empty() => timeline.end_input(),
            Some(Ok(piece)) => timeline.give_input(&piece),
            Some(Err(error)) => timeline.fail_input(error),
        }
    }

    fn press(&mut self, key: KeyEvent) -> io::Result<()> {
        // The key may start a move, or let one go on.
        self.next_frame = Instant::now() + FRAME_TIME;
        self.is_move_shown = false;
        let is_at_input = self.prompt.as_ref().is_some_and(|it| it.question == Question::Input);
        if is_at_input
            && matches!(keys::character(key), Some('\r' | '\n'))
            && let Some(rest) = self.rest_of_paste()
        {
            self.paste(&rest);
            return Ok(());
        }
        match (keys::command(key), &mut self.prompt) {
            (command @ (Command::Redraw | Command::Suspend), _) | (command, None) => {
                self.obey(command)?;
            }
            (_, Some(prompt)) => {
                if let Some(reply) = prompt.press(key)
                    && let Some(prompt) = self.prompt.take()
                {
                    self.close(&prompt, reply);
                }
            }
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
            Command::Move(wanted) => self.session.start(wanted),
            Command::RestartAfresh => {
                if self.session.is_input_typed {
                    self.session.timeline.restart_with(self.supply.empty_input());
                }
                self.session.start(Move::ToStep(0));
            }
            Command::ToggleBreakpoint => {
                self.view.cursor = self.session.toggle_breakpoint(self.view.cursor);
            }
            Command::Ask(question) => self.ask(question),
            Command::Scroll(direction) => self.view.scroll(direction, self.session),
            Command::NextPane => self.view.choose_pane(1),
            Command::PreviousPane => self.view.choose_pane(-1),
            Command::Help => self.view.shows_help = true,
            Command::Interrupt if self.is_busy() => self.session.interrupt(),
            Command::Interrupt => self.session.tell("Nothing is running. q quits."),
            Command::Quit => self.must_quit = true,
            Command::Unknown => self.session.tell("That key does nothing. ? lists the keys."),
        }
        Ok(())
    }

    fn ask(&mut self, question: Question) {
        let default = match question {
            Question::Watch => self.session.name_on_row(self.view.cursor),
            Question::Search => self.session.last_search.clone(),
            Question::Input | Question::Line | Question::Step => None,
        };
        self.prompt = Some(Prompt { question, text: String::new(), default });
    }

    fn close(&mut self, prompt: &Prompt, reply: Reply) {
        let session = &mut *self.session;
        let answer = prompt.answer();
        match (prompt.question, reply) {
            (Question::Input, Reply::Answer) => {
                session.timeline.give_input(format!("{answer}\n").as_bytes());
            }
            (Question::Input, Reply::EndOfInput) => {
                session.timeline.give_input(answer.as_bytes());
                session.timeline.end_input();
            }
            (Question::Input, Reply::Cancel) => session.interrupt(),
            (_, Reply::Cancel) => {}
            _ if answer.is_empty() => {}
            (Question::Watch, _) => {
                session.toggle_watchpoint(answer);
                self.view.update_panes(session);
            }
            (Question::Search, _) => self.view.go_to(session.search(answer, self.view.cursor)),
            (Question::Line, _) => self.view.go_to(session.find_line(answer)),
            (Question::Step, _) => session.go_to_step(answer),
        }
    }

    fn draw(&mut self) -> io::Result<()> {
        self.screen.draw(|buffer| self.view.draw(self.session, self.prompt.as_ref(), buffer))
    }
}
