//! `--random`: generated programs that favour edge values.

use fastrand::Rng;
use shared::internal::{Opcode, Operation, exact_operand};
use shared::{ArithmeticError, Operand, Type};

use crate::cases::Case;
use crate::program::CORE_TYPES;
use crate::program::{Input, pushes};

/// The result of every program stays in memory until the report is written.
pub const MAX_PROGRAMS: u32 = 1_000_000;

const RULE: &str = "Arithmetic gives `second op top` in the more precise type, or else an error.";
const OPEN_RULE: &str = "A real is rounded to the nearest value of its type, up to the largest.";

/// An instruction. A program is some of these, then `dump` and `exit`.
#[derive(Clone, Copy)]
enum Step {
    Push(Operand),
    Bare(Opcode),
}

/// Returns a seed for each program of a run.
pub fn seeds(count: usize, seed: u64) -> Vec<u64> {
    let mut rng = Rng::with_seed(seed);
    (0..count).map(|_| rng.u64(..)).collect()
}

/// Returns a case that has only its name, which costs nothing to make.
pub fn label(number: usize) -> Case {
    Case { group: "random".into(), name: number.to_string(), ..Case::default() }
}

pub fn case(number: usize, seed: u64) -> Case {
    let steps = generate(seed);
    let is_open = Model::after(&steps).is_open;
    let lines = steps.iter().map(|&step| match step {
        Step::Push(value) => pushes(&[value]),
        Step::Bare(opcode) => format!("{opcode}\n"),
    });
    Case {
        rule: if is_open { OPEN_RULE } else { RULE }.into(),
        program: lines.chain(["dump\nexit\n".into()]).collect(),
        inputs: vec![Input::File, Input::Stdin],
        is_open,
        ..label(number)
    }
}

/// The state after some steps.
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
            Step::Push(value) => {
                self.is_open |= !value.ty().is_integer() && !is_short(value.to_f64());
                self.stack.push(value);
            }
            Step::Bare(opcode) if self.stack.len() < opcode.inputs() => self.has_stopped = true,
            Step::Bare(opcode) => {
                let operands = self.stack.split_off(self.stack.len() - opcode.inputs());
                if let (Some(operation), &[left, right]) =
                    (opcode.binary_operation(), &operands[..])
                {
                    let result = operation.apply(left, right);
                    self.is_open |= is_open(operation, left, right);
                    self.has_stopped = result.is_err();
                    self.stack.extend(result);
                }
            }
        }
        self
    }
}

/// Returns whether every implementation holds and prints this real exactly.
fn is_short(value: f64) -> bool {
    value.abs() < 1000.0 && (value * 8.0).fract() == 0.0
}

/// Returns whether a correct implementation of the assignment might get another result.
fn is_open(operation: Operation, left: Operand, right: Operand) -> bool {
    let ty = left.ty().max(right.ty());
    let a = left.to_f64();
    let b = right.to_f64();
    match (operation, operation.apply(left, right)) {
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
    let mut may_be_open = rng.u8(..5) == 0;
    let length = rng.usize(3..=20);
    let mut steps = Vec::new();
    let mut model = Model::default();
    // Crashes are most common where two extreme values meet, which is rare by chance.
    if rng.u8(..4) == 0 {
        let ty = CORE_TYPES[rng.usize(..3)];
        let small =
            exact_operand(ty, [-1.0, -1.0, 0.0, 1.0][rng.usize(..4)]).unwrap_or(ty.largest());
        let edge = if rng.u8(..3) == 0 { ty.largest() } else { ty.lowest() };
        steps = vec![Step::Push(edge), Step::Push(small), Step::Bare(BARE[rng.usize(..5)])];
        model = Model::after(&steps);
        may_be_open |= model.is_open;
    }
    while steps.len() < length && !model.has_stopped {
        let step = if rng.usize(..=model.stack.len()) == 0 || model.stack.len() < 2 {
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
    let ty = CORE_TYPES[rng.usize(..CORE_TYPES.len())];
    let edge = if may_be_open || ty.is_integer() { ty } else { Type::Int8 };
    let lowest = edge.lowest().to_f64();
    let largest = edge.largest().to_f64();
    let fraction = if ty.is_integer() { 0.0 } else { f64::from(rng.u8(..4)) / 4.0 };
    let number = match rng.u8(..10) {
        0 => lowest,
        1 => largest,
        2 => [lowest + 1.0, largest - 1.0, (largest / 2.0).ceil()][rng.usize(..3)],
        3 if ty.is_integer() => largest.sqrt().ceil(),
        3..=6 => f64::from(rng.i8(-1..=2)),
        _ => f64::from(rng.i8(-20..=100)) + fraction,
    };
    exact_operand(ty, number).unwrap_or(ty.largest())
}
