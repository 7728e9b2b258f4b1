//! Input that the visitor types while the program runs.

use std::collections::VecDeque;

use avm_timeline::Timeline;
use serde_json::{Value, json};

/// The lines of one run.
#[derive(Default)]
pub struct Terminal {
    /// Those that the program has not asked for yet.
    ahead: VecDeque<Line>,
    /// Those that it has got, oldest first.
    answers: Vec<Answer>,
}

struct Line {
    text: String,
    /// Whether the input ends after it.
    is_last: bool,
}

/// A line, and the run as it was when it asked for that.
struct Answer {
    line: Line,
    step: u64,
    input_length: usize,
    output_length: u64,
}

impl Terminal {
    /// Takes any number of lines.
    pub fn type_text(&mut self, text: &str, is_last: bool) {
        let lines = text.split_inclusive('\n').map(|it| Line { text: it.into(), is_last: false });
        self.ahead.extend(lines);
        self.ahead.extend(is_last.then_some(Line { text: String::new(), is_last }));
    }

    /// Gives the next line to a run that waits, if that is typed already.
    pub fn answer(&mut self, timeline: &mut Timeline) {
        let Some(line) = self.ahead.pop_front_if(|_| timeline.needs_input()) else { return };
        let run = timeline.run();
        let (step, input_length, output_length) =
            (run.steps(), run.input_length(), run.output().length());
        timeline.give_input(line.text.as_bytes());
        if line.is_last {
            timeline.end_input();
        }
        self.answers.push(Answer { line, step, input_length, output_length });
    }

    pub fn forget_typed_ahead(&mut self) {
        self.ahead.clear();
    }

    /// Makes the run ask again for each line that it has not read yet. Returns whether there was one.
    pub fn forget_future(&mut self, timeline: &mut Timeline) -> bool {
        let first = self.answers.drain(self.past(timeline)..).next();
        first.map(|first| timeline.forget_input(first.input_length, first.step)).is_some()
    }

    pub fn has_ended(&self) -> bool {
        self.answers.last().is_some_and(|answer| answer.line.is_last)
    }

    /// Returns the lines that belong in the output that is shown, each with its place in that.
    pub fn echo(&self, timeline: &Timeline) -> Value {
        let output = timeline.run().output();
        let hidden = output.length() - output.tail().len() as u64;
        let shown = self.answers[..self.past(timeline)].iter().filter_map(|answer| {
            Some(json!({ "at": answer.output_length.checked_sub(hidden)?, "text": answer.line.text }))
        });
        shown.collect()
    }

    /// Returns how many answers the run has seen. A `read` that waits or has failed is not a step yet.
    fn past(&self, timeline: &Timeline) -> usize {
        let has_begun = timeline.needs_input() || timeline.run().ending().is_some();
        let steps = timeline.run().steps() + u64::from(has_begun);
        self.answers.partition_point(|answer| answer.step < steps)
    }
}
