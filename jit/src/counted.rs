//! Finding counted loops: in each turn a counter moves by one, towards a limit that does not change.
//! `translate/countdown.rs` shows what that saves.

use avm_ir::{Cell, Op, is_temporary};
use foldhash::HashMap;
use shared::Type;
use shared::internal::{Condition, Operation};

use crate::input::Input;
use crate::ranges::Ranges;
use crate::shape::{Loop, Shape};

/// A loop that cannot have this many turns would lose more at its start than it gains.
const MIN_TURNS: f64 = 6.0;

/// The index of a block, and that of an operation in it.
pub type Position = (usize, usize);

/// A loop that goes on while `counter condition limit`.
#[derive(Clone, Copy)]
pub struct CountedLoop {
    pub counter: Cell,
    /// 1 or -1.
    pub step: i64,
    pub condition: Condition,
    pub limit: Limit,
    /// The fuel of one turn: a unit for the jump back, and one for each inlined call.
    pub cost: i64,
    /// The first operation after the test. If the test is at the end, it is the first of the loop.
    pub body: Position,
    /// The jump back.
    pub latch: Position,
}

#[derive(Clone, Copy)]
pub enum Limit {
    In(Cell),
    Known(i64),
}

/// What happens on every path through a loop, up to some place in it.
#[derive(Clone)]
struct Turn {
    cost: i64,
    /// The cells that have moved by one, each with its step.
    counters: Vec<(Cell, i64)>,
}

/// A loop's test, as the condition on which it goes on. Each side has its value, if that is steady.
struct Test {
    sides: [(Cell, Option<Limit>); 2],
    condition: Condition,
    /// The operations of the first block that only the first turn needs.
    skipped: usize,
}

/// Looks at the loop that starts with the block `head`.
pub fn counted_loop(
    head: usize,
    input: &Input,
    shape: &Shape,
    ranges: &[Option<Ranges<'_>>],
) -> Option<CountedLoop> {
    let found = shape.loops.get(&head).filter(|it| it.is_simple)?;
    let at_start = ranges[head].as_ref()?;
    let (latch, Turn { cost, counters }) = follow_turn(found, input, at_start)?;
    // A free turn skips the jump back. So if that has a condition, it must be the one that is counted.
    let Test { sides: [a, b], condition, skipped } = match input.blocks[latch.0].ops[latch.1] {
        (_, Op::Jump { .. }, _) => test_at_start(head, found, input)?,
        _ => test_at_end(latch, found, input, ranges)?,
    };
    let both_ways = [(a.0, condition, b.1), (b.0, condition.mirrored(), a.1)];
    let mut counted = both_ways.into_iter().filter_map(|(counter, condition, limit)| {
        let &(_, step) = counters.iter().find(|&&(cell, _)| cell == counter)?;
        let body = (head, skipped);
        Some(CountedLoop { counter, step, condition, limit: limit?, cost, body, latch })
    });
    counted.find(|it| {
        let range = at_start.of(it.counter, Type::Int64);
        it.approaches_limit() && range.high - range.low >= MIN_TURNS
    })
}

impl CountedLoop {
    fn approaches_limit(&self) -> bool {
        use Condition::*;
        matches!(
            (self.step, self.condition),
            (1, Less | LessOrEqual) | (-1, Greater | GreaterOrEqual) | (_, NotEqual)
        )
    }
}

/// Returns the loop's only jump back and the turn up to there, if all paths use the same fuel.
fn follow_turn(found: &Loop, input: &Input, at_start: &Ranges<'_>) -> Option<(Position, Turn)> {
    let head = found.blocks[0];
    let mut writes: HashMap<Cell, usize> = HashMap::default();
    for op in found.blocks.iter().flat_map(|&block| found.ops_of(block, input)) {
        op.destination().into_iter().for_each(|cell| *writes.entry(cell).or_default() += 1);
    }
    let mut starts = HashMap::from_iter([(head, Turn { cost: 1, counters: Vec::new() })]);
    let mut latches = Vec::new();
    for &block in &found.blocks {
        let mut turn = starts.remove(&block)?;
        for (index, op) in found.ops_of(block, input).enumerate() {
            match op {
                Op::InlineCall { .. } => turn.cost += 1,
                Op::Calculate { ty, to, operation: Operation::Add, a, b }
                    if ty.is_integer() && to == a && writes[&to] == 1 && !found.writes(b) =>
                {
                    let step = at_start.of(b, ty).constant().filter(|step| matches!(step, 1 | -1));
                    turn.counters.extend(step.map(|step| (to, step)));
                }
                _ => {}
            }
            for target in input.targets_of(op).filter(|&target| found.contains(target)) {
                if target == head {
                    latches.push(((block, index), turn.clone()));
                    continue;
                }
                let others = starts.entry(target).or_insert_with(|| turn.clone());
                others.counters.retain(|counter| turn.counters.contains(counter));
                if others.cost != turn.cost {
                    return None;
                }
            }
        }
    }
    let [((block, index), turn)] = latches.try_into().ok()?;
    let (_, Op::Jump { edge } | Op::Branch { edge, .. }, _) = input.blocks[block].ops[index] else {
        return None;
    };
    input.edge(edge).uses_fuel.then_some(((block, index), turn))
}

/// The loop may first compute its limit, as in `i < n - 1`, if nothing else needs that.
fn test_at_start(head: usize, found: &Loop, input: &Input) -> Option<Test> {
    let block = &input.blocks[head];
    let leaves = |op| input.targets_of(op).all(|target| !found.contains(target));
    let mut computed = Vec::new();
    for (index, &(_, op, _)) in block.ops.iter().enumerate() {
        let is_steady = |cell| computed.contains(&cell) || !found.writes(cell);
        match op {
            Op::Calculate { to, .. } | Op::Len { to, .. }
                if is_temporary(to) && op.operands().all(|(cell, _)| is_steady(cell)) =>
            {
                computed.push(to);
            }
            Op::Branch { ty, condition, a, b, .. } if ty.is_integer() && leaves(op) => {
                let (_, _, after) = &block.ops[index + 1];
                let sides = [a, b].map(|cell| (cell, is_steady(cell).then_some(Limit::In(cell))));
                let is_needed = computed.iter().any(|&cell| after.holds(cell));
                let test = Test { sides, condition: condition.negated(), skipped: index + 1 };
                return (!is_needed).then_some(test);
            }
            _ => break,
        }
    }
    None
}

fn test_at_end(
    (block, index): Position,
    found: &Loop,
    input: &Input,
    ranges: &[Option<Ranges<'_>>],
) -> Option<Test> {
    let ops = &input.blocks[block].ops;
    let (_, Op::Branch { ty, condition, a, b, .. }, _) = ops[index] else { return None };
    let mut at_latch = ranges[block].clone()?;
    ops[..index].iter().for_each(|&(_, op, _)| at_latch.advance(op));
    let side = |cell| {
        let known = at_latch.of(cell, ty).constant().map(Limit::Known);
        (cell, known.or((!found.writes(cell)).then_some(Limit::In(cell))))
    };
    ty.is_integer().then(|| Test { sides: [a, b].map(side), condition, skipped: 0 })
}
