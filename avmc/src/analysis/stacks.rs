//! The stack before and after each instruction, from the data-flow pass.

use foldhash::HashSet;
use shared::internal::Opcode;

use super::outline::{Outline, Symbol, SymbolKind, Word};
use crate::check::{AbstractState, AbstractValue, Flow, Gaps};
use crate::decode::for_each_line;
use crate::diagnostic::Position;
use crate::emit::Emitter;
use crate::syntax::error::{LineError, LineErrorKind};
use crate::syntax::lexer::Span;
use crate::syntax::parser::{self, Argument, Instruction};
use crate::syntax::parts::Parts;

/// What is known about the stack at one instruction.
#[derive(Clone, Debug)]
pub struct Step {
    /// The mnemonic and the operand.
    pub position: Position,
    /// `None` if no run can reach the instruction.
    pub before: Option<Stack>,
    /// What the instruction leaves. For a `call`, it is what the `ret` leaves.
    pub after: Outcome,
}

/// What is true of the stack on every run that gets to some place.
#[derive(Clone, Debug)]
pub struct Stack {
    /// The top values, oldest first.
    pub top: Vec<AbstractValue>,
    /// Whether it is certain that there is nothing below them.
    pub is_complete: bool,
}

/// How an instruction ends.
#[derive(Clone, Debug)]
pub enum Outcome {
    /// If it succeeds, it leaves this stack.
    Stack(Stack),
    /// It is certain to trap.
    Fails,
    /// It is a call that cannot return.
    NeverReturns,
    /// No run can reach it.
    Unreachable,
}

impl Stack {
    const UNKNOWN: Self = Self { top: Vec::new(), is_complete: false };

    fn of(state: &AbstractState) -> Self {
        Self { top: state.top().to_vec(), is_complete: state.top().len() == state.max_depth }
    }
}

/// Returns a step for each instruction that has no error, in the order of the source. `outline`
/// must be of the same source. There are none if memory is short.
pub fn steps(source: &str, outline: &Outline) -> Vec<Step> {
    let draft = Draft::of(source, outline);
    let Ok(flow) = Flow::solve(&draft.emitter, &draft.gaps) else { return Vec::new() };
    let mut steps = Vec::new();
    let mut positions = draft.positions.iter();
    let has_errors = !draft.gaps.is_empty();
    flow.walk(|offset, instruction, state| {
        let before = state.as_deref().map(Stack::of);
        let after = state.map_or(Outcome::Unreachable, |state| {
            let fails = flow.blocks.step(state, instruction).is_some();
            // The missing `call` or `ret` may be on a faulty line.
            match instruction.opcode {
                _ if fails => Outcome::Fails,
                Opcode::Ret if !has_errors && !flow.is_called(offset) => Outcome::Fails,
                Opcode::Call => match flow.after_call(instruction.argument, state) {
                    Some(returned) => Outcome::Stack(Stack::of(&returned)),
                    None if has_errors => Outcome::Stack(Stack::UNKNOWN),
                    None => Outcome::NeverReturns,
                },
                _ => Outcome::Stack(Stack::of(state)),
            }
        });
        if let Some(&Some(position)) = positions.next() {
            steps.push(Step { position, before, after });
        }
    });
    steps
}

/// A program with a placeholder for each faulty line.
struct Draft<'a> {
    outline: &'a Outline,
    defined: HashSet<Symbol>,
    emitter: Emitter,
    gaps: Gaps,
    /// For each instruction. A placeholder has none.
    positions: Vec<Option<Position>>,
}

impl<'a> Draft<'a> {
    fn of(source: &str, outline: &'a Outline) -> Self {
        let definitions = outline.words().iter().filter(|word| word.is_definition());
        let mut draft = Self {
            outline,
            defined: definitions.filter_map(Word::symbol).collect(),
            emitter: Emitter::default(),
            gaps: Gaps::new(),
            positions: Vec::new(),
        };
        let _ = for_each_line(source.as_bytes(), |number, code, _| draft.add_line(number, code));
        draft.emitter.patch_jumps();
        draft
    }

    fn add_line(&mut self, number: u32, code: &str) {
        let parts = Parts::of(code);
        for label in parts.labels() {
            let offset = self.emitter.offset();
            let position = Position::of(label.span, number, code);
            if self.emitter.labels.define(label.text, offset, position).is_err() {
                self.add_gap(None);
            }
        }
        match parser::parse(code).instruction {
            Ok(None) => {}
            Ok(Some(instruction)) => {
                if self.has_its_label(instruction) && self.emit(instruction, code) {
                    self.positions.push(Some(Position::of(instruction.span, number, code)));
                } else {
                    self.add_gap(Some(instruction.opcode));
                }
            }
            // What follows the instruction may be another one.
            Err(LineError { kind: LineErrorKind::UnexpectedOperand(_), .. }) => {
                self.add_gap(None);
            }
            Err(_) => self.add_gap(parts.opcode()),
        }
    }

    fn has_its_label(&self, instruction: Instruction<'_>) -> bool {
        let Some(name) = instruction.argument.label() else { return true };
        let label = self.outline.find(SymbolKind::Label, name.text);
        label.is_some_and(|label| self.defined.contains(&label))
    }

    /// Adds an instruction, and returns whether the emitter took it.
    fn emit(&mut self, instruction: Instruction<'_>, code: &str) -> bool {
        // The emitter needs a new line for each instruction, and here a line can have several.
        let line = self.positions.len() as u32 + 1;
        self.emitter.emit(instruction, line, code).is_ok()
    }

    fn add_gap(&mut self, opcode: Option<Opcode>) {
        let span = Span { start: 0, end: 0 };
        let placeholder =
            Instruction { opcode: Opcode::Dump, mnemonic: span, argument: Argument::None, span };
        if self.emit(placeholder, "") {
            self.gaps.insert(self.emitter.offset() as usize, opcode);
            self.positions.push(None);
        }
    }
}
