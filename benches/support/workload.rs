//! Large straight-line programs. The order of their instructions is random, since a pattern would
//! flatter the branch predictor.

use fastrand::Rng;
use shared::Type;

pub const ONLY_INT32: &[Type] = &[Type::Int32];

/// What is known of a value on the stack: enough to pick operations that cannot trap.
#[derive(Clone, Copy)]
struct Bound {
    ty: Type,
    magnitude: f64,
    is_literal: bool,
    /// The operations behind it. Few keep a real from creeping toward zero.
    operations: u32,
}

fn push(rng: &mut Rng, types: &[Type], text: &mut String) -> Bound {
    let ty = types[rng.usize(..types.len())];
    let whole = rng.u32(1..if matches!(ty, Type::Int16 | Type::Int32) { 1000 } else { 100 });
    let cents = if ty.is_integer() { String::new() } else { format!(".{:02}", rng.u32(..100)) };
    text.push_str(&format!("push {ty}({whole}{cents})\n"));
    Bound {
        ty,
        magnitude: f64::from(whole + u32::from(!ty.is_integer())),
        is_literal: true,
        operations: 0,
    }
}

/// Arithmetic on values of these types, then `dump` and `exit`.
pub fn arithmetic(types: &[Type], instructions: usize) -> String {
    let (mut rng, mut text, mut stack) = (Rng::with_seed(1), String::new(), Vec::<Bound>::new());
    for _ in 2..instructions {
        let operands = stack.last_chunk().copied().filter(|_| stack.len() == 12 || rng.bool());
        let Some([left, right]) = operands else {
            stack.push(push(&mut rng, types, &mut text));
            continue;
        };
        // Only a literal is sure not to be zero.
        let (mnemonic, magnitude) = match rng.u8(..if right.is_literal { 5 } else { 3 }) {
            0 => ("add\n", left.magnitude + right.magnitude),
            1 => ("sub\n", left.magnitude + right.magnitude),
            2 => ("mul\n", left.magnitude * right.magnitude),
            3 => ("div\n", left.magnitude),
            _ => ("mod\n", right.magnitude),
        };
        let (ty, operations) = (left.ty.max(right.ty), left.operations + right.operations + 1);
        let limit = if ty.is_integer() { ty.largest().to_f64() } else { 1e9 };
        let (mnemonic, result) = if magnitude <= limit && operations <= 8 {
            (mnemonic, Bound { ty, magnitude, is_literal: false, operations })
        } else {
            ("pop\n", Bound { is_literal: false, ..left })
        };
        text.push_str(mnemonic);
        stack.splice(stack.len() - 2.., [result]);
    }
    text + "dump\nexit\n"
}

/// A stack of 100 values of all types, dumped again and again as its top changes.
pub fn dumps(instructions: usize) -> String {
    let (mut rng, mut text) = (Rng::with_seed(1), String::new());
    for _ in 0..100 {
        push(&mut rng, Type::ALL, &mut text);
    }
    for _ in 0..(instructions - 101) / 3 {
        text.push_str("pop\n");
        push(&mut rng, Type::ALL, &mut text);
        text.push_str("dump\n");
    }
    text + "exit\n"
}

/// The same program for `dc`. Its results are the same only for integers.
pub fn for_dc(source: &str) -> String {
    let lines = source.lines().map(|line| match line {
        "add" => "+",
        "sub" => "-",
        "mul" => "*",
        "div" => "/",
        "mod" => "%",
        "pop" => "s_",
        "dump" => "f",
        _ => line.split(['(', ')']).nth(1).unwrap_or_default(),
    });
    lines.flat_map(|line| [line, "\n"]).collect()
}
