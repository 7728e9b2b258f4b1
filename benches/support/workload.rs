//! Large straight-line programs. The order of their instructions is random, since a pattern would
//! flatter the branch predictor.

use fastrand::Rng;
use shared::Type;

/// The types of the assignment, which every other VM has too.
pub const CORE_TYPES: &[Type] = &[Type::Int8, Type::Int16, Type::Int32, Type::Float, Type::Double];

/// Each name and source, with this many instructions.
pub fn straight_line(instructions: usize) -> [(&'static str, String); 9] {
    let int = arithmetic(&[Type::Int32], instructions);
    let commented = int.lines().zip(1..).map(|(line, number)| format!("{line} ; step {number}\n"));
    [
        ("data", data(instructions)),
        ("dot", dot(instructions)),
        ("digits", digits(instructions)),
        ("tests", tests(instructions)),
        ("exercises", exercises(instructions)),
        ("deep", deep(instructions)),
        ("int-comments", commented.collect()),
        ("mixed", arithmetic(CORE_TYPES, instructions)),
        ("int", int),
    ]
}

/// One running total over literals that nearly all differ, as a script writes it from measurements.
pub fn data(instructions: usize) -> String {
    let mut rng = Rng::with_seed(1);
    let mut text = String::from("push double(0.0)\n");
    // The product of all factors stays near 1, so the first term counts as much as the last.
    let mut product = 1.0;
    for _ in 0..(instructions - 3) / 2 {
        let fraction = rng.f64();
        let sum = if rng.bool() { "add" } else { "sub" };
        text += &match rng.u8(..100) {
            0..30 => {
                let factor = 1.0 + fraction;
                let grows = product < 1.0;
                product = if grows { product * factor } else { product / factor };
                format!("push double({factor:.7})\n{}\n", if grows { "mul" } else { "div" })
            }
            30..55 => format!("push int32({})\n{sum}\n", rng.u32(1..10_000_000)),
            55..70 => format!("push float({:.3})\n{sum}\n", fraction * 9999.0),
            _ => format!("push double({:.4})\n{sum}\n", fraction * 999_999.0),
        };
    }
    text + "dump\nexit\n"
}

/// This many pieces, and then `dump` and `exit`.
fn pieces(start: &str, count: usize, mut piece: impl FnMut(&mut Rng, usize) -> String) -> String {
    let mut rng = Rng::with_seed(1);
    let body: String = (0..count).map(|index| piece(&mut rng, index)).collect();
    format!("{start}\n{body}dump\nexit\n")
}

/// A dot product.
fn dot(instructions: usize) -> String {
    pieces("push double(0.0)", instructions / 4, |rng, _| {
        format!(
            "push double({:.5})\npush double({:.6})\nmul\nadd\n",
            rng.f64() * 200.0 - 100.0,
            rng.f64() * 10.0
        )
    })
}

/// A sum of reals with all their digits, as Python prints them.
fn digits(instructions: usize) -> String {
    pieces("push double(0.0)", instructions / 2, |rng, _| {
        format!("push double({:?})\nadd\n", 1.0 + rng.f64() * 999.0)
    })
}

/// A test file: two literals, an operation, `assert` and `pop`.
fn tests(instructions: usize) -> String {
    pieces("push int8(1)", instructions / 5, |rng, _| {
        let [a, b] = [(); 2].map(|()| rng.i32(1..=40_000));
        let cases =
            [("add", a + b), ("sub", a - b), ("mul", a * b), ("div", a / b), ("mod", a % b)];
        let (mnemonic, result) = cases[rng.usize(..cases.len())];
        format!("push int32({a})\npush int32({b})\n{mnemonic}\nassert int32({result})\npop\n")
    })
}

/// The same as a teacher lays it out, with headings, indentation and empty lines.
fn exercises(instructions: usize) -> String {
    pieces("push int8(1)", instructions / 7, |rng, index| {
        let price = f32::from(rng.u8(1..100)) / 4.0;
        let count = rng.u8(1..100);
        let total = price * f32::from(count);
        format!(
            "; exercise {index}\n    push float({price:.2})\n    push int16({count}) ; how many\n    mul\n    \
             assert float({total:.2})\n    pop\n\n"
        )
    })
}

/// All the values first, and then all the additions.
fn deep(instructions: usize) -> String {
    let half = instructions / 2;
    pieces("push int32(0)", 2 * half, |rng, index| match index < half {
        true => format!("push int32({})\n", rng.i32(-4000..=4000)),
        false => "add\n".into(),
    })
}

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
    let mut rng = Rng::with_seed(1);
    let mut text = String::new();
    let mut stack = Vec::<Bound>::new();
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
        let ty = left.ty.max(right.ty);
        let operations = left.operations + right.operations + 1;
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
    let mut rng = Rng::with_seed(1);
    let mut text = String::new();
    for _ in 0..100 {
        push(&mut rng, CORE_TYPES, &mut text);
    }
    for _ in 0..(instructions - 101) / 3 {
        text.push_str("pop\n");
        push(&mut rng, CORE_TYPES, &mut text);
        text.push_str("dump\n");
    }
    text + "exit\n"
}

/// The same program for `dc`, which keeps this many decimals in a quotient.
pub fn for_dc(source: &str, decimals: u8) -> String {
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
    lines.fold(format!("{decimals}k\n"), |script, line| script + line + "\n")
}
