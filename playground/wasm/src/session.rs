//! One run of a program, which can go forward and backward.

use std::collections::HashMap;

use avm_console::{Console, Failure};
use avm_timeline::{Budget, Ending, Move, Progress, Stop, Timeline};
use avmc::internal::Source;
use avmrt::internal::{Feed, InputOptions, Limits, apply_settings, module_of, report_trap};
use avmrt::{Machine, Program};
use clap::Parser;
use serde_json::Value;
use shared::internal::{Opcode, code};
use wasm_bindgen::prelude::wasm_bindgen;

use crate::frame::frame;
use crate::program::{assemble, failure_text, load};
use crate::terminal::Terminal;

const BUDGET: Budget = Budget { history_bytes: 64 << 20, input_bytes: 16 << 20 };

/// A phone has less memory than the commands' defaults need. The visitor's flags come after these.
const DEFAULT_FLAGS: &str = "--max-stack 1048576 --max-memory 134217728";

/// The messages are those of the commands, which know nothing of the page.
const WRONG_FLAG: &str =
    "this comes from the box Flags, under the source: change it or remove it there";
const PLACE_FOR_FLAGS: &str = "note: on this page, a flag goes in the box Flags, under the source";

/// The flags of `avm` that make sense on a page.
#[derive(Parser)]
#[command(
    name = "Flags:",
    no_binary_name = true,
    args_override_self = true,
    disable_help_flag = true
)]
#[command(
    override_usage = "--set NAME=VALUE, --comma list|decimal, --fuel N, --max-stack N, --max-calls N, --max-memory BYTES"
)]
struct Flags {
    #[arg(long)]
    set: Vec<String>,
    #[command(flatten)]
    limits: Limits,
    #[command(flatten)]
    input: InputOptions,
}

#[wasm_bindgen]
pub struct Session {
    source: Source,
    program: Program,
    timeline: Timeline,
    /// There is none if the input is given whole, or if the program never reads.
    terminal: Option<Terminal>,
    /// The steps after which the run is known to fail.
    steps_to_failure: Option<u64>,
    /// Whether the last move has stopped for a breakpoint.
    is_at_breakpoint: bool,
    /// The first item to show of each list that the visitor has paged through.
    starts: HashMap<String, usize>,
}

#[wasm_bindgen]
impl Session {
    /// Returns a run at its start. The error is the text that a terminal would show.
    #[wasm_bindgen(constructor)]
    pub fn new(name: &str, text: &str, is_strict: bool, flags: &str) -> Result<Self, String> {
        let program = load(name, &assemble(name, text, is_strict)?)?;
        let words = DEFAULT_FLAGS.split(' ').chain(flags.split_whitespace());
        let flags = Flags::try_parse_from(words)
            .map_err(|error| format!("{}\nhelp: {WRONG_FLAG}", error.render()))?;
        if flags.input.input.is_some() {
            let failure =
                Failure::new("usage", "a page has no files: put the input in the box Input");
            return Err(failure_text(failure.with_help(WRONG_FLAG)));
        }
        let mut machine = Machine::new(&program);
        flags.limits.apply(&mut machine);
        apply_settings(&mut machine, &flags.set)
            .map_err(|it| format!("{}help: {WRONG_FLAG}", failure_text(it)))?;
        let timeline = Timeline::new(machine, flags.input.wrap(Feed::default()), BUDGET);
        let timeline = timeline.map_err(|error| format!("error: {error}"))?;
        let reads = code::instructions(module_of(&program).code())
            .any(|(_, it)| matches!(it.opcode, Opcode::Read | Opcode::ReadOr));
        Ok(Self {
            source: Source::from_contents(name, text.into()),
            program,
            timeline,
            terminal: reads.then(Terminal::default),
            steps_to_failure: None,
            is_at_breakpoint: false,
            starts: HashMap::new(),
        })
    }

    /// Puts a breakpoint on the first instruction from each of these lines on, and on no other.
    pub fn set_breakpoints(&mut self, mut lines: Vec<u32>) {
        let module = module_of(&self.program);
        lines.sort_unstable_by(|a, b| b.cmp(a));
        for (offset, _) in code::instructions(module.code()) {
            let waiting = lines.len();
            while lines.pop_if(|&mut line| Some(line) <= module.line(offset)).is_some() {}
            self.timeline.set_breakpoint(offset, lines.len() < waiting);
        }
    }

