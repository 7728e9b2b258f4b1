//! `--random`: generated programs that favour edge values, and shrinking the ones that differ.

use avm_cli::Failure;
use fastrand::Rng;
use shared::internal::instruction::Opcode;
use shared::internal::operand::{Operation, RawOperand};
use shared::{ArithmeticError, Operand, Type};

use crate::foreign::Foreign;
use crate::schedule::in_parallel;
use crate::script::Route;
use crate::verdict::{CaseResult, Symptom, Verdict};

const RULE: &str = "A literal holds its value, and arithmetic gives `second op top` in the more precise type, or else an error.";

/// An instruction. A program is some of these, then `dump` and `exit`.
#[derive(Clone, Copy)]
enum Step {
    Push(Operand),
    Bare(Opcode),
}

pub fn compare(foreign: &Foreign, count: u32, seed: u64) -> Result<Vec<CaseResult>, Failure> {
    let mut seeds = Rng::with_seed(seed);
    let seeds: Vec<_> = (0..count).map(|_| seeds.u64(..)).collect();
    let verdicts = in_parallel(&seeds, |&seed| {
        if foreign.has_hung_too_often() {
            Ok(Verdict::Skipped)
        } else {
            try_out(foreign, &generate(seed))
        }
    })?;
    let chosen = worth_shrinking(&verdicts);
    let shrunk = in_parallel(&chosen, |&at| shrink(foreign, generate(seeds[at]), &verdicts[at]))?;

    let outcome = |(verdict, number): (Verdict, u32)| {
        let (group, name) = ("random".into(), number.to_string());
        CaseResult { group, name, rule: RULE.into(), verdict, is_shown: false }
    };
    let mut outcomes: Vec<_> = verdicts.into_iter().zip(1..).map(outcome).collect();
    for (at, smaller) in chosen.into_iter().zip(shrunk) {
        outcomes[at].is_shown = true;
        if let Some(smaller) = smaller {
            outcomes[at].verdict = smaller;
        }
    }
    Ok(outcomes)
}

/// Whether it is a failure, and the symptom.
fn kind(verdict: &Verdict) -> Option<(bool, Symptom)> {
    Some((matches!(verdict, Verdict::Failed(_)), verdict.difference()?.symptom))
}

/// The first few differences of each kind. Shrinking takes many runs, and later ones tend to have
/// the same cause.
fn worth_shrinking(verdicts: &[Verdict]) -> Vec<usize> {
    let mut chosen: Vec<usize> = Vec::new();
    for (at, verdict) in verdicts.iter().enumerate() {
        let most = match kind(verdict) {
            None => continue,
            Some((false, _) | (_, Symptom::Hang)) => 1,
            Some(_) => 4,
        };
        if chosen.iter().filter(|&&other| kind(&verdicts[other]) == kind(verdict)).count() < most {
            chosen.push(at);
        }
    }
    chosen
}

fn try_out(foreign: &Foreign, steps: &[Step]) -> Result<Verdict, Failure> {
    let line = |step: &Step| match *step {
        Step::Push(value) if value.ty().is_integer() || value.to_string().contains('.') => {
            format!("push {}", value.literal())
        }
        Step::Push(value) => format!("push {}({value}.0)", value.ty()),
        Step::Bare(opcode) => opcode.to_string(),
    };
    let lines: Vec<_> = steps.iter().map(line).chain(["dump".into(), "exit".into()]).collect();
    foreign.compare(&lines, &[Route::File, Route::Stdin], Model::after(steps).is_open)
}

/// The verdict on the smallest program found that differs in the same way, if any is smaller.
fn shrink(
    foreign: &Foreign,
    mut steps: Vec<Step>,
    original: &Verdict,
) -> Result<Option<Verdict>, Failure> {
    let mut best = None;
    'smaller: loop {
        for candidate in simplifications(&steps) {
            let verdict = try_out(foreign, &candidate)?;
            if kind(&verdict) == kind(original) {
                (steps, best) = (candidate, Some(verdict));
                continue 'smaller;
            }
        }
        return Ok(best);
    }
}

/// Shorter programs, the boldest first: one operation alone on the values that it had; then the
/// program with a stretch cut out.
fn simplifications(steps: &[Step]) -> Vec<Vec<Step>> {
    let alone = (0..steps.len()).filter_map(|at| {
        let &[second, top] = Model::after(&steps[..at]).stack.last_chunk()?;
        matches!(steps[at], Step::Bare(_))
            .then(|| vec![Step::Push(second), Step::Push(top), steps[at]])
    });
    let cut = [steps.len() / 2, 2, 1].into_iter().flat_map(|length| {
        (length..=steps.len())
            .rev()
            .map(move |end| [&steps[..end - length], &steps[end..]].concat())
    });
    alone.chain(cut).filter(|candidate| candidate.len() < steps.len()).collect()
}

