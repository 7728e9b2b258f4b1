//! `--check`: finding what is bound to fail, without running anything.
//!
//! A data-flow pass works out a [`Shape`] for each jump target: bounds that hold however the run
//! got there. An instruction gets a warning only if it fails for everything within those bounds.

mod shape;

use std::collections::BTreeSet;

use shared::bytecode::code::{self, Instruction};
use shared::instruction::{ArgumentKind, Opcode};

use self::shape::{Doom, Shape};
use crate::diagnostic::{Diagnostic, Diagnostics, Position};
use crate::emitter::Emitter;

/// After this many visits, a block whose depth still grows is taken to have any depth.
const VISITS_BEFORE_ANY_DEPTH: u8 = 3;
/// After this many, nothing is assumed any more. So no block is visited often, and the pass takes
/// near-linear time.
const VISITS_BEFORE_ANYTHING: u8 = 8;

/// The code from the start or a jump target up to the next target.
struct Block {
    start: usize,
    /// `None` while no way to it is known.
    shape: Option<Shape>,
    visits: u8,
}

/// Pushes the warnings for a program without errors, in line order.
pub fn report(program: &Emitter, positions: &[(u32, Position)], warnings: &mut Diagnostics) {
    let mut blocks = solve(program).into_iter().peekable();
    let end = program.code.len();
    let (mut shape, mut was_reached) = (None, true);
    let (mut reaches_exit, mut warned_of_end) = (false, false);

    for ((offset, instruction), &(_, position)) in code::instructions(&program.code).zip(positions)
    {
        if let Some(block) = blocks.next_if(|block| block.start == offset) {
            shape = block.shape;
        }
        let Some(current) = &mut shape else {
            if std::mem::take(&mut was_reached) {
                let message = "no run can reach this instruction";
                warnings.push(|| Diagnostic::warning("unreachable", message.into(), position));
            }
            continue;
        };
        was_reached = true;
        let Instruction { opcode, argument, next } = instruction;
        if let Some(doom) = current.apply(instruction, &program.constants) {
            warnings.push(|| doomed(doom, opcode, position));
        }
        let is_jump = opcode.row().argument == ArgumentKind::Label;
        let goes_on = opcode.falls_through().then_some(next);
        let mut successors = goes_on.into_iter().chain(is_jump.then_some(argument)).peekable();
        if successors.peek().is_some() && successors.all(|successor| successor == end) {
            warnings.push(|| no_exit("after this the program ends without `exit`", position));
            warned_of_end = true;
        }
        reaches_exit |= opcode == Opcode::Exit;
        if goes_on.is_none() {
            shape = None;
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

fn doomed(doom: Doom, opcode: Opcode, position: Position) -> Diagnostic {
    let (code, reason) = match doom {
        Doom::Shortage(0) => (opcode.shortage_code(), "the stack is empty".into()),
        Doom::Shortage(depth) => {
            let needs = opcode.needs();
            (opcode.shortage_code(), format!("it needs {needs} values, and has at most {depth}"))
        }
        Doom::NotInt8(found) => ("not-int8", format!("the top value is {found}, not int8")),
        Doom::WrongType(found, ty) => {
            ("assert-failed", format!("the top value is {found}, not {ty}"))
        }
        Doom::ZeroDivisor => ("division-by-zero", "the divisor is zero".into()),
    };
    Diagnostic::warning(code, format!("`{opcode}` will fail: {reason}"), position)
}

/// The blocks in order, each with a shape that holds whenever a run enters it.
fn solve(program: &Emitter) -> Vec<Block> {
    let targets = program.labels.resolved().map(|(_, target)| target as usize);
    let mut starts: Vec<usize> = targets.chain([0]).collect();
    starts.sort_unstable();
    starts.dedup();
    let mut blocks: Vec<_> =
        starts.iter().map(|&start| Block { start, shape: None, visits: 0 }).collect();
    blocks[0].shape = Some(Shape::at_start(program.register_count()));

    // The earliest block goes first, so code without backward jumps is visited once.
    let mut waiting = BTreeSet::from([0]);
    while let Some(index) = waiting.pop_first() {
        blocks[index].visits += 1;
        let Some(mut shape) = blocks[index].shape.clone() else { continue };
        let mut flow_to = |index: usize, shape: &Shape| {
            if blocks[index].admit(shape) {
                waiting.insert(index);
            }
        };
        let mut offset = starts[index];
        while let Some(instruction) = code::decode(&program.code, offset) {
            shape.apply(instruction, &program.constants);
            if instruction.opcode.row().argument == ArgumentKind::Label {
                flow_to(starts.partition_point(|&start| start < instruction.argument), &shape);
            }
            offset = instruction.next;
            if !instruction.opcode.falls_through() {
                break;
            }
            if starts.get(index + 1) == Some(&offset) {
                flow_to(index + 1, &shape);
                break;
            }
        }
    }
    blocks
}

impl Block {
    /// Widens its shape to cover `arriving` too, and says whether that changed it.
    fn admit(&mut self, arriving: &Shape) -> bool {
        let Some(known) = &mut self.shape else {
            self.shape = Some(arriving.clone());
            return true;
        };
        let mut joined = known.join(arriving);
        if joined == *known {
            return false;
        }
        if self.visits >= VISITS_BEFORE_ANY_DEPTH && joined.most_values > known.most_values {
            joined.most_values = usize::MAX;
        }
        if self.visits >= VISITS_BEFORE_ANYTHING {
            joined.forget();
        }
        *known = joined;
        true
    }
}