    /// Gives the whole input, as a file does.
    pub fn set_input(&mut self, bytes: &[u8]) {
        self.terminal = None;
        self.timeline.give_input(bytes);
        self.timeline.end_input();
    }

    /// Takes text that the visitor has typed, and whether the input ends after it.
    pub fn type_text(&mut self, text: &str, is_last: bool) {
        if let Some(terminal) = &mut self.terminal {
            terminal.type_text(text, is_last);
        }
    }

    /// A run passes the breakpoint that it starts from. At the very start it first stops there.
    pub fn run(&mut self) {
        let is_first = self.timeline.run().steps() == 0 && !self.timeline.is_moving();
        if is_first && !self.is_at_breakpoint && self.timeline.has_breakpoint(0) {
            self.is_at_breakpoint = true;
        } else {
            self.go_on(Move::Continue);
        }
    }

    pub fn step(&mut self) {
        self.go_on(Move::Step);
    }

    pub fn back(&mut self) {
        self.travel(Move::StepBack);
    }

    /// The last step of a failed run includes the attempt at the next.
    pub fn go_to(&mut self, step: f64) {
        let step = step as u64;
        if self.timeline.run().steps() != step || !self.has_ended() {
            self.travel(Move::ToStep(step + u64::from(self.steps_to_failure == Some(step))));
        }
    }

    pub fn stop(&mut self) {
        self.timeline.interrupt();
    }

    /// Shows a list of the [`frame`](Self::frame) from this item on.
    pub fn look(&mut self, list: String, start: f64) {
        self.starts.insert(list, start as usize);
    }

    /// Works on the move for a few milliseconds. Returns whether there is more to do at once.
    pub fn proceed(&mut self) -> bool {
        self.is_at_breakpoint |=
            self.timeline.proceed(|| true) == Progress::Stopped(Stop::Breakpoint);
        if let Some(terminal) = &mut self.terminal {
            terminal.answer(&mut self.timeline);
        }
        if let Some(Ending::Trap(_) | Ending::Unreadable(_)) = self.timeline.run().ending() {
            self.steps_to_failure = Some(self.timeline.run().steps());
        }
        self.timeline.is_moving() && !self.timeline.needs_input()
    }

    pub fn has_ended(&self) -> bool {
        self.timeline.run().ending().is_some()
    }

    /// Returns the end of what has been printed.
    pub fn output(&self) -> Vec<u8> {
        self.timeline.run().output().tail().into()
    }

    /// Returns all else that the page shows of the run.
    pub fn frame(&mut self) -> String {
        let mut error = match self.timeline.run().ending() {
            Some(Ending::Trap(trap)) => {
                let excerpt = self.source.line_excerpts(trap.line().as_slice()).pop();
                let name = self.source.name();
                Console::record(|it| report_trap(it, trap, &self.program, name, excerpt))
            }
            Some(Ending::Unreadable(error)) => format!("error[io]: cannot read the input: {error}"),
            Some(Ending::Exit) | None => String::new(),
        };
        if error.lines().any(|line| line.contains("help:") && line.contains("--")) {
            error += PLACE_FOR_FLAGS;
        }
        let terminal = self.terminal.as_ref();
        let mut frame = frame(&self.timeline, &self.starts);
        frame["error"] = error.into();
        frame["isAtBreakpoint"] = self.is_at_breakpoint.into();
        frame["mayAsk"] = (terminal.is_some_and(|it| !it.has_ended()) && !self.has_ended()).into();
        frame["typed"] = terminal.map_or(Value::Array(Vec::new()), |it| it.echo(&self.timeline));
        frame.to_string()
    }

    /// Run and Step make a new future, in which the visitor can answer differently.
    fn go_on(&mut self, wanted: Move) {
        if self.terminal.as_mut().is_some_and(|it| it.forget_future(&mut self.timeline)) {
            self.steps_to_failure = None;
        }
        self.start(wanted);
    }

    /// Back and the slider move through the run as it was.
    fn travel(&mut self, wanted: Move) {
        if let Some(terminal) = &mut self.terminal {
            terminal.forget_typed_ahead();
        }
        self.start(wanted);
    }

    /// A move past either end leaves the run where it is, which is all that the page needs to show.
    fn start(&mut self, wanted: Move) {
        self.is_at_breakpoint = false;
        let _ = self.timeline.start(wanted);
    }
}