/// A run of some steps, as far as it matters for fairness.
#[derive(Clone, Default)]
struct Model {
    stack: Vec<Operand>,
    has_stopped: bool,
    /// Whether the assignment leaves any result so far open.
    is_open: bool,
}

impl Model {
    fn after(steps: &[Step]) -> Self {
        steps.iter().fold(Self::default(), |model, &step| model.then(step))
    }

    fn then(mut self, step: Step) -> Self {
        match step {
            _ if self.has_stopped => {}
            Step::Push(value) => self.stack.push(value),
            Step::Bare(opcode) if self.stack.len() < opcode.inputs() => self.has_stopped = true,
            Step::Bare(opcode) => {
                let operands = self.stack.split_off(self.stack.len() - opcode.inputs());
                if let (Some(operation), &[left, right]) = (opcode.operation(), &operands[..]) {
                    let result = operation.apply(left, right);
                    self.is_open |= is_open(operation, left, right, result);
                    self.has_stopped = result.is_err();
                    self.stack.extend(result);
                }
            }
        }
        self
    }
}

/// Whether a sound implementation of the assignment might get something else.
fn is_open(
    operation: Operation,
    left: Operand,
    right: Operand,
    result: Result<Operand, ArithmeticError>,
) -> bool {
    let ty = left.ty().max(right.ty());
    let (a, b) = (left.to_f64(), right.to_f64());
    // Values often pass through text, so only short ones are sure to come out as they went in.
    let is_short = |value: f64| value.abs() < 1000.0 && (value * 8.0).fract() == 0.0;
    match (operation, result) {
        (_, Err(ArithmeticError::DivisionByZero)) => false,
        (Operation::Mod, _) => !ty.is_integer() || a < 0.0 || b < 0.0,
        (Operation::Div, _) if ty.is_integer() => (a < 0.0 || b < 0.0) && a % b != 0.0,
        _ if ty.is_integer() => false,
        (_, Ok(result)) => ![a, b, result.to_f64()].into_iter().all(is_short),
        (_, Err(_)) => true,
    }
}

/// Most programs keep to what the assignment decides, and most steps to what succeeds.
fn generate(seed: u64) -> Vec<Step> {
    const BARE: [Opcode; 6] =
        [Opcode::Add, Opcode::Sub, Opcode::Mul, Opcode::Div, Opcode::Mod, Opcode::Pop];
    let mut rng = Rng::with_seed(seed);
    let (mut may_be_open, length) = (rng.u8(..5) == 0, rng.usize(3..=20));
    let (mut steps, mut model) = (Vec::new(), Model::default());
    // Two extremes seldom meet by chance, and that is where crashes live.
    if rng.u8(..4) == 0 {
        let ty = Type::ALL[rng.usize(..3)];
        let small =
            Operand::exactly(ty, [-1.0, -1.0, 0.0, 1.0][rng.usize(..4)]).unwrap_or(ty.largest());
        let edge = if rng.u8(..3) == 0 { ty.largest() } else { ty.lowest() };
        steps = vec![Step::Push(edge), Step::Push(small), Step::Bare(BARE[rng.usize(..5)])];
        model = Model::after(&steps);
        may_be_open |= model.is_open;
    }
    while steps.len() < length && !model.has_stopped {
        let step = if rng.usize(..=model.stack.len()) < 1 || model.stack.len() < 2 {
            Step::Push(value(&mut rng, may_be_open))
        } else {
            Step::Bare(BARE[rng.usize(..BARE.len())])
        };
        let next = model.clone().then(step);
        if (may_be_open || !next.is_open) && (!next.has_stopped || rng.u8(..3) == 0) {
            steps.push(step);
            model = next;
        }
    }
    steps
}

fn value(rng: &mut Rng, may_be_open: bool) -> Operand {
    let ty = Type::ALL[rng.usize(..Type::ALL.len())];
    let edge = if may_be_open || ty.is_integer() { ty } else { Type::Int8 };
    let (lowest, largest) = (edge.lowest().to_f64(), edge.largest().to_f64());
    let fraction = if ty.is_integer() { 0.0 } else { f64::from(rng.u8(..4)) / 4.0 };
    let number = match rng.u8(..10) {
        0 => lowest,
        1 => largest,
        2 => [lowest + 1.0, largest - 1.0, (largest / 2.0).ceil()][rng.usize(..3)],
        3 if ty.is_integer() => largest.sqrt().ceil(),
        3..=6 => f64::from(rng.i8(-1..=2)),
        _ => f64::from(rng.i8(-20..=100)) + fraction,
    };
    Operand::exactly(ty, number).unwrap_or(ty.largest())
}
