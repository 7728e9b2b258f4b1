//! A program in the debugger: what each command does to it, and what to tell the user.

use avm_timeline::{Change, Ending, Move, Progress, Refusal, Run, Stop, Timeline, Watch};
use shared::Operand;
use shared::internal::{ArgumentKind, Quoted, code, compact};

use crate::listing::Listing;

/// The most characters of a line that a search quotes.
const MAX_QUOTED: usize = 200;

pub struct Session {
    pub listing: Listing,
    pub timeline: Timeline,
    /// The answer to the last command, where the screen alone would not give it.
    pub notice: Option<String>,
    pub last_search: Option<String>,
    /// Whether the input comes from the user, and not from a file.
    pub is_input_typed: bool,
}

impl Session {
    pub fn new(timeline: Timeline, listing: Listing, is_input_typed: bool) -> Self {
        Self {
            notice: listing.remark.clone(),
            listing,
            timeline,
            last_search: None,
            is_input_typed,
        }
    }

    pub fn run(&self) -> &Run {
        self.timeline.run()
    }

    /// Returns the row of the next instruction.
    pub fn current_row(&self) -> usize {
        self.listing.row_of(self.run().view().offset)
    }

    /// Returns the place of the next instruction in words.
    pub fn place(&self) -> String {
        self.listing.describe(self.run().view().offset)
    }

    /// Starts a move, or says why it is not possible. [`proceed`](Self::proceed) does the rest.
    pub fn start(&mut self, wanted: Move) {
        let Err(refusal) = self.timeline.start(wanted) else { return };
        self.tell(match (refusal, self.run().ending()) {
            (Refusal::AtStart, _) => "This is the start of the program.",
            (Refusal::NoCall, _) => "There is no call to finish.",
            (Refusal::Ended, Some(Ending::Trap(_))) => {
                "A trap ends the run. u steps back, r restarts."
            }
            (Refusal::Ended, _) => "The program has ended. u steps back, r restarts.",
        });
    }

    /// Does a slice of the move that is under way.
    pub fn proceed(&mut self) {
        let Progress::Stopped(stop) = self.timeline.proceed(|| true) else { return };
        self.notice = match stop {
            Stop::Done => None,
            Stop::Breakpoint => Some(format!("Stopped at the breakpoint at {}.", self.place())),
            Stop::AfterChange(change) => Some(self.describe(change, "changed")),
            Stop::BeforeChange(change) => Some(self.describe(change, "will change")),
        };
    }

    pub fn interrupt(&mut self) {
        self.timeline.interrupt();
        self.tell(format!("Interrupted at {}.", self.place()));
    }

    /// Starts to go to the step whose number the user has typed.
    pub fn go_to_step(&mut self, text: &str) {
        if let Some(step) = self.number(text) {
            self.start(Move::ToStep(step));
        }
    }

    /// Sets or removes the breakpoint of the first instruction from `row` on, and returns its row.
    pub fn toggle_breakpoint(&mut self, row: usize) -> usize {
        let Some(offset) = self.listing.offset_from_row(row) else {
            self.tell("There is no instruction from here on.");
            return row;
        };
        let is_set = !self.timeline.has_breakpoint(offset);
        self.timeline.set_breakpoint(offset, is_set);
        let verb = if is_set { "Set a" } else { "Removed the" };
        self.tell(format!("{verb} breakpoint at {}.", self.listing.describe(offset)));
        self.listing.row_of(offset)
    }

    /// Sets or removes the watchpoint on what the user has typed.
    pub fn toggle_watchpoint(&mut self, text: &str) {
        let watch = match Watch::parse(text, self.run().view().module) {
            Ok(watch) => watch,
            Err(error) => return self.tell(format!("Cannot watch that: {error}.")),
        };
        let is_set = !self.timeline.watches().contains(&watch);
        self.timeline.set_watchpoint(watch, is_set);
        let name = watch.text(self.run().view().module).to_string();
        self.tell(match is_set {
            true => format!("Watching {name}. c runs to its next change, U back to its last."),
            false => format!("No longer watching {name}."),
        });
    }

    /// Returns the name of what the instruction on `row` uses: its register, or the element of its
    /// array that was used last.
    pub fn name_on_row(&self, row: usize) -> Option<String> {
        let module = self.run().view().module;
        let instruction = code::decode(module.code(), self.listing.offset_on_row(row)?)?;
        let number = instruction.argument;
        let watch = match instruction.opcode.info().argument {
            ArgumentKind::Register => Watch::Register(number),
            ArgumentKind::Array => {
                Watch::Element { array: number, index: self.run().access(number).index }
            }
            _ => return None,
        };
        Some(watch.text(module).to_string())
    }

    /// Returns the next row after `row` that has this text.
    pub fn search(&mut self, text: &str, row: usize) -> Option<usize> {
        self.last_search = Some(text.into());
        let Some(found) = self.listing.search(text, row) else {
            self.tell(format!("{} is not in the program.", Quoted(text)));
            return None;
        };
        // The text may be in a part of the line that is out of sight.
        let line = self.listing.rows[found].text();
        let words = line.split_whitespace().collect::<Vec<_>>().join(" ");
        let quote: String = words.chars().take(MAX_QUOTED).collect();
        let verb = if found > row { "Found" } else { "Found from the top" };
        self.tell(format!("{verb}: {quote}"));
        Some(found)
    }

    /// Returns the row whose number the user has typed.
    pub fn find_line(&mut self, text: &str) -> Option<usize> {
        let number = self.number(text)?;
        let row = u32::try_from(number).ok().and_then(|it| self.listing.row_from_number(it));
        if row.is_none() {
            let unit = self.listing.unit;
            let last = self.listing.last_number();
            self.tell(format!("There is no {unit} {number}. The last one is {last}."));
        }
        row
    }

    pub fn tell(&mut self, notice: impl Into<String>) {
        self.notice = Some(notice.into());
    }

    /// Reads a count, which may have commas as on the screen.
    fn number(&mut self, text: &str) -> Option<u64> {
        let number = text.trim().replace(',', "").parse().ok();
        if number.is_none() {
            self.tell(format!("Cannot go to {}: give a number, such as 12.", Quoted(text)));
        }
        number
    }

    fn describe(&self, Change { watch, offset, old, new }: Change, verb: &str) -> String {
        let place = self.listing.describe(offset);
        let name = watch.text(self.run().view().module);
        let text = |it: Option<Operand>| it.map_or("nothing".into(), |it| compact(it).to_string());
        format!("Watchpoint: {place} {verb} {name} from {} to {}.", text(old), text(new))
    }
}
