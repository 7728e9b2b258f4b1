//! `--random`: generated programs that favour edge values.

use fastrand::Rng;
use shared::internal::exact_operand;
use shared::{Operand, Type};

use crate::cases::Case;
use crate::diagnosis::specimen::open_question;
use crate::oracle::{Expected, Step};
use crate::program::{CORE_TYPES, Input, pushes};

/// The result of every program stays in memory until the report is written.
pub const MAX_PROGRAMS: u32 = 1_000_000;

const RULE: &str = "Arithmetic gives `second op top` in the more precise type, or else an error.";
const OPEN_RULE: &str = "A real is rounded to the nearest value of its type, up to the largest.";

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
    let lines = generate(seed);
    let is_open = is_open(&run(&lines));
    Case {
        rule: if is_open { OPEN_RULE } else { RULE }.into(),
        program: lines + "dump\nexit\n",
        inputs: vec![Input::File, Input::Stdin],
        is_open,
        ..label(number)
    }
}

fn run(lines: &str) -> Expected {
    Expected::briefly(&format!("{lines}exit\n"), Input::File)
}

/// Returns whether a correct implementation of the assignment might get another result.
fn is_open(expected: &Expected) -> bool {
    let is_held_exactly = |value: Operand| {
        let number = value.to_f64();
        value.ty().is_integer() || number.abs() < 1000.0 && (number * 8.0).fract() == 0.0
    };
    expected.steps.iter().any(|step| open_question(step).is_some())
        || !expected.steps.iter().filter_map(Step::result).all(is_held_exactly)
}

/// Most programs keep to what the assignment decides, and most lines to what succeeds.
fn generate(seed: u64) -> String {
    const BARE: [&str; 6] = ["add\n", "sub\n", "mul\n", "div\n", "mod\n", "pop\n"];
    let mut rng = Rng::with_seed(seed);
    let mut may_be_open = rng.u8(..5) == 0;
    let length = rng.usize(3..=20);
    let mut lines = String::new();
    // Crashes are most common where two extreme values meet, which is rare by chance.
    if rng.u8(..4) == 0 {
        let ty = CORE_TYPES[rng.usize(..3)];
        let small =
            exact_operand(ty, [-1.0, -1.0, 0.0, 1.0][rng.usize(..4)]).unwrap_or(ty.largest());
        let edge = if rng.u8(..3) == 0 { ty.largest() } else { ty.lowest() };
        lines = pushes(&[edge, small]) + BARE[rng.usize(..5)];
    }
    let mut so_far = run(&lines);
    may_be_open |= is_open(&so_far);
    while lines.lines().count() < length && so_far.error.is_none() {
        let depth = so_far.steps.last().map_or(0, |exit| exit.depth);
        let longer = if rng.usize(..=depth) == 0 || depth < 2 {
            lines.clone() + &pushes(&[value(&mut rng, may_be_open)])
        } else {
            lines.clone() + BARE[rng.usize(..BARE.len())]
        };
        let next = run(&longer);
        if (may_be_open || !is_open(&next)) && (next.error.is_none() || rng.u8(..3) == 0) {
            lines = longer;
            so_far = next;
        }
    }
    lines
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
