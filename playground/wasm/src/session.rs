//! One run of a program, which can go forward and backward.

use avm_console::Console;
use avm_timeline::{Budget, Ending, Move, Progress, Timeline};
use avmc::internal::Source;
use avmrt::internal::{Feed, InputOptions, Limits, apply_settings, module_of, report_trap};
use avmrt::{Machine, Program};
use clap::Parser;
use shared::internal::code;
use wasm_bindgen::prelude::wasm_bindgen;

use crate::frame::frame;
use crate::program::{assemble, failure_text, load};

const BUDGET: Budget = Budget { history_bytes: 64 << 20, input_bytes: 16 << 20 };

/// A phone has less memory than the commands' defaults need. The visitor's flags come after these.
const DEFAULT_FLAGS: &str = "--max-stack 1048576 --max-memory 134217728";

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
}

#[wasm_bindgen]
impl Session {
    /// Returns a run at its start. The error is the text that a terminal would show.
    #[wasm_bindgen(constructor)]
    pub fn new(name: &str, text: &str, is_strict: bool, flags: &str) -> Result<Self, String> {
        let program = load(name, &assemble(name, text, is_strict)?)?;
        let words = DEFAULT_FLAGS.split(' ').chain(flags.split_whitespace());
        let flags = Flags::try_parse_from(words).map_err(|error| error.render().to_string())?;
        if flags.input.input.is_some() {
            return Err("error: a page has no files, so put the input in the box `Input`".into());
        }
        let mut machine = Machine::new(&program);
        flags.limits.apply(&mut machine);
        apply_settings(&mut machine, &flags.set).map_err(failure_text)?;
        let timeline = Timeline::new(machine, flags.input.wrap(Feed::default()), BUDGET);
        let timeline = timeline.map_err(|error| format!("error: {error}"))?;
        Ok(Self { source: Source::from_contents(name, text.into()), program, timeline })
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

    pub fn is_at_breakpoint(&self) -> bool {
        self.timeline.has_breakpoint(self.timeline.run().view().offset)
    }

    pub fn give_input(&mut self, bytes: &[u8]) {
        self.timeline.give_input(bytes);
    }

    pub fn end_input(&mut self) {
        self.timeline.end_input();
    }

    pub fn run(&mut self) {
        self.start(Move::Continue);
    }

    pub fn step(&mut self) {
        self.start(Move::Step);
    }

    pub fn back(&mut self) {
        self.start(Move::StepBack);
    }

    pub fn go_to(&mut self, step: f64) {
        self.start(Move::ToStep(step as u64));
    }

    pub fn stop(&mut self) {
        self.timeline.interrupt();
    }

    /// Works on the move for a few milliseconds. Returns whether there is more to do at once.
    pub fn proceed(&mut self) -> bool {
        self.timeline.proceed(|| true) == Progress::Paused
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
        let error = match self.timeline.run().ending() {
            Some(Ending::Trap(trap)) => {
                let excerpt = self.source.line_excerpts(trap.line().as_slice()).pop();
                let name = self.source.name();
                Console::record(|it| report_trap(it, trap, &self.program, name, excerpt))
            }
            Some(Ending::Unreadable(error)) => format!("error[io]: cannot read the input: {error}"),
            Some(Ending::Exit) | None => String::new(),
        };
        frame(&self.timeline, error).to_string()
    }

    /// A move past either end leaves the run where it is, which is all that the page needs to show.
    fn start(&mut self, wanted: Move) {
        let _ = self.timeline.start(wanted);
    }
}
