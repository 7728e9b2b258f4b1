//! `--check`: finding what is bound to fail, without running anything.
//!
//! A data-flow pass works out a [`AbstractState`] for each jump target: bounds that hold however the run
//! got there. An instruction gets a warning only if it fails for everything within those bounds.

mod state;

use std::collections::BTreeSet;

use shared::internal::bytecode::code::{self, Instruction};
use shared::internal::instruction::{ArgumentKind, Opcode};

use self::state::{AbstractState, CertainTrap};
use crate::diagnostic::{Diagnostic, Diagnostics, Position};
use crate::emitter::Emitter;

/// After this many visits, a block whose depth still grows is taken to have any depth.
const VISITS_BEFORE_ANY_DEPTH: u8 = 3;
/// After this many, nothing is assumed any more. So no block is visited often, and the pass takes
/// near-linear time.
const VISITS_BEFORE_ANYTHING: u8 = 8;

/// The code from the start or a jump target up to the next target.
struct BasicBlock {
    start: usize,
    /// `None` while no way to it is known.
    state: Option<AbstractState>,
    visits: u8,
}

/// Pushes the warnings for a program without errors, in line order.
pub fn report(program: &Emitter, positions: &[(u32, Position)], warnings: &mut Diagnostics) {
    let mut blocks = solve(program).into_iter().peekable();
    let end = program.code.len();
    let (mut state, mut was_reached) = (None, true);
    let (mut reaches_exit, mut warned_of_end) = (false, false);

    for ((offset, instruction), &(_, position)) in code::instructions(&program.code).zip(positions)
    {
        if let Some(block) = blocks.next_if(|block| block.start == offset) {
            state = block.state;
        }
        let Some(current) = &mut state else {
            if std::mem::take(&mut was_reached) {
                let message = "no run can reach this instruction";
                warnings.push(|| Diagnostic::warning("unreachable", message.into(), position));
            }
            continue;
        };
        was_reached = true;
        let Instruction { opcode, argument, next } = instruction;
        if let Some(trap) = current.apply(instruction, &program.constants) {
            warnings.push(|| warn_of_trap(trap, opcode, position));
        }
        let is_jump = opcode.info().argument == ArgumentKind::Label;
        let goes_on = opcode.falls_through().then_some(next);
        let mut successors = goes_on.into_iter().chain(is_jump.then_some(argument)).peekable();
        if successors.peek().is_some() && successors.all(|successor| successor == end) {
            warnings.push(|| no_exit("after this the program ends without `exit`", position));
            warned_of_end = true;
        }
        reaches_exit |= opcode == Opcode::Exit;
        if goes_on.is_none() {
            state = None;
        }
    }
    if !reaches_exit && !warned_of_end {
        let last = positions.last().map_or(Position::START, |&(_, position)| position);
        warnings.push(|| no_exit("no run can reach an `exit`", last));
    }
}

pub fn no_exit(message: &str, position: Position) -> Diagnostic {
    let help = "a run only succeeds by reaching `exit`";
    Diagnostic::warning("no-exit", message.into(), position).with_help(Some(help))
}

fn warn_of_trap(trap: CertainTrap, opcode: Opcode, position: Position) -> Diagnostic {
    let (code, reason) = match trap {
        CertainTrap::TooFewValues(0) => (opcode.too_few_code(), "the stack is empty".into()),
        CertainTrap::TooFewValues(depth) => {
            let needs = opcode.inputs();
            (opcode.too_few_code(), format!("it needs {needs} values, and has at most {depth}"))
        }
        CertainTrap::NotInt8(found) => ("not-int8", format!("the top value is {found}, not int8")),
        CertainTrap::WrongType(found, ty) => {
            ("assert-failed", format!("the top value is {found}, not {ty}"))
        }
        CertainTrap::ZeroDivisor => ("division-by-zero", "the divisor is zero".into()),
    };
    Diagnostic::warning(code, format!("`{opcode}` will fail: {reason}"), position)
}

/// The blocks in order, each with a state that holds whenever a run enters it.
fn solve(program: &Emitter) -> Vec<BasicBlock> {
    let targets = program.labels.resolved().map(|(_, target)| target as usize);
    let mut starts: Vec<usize> = targets.chain([0]).collect();
    starts.sort_unstable();
    starts.dedup();
    let mut blocks: Vec<_> =
        starts.iter().map(|&start| BasicBlock { start, state: None, visits: 0 }).collect();
    blocks[0].state = Some(AbstractState::at_start(program.register_count()));

    // The earliest block goes first, so code without backward jumps is visited once.
    let mut waiting = BTreeSet::from([0]);
    while let Some(index) = waiting.pop_first() {
        blocks[index].visits += 1;
        let Some(mut state) = blocks[index].state.clone() else { continue };
        let mut flow_to = |index: usize, state: &AbstractState| {
            if blocks[index].admit(state) {
                waiting.insert(index);
            }
        };
        let mut offset = starts[index];
        while let Some(instruction) = code::decode(&program.code, offset) {
            state.apply(instruction, &program.constants);
            if instruction.opcode.info().argument == ArgumentKind::Label {
                flow_to(starts.partition_point(|&start| start < instruction.argument), &state);
            }
            offset = instruction.next;
            if !instruction.opcode.falls_through() {
                break;
            }
            if starts.get(index + 1) == Some(&offset) {
                flow_to(index + 1, &state);
                break;
            }
        }
    }
    blocks
}

impl BasicBlock {
    /// Widens its state to cover `arriving` too, and says whether that changed it.
    fn admit(&mut self, arriving: &AbstractState) -> bool {
        let Some(known) = &mut self.state else {
            self.state = Some(arriving.clone());
            return true;
        };
        let mut joined = known.join(arriving);
        if joined == *known {
            return false;
        }
        if self.visits >= VISITS_BEFORE_ANY_DEPTH && joined.max_depth > known.max_depth {
            joined.max_depth = usize::MAX;
        }
        if self.visits >= VISITS_BEFORE_ANYTHING {
            joined.forget();
        }
        *known = joined;
        true
    }
}
