//! Pairs of programs that do about the same work: a plain one, and one with a twist. A user expects
//! the two to take about the same time.

/// A name, and what writes the plain or the twisted program for about this many `mix`es.
type Pair = (&'static str, fn(bool, usize) -> String);

pub const PAIRS: &[Pair] = &[
    ("a function has 60 callers", many_callers),
    ("a print in 32 turns", |is_twisted, work| {
        rarely(is_twisted, work, "push int8(46)\nprint\npop")
    }),
    ("an `alloc` in 32 turns", |is_twisted, work| {
        rarely(is_twisted, work, "push int8(8)\nload x\nalloc a")
    }),
    ("10 unread registers change type", unread_types),
    ("8 registers that are read change type", read_types),
    ("a loop of 8,000 instructions", |is_twisted, work| {
        long_loop(if is_twisted { 1000 } else { 2 }, work)
    }),
    ("a loop of 40,000 instructions", |is_twisted, work| {
        long_loop(if is_twisted { 5000 } else { 2 }, work)
    }),
    ("500 functions", many_functions),
    ("calls 6 deep", deep_calls),
    ("100 loops in a loop", |is_twisted, work| {
        many_loops(if is_twisted { 100 } else { 2 }, 1000, work)
    }),
    ("50 loops in a row", |is_twisted, work| many_loops(if is_twisted { 50 } else { 2 }, 1, work)),
    ("500 loops in a row", |is_twisted, work| {
        many_loops(if is_twisted { 500 } else { 2 }, 1, work)
    }),
    ("100 registers", many_registers),
    ("`pow` for a square", |is_twisted, work| {
        sum_of_reals(if is_twisted { "push int8(2)\npow" } else { "dup\nmul" }, work)
    }),
    ("`mod` of reals, against `div`", |is_twisted, work| {
        sum_of_reals(
            if is_twisted { "push double(6.3)\nmod" } else { "push double(6.3)\ndiv" },
            work,
        )
    }),
    ("half of all products are 0", |is_twisted, work| {
        let least = u8::from(!is_twisted);
        let factor = format!("load x\npush int16(256)\nand\npush int8({least})\nadd");
        sum_of_reals(&format!("{}{factor}\nmul", mix(9)), work)
    }),
];

fn each(count: usize, lines: impl Fn(usize) -> String) -> String {
    (0..count).map(lines).collect()
}

fn repeat(label: &str, counter: &str, turns: usize, body: &str) -> String {
    format!(
        "push int32(0)\nstore {counter}\n{label}:\n{body}\nload {counter}\npush int32(1)\nadd\ndup\n\
         store {counter}\npush int32({turns})\njlt {label}\n"
    )
}

/// The unit of work. It changes the register `x`.
fn mix(variant: usize) -> String {
    let factor = 3 + 2 * variant;
    format!(
        "load x\npush int32({factor})\nmul\npush int32(7)\nadd\npush int32(65535)\nand\nstore x\n"
    )
}

fn whole(body: &str, functions: &str) -> String {
    format!("push int32(1)\nstore x\n{body}load x\ndump\nexit\n{functions}")
}

fn in_loop(turns: usize, body: &str, functions: &str) -> String {
    whole(&repeat("top", "i", turns, body), functions)
}

/// `term` changes a real that grows with each turn.
fn sum_of_reals(term: &str, work: usize) -> String {
    let body = format!("load i\npush double(0.7)\nmul\n{term}\nadd");
    format!("push double(0)\n{}", in_loop(work, &body, ""))
}

fn many_callers(is_twisted: bool, work: usize) -> String {
    let callers = if is_twisted { 60 } else { 2 };
    let test =
        |k| format!("load x\npush int32(7000{k})\njlt f{k}\npush int32(0)\nstore x\nf{k}:\n");
    in_loop(
        work / callers,
        &"call f\n".repeat(callers),
        &format!("f:\n{}{}ret", each(12, test), mix(9)),
    )
}

fn rarely(is_twisted: bool, work: usize, twist: &str) -> String {
    let rare = if is_twisted { twist } else { "load x\nstore y" };
    let body =
        format!("{}load i\npush int8(31)\nand\npush int8(0)\njne skip\n{rare}\nskip:", mix(9));
    in_loop(work, &body, "")
}

/// Each bit of `counter` picks the value of one register.
fn flips(is_twisted: bool, counter: &str, registers: usize) -> String {
    let other = if is_twisted { "double(2)" } else { "int32(2)" };
    each(registers, |k| {
        format!(
            "push int32(1)\nstore r{k}\nload {counter}\npush int32({})\nand\npush int8(0)\njeq s{k}\n\
             push {other}\nstore r{k}\ns{k}:\n",
            1 << k
        )
    })
}

fn unread_types(is_twisted: bool, work: usize) -> String {
    in_loop(2048, &(flips(is_twisted, "i", 10) + &repeat("inner", "j", work / 2048, &mix(9))), "")
}

fn read_types(is_twisted: bool, work: usize) -> String {
    let sum = each(8, |k| format!("load r{k}\nadd\n"));
    let body = format!("{}{sum}{}", flips(is_twisted, "i", 8), mix(9));
    format!("push double(0)\n{}", in_loop(work / 5, &body, ""))
}

fn long_loop(length: usize, work: usize) -> String {
    in_loop(work / length, &each(length, mix), "")
}

fn many_functions(is_twisted: bool, work: usize) -> String {
    let count = if is_twisted { 500 } else { 2 };
    let calls = each(count, |k| format!("call f{k}\n"));
    in_loop(work / count, &calls, &each(count, |k| format!("f{k}:\n{}ret\n", mix(k))))
}

fn deep_calls(is_twisted: bool, work: usize) -> String {
    let depth = if is_twisted { 5 } else { 0 };
    let callers = each(depth, |k| format!("f{k}:\ncall f{}\nret\n", k + 1));
    in_loop(work, "call f0", &format!("{callers}f{depth}:\n{}ret", mix(9)))
}

fn many_loops(count: usize, rounds: usize, work: usize) -> String {
    in_loop(
        rounds,
        &each(count, |k| repeat(&format!("l{k}"), "j", work / rounds / count, &mix(k))),
        "",
    )
}

fn many_registers(is_twisted: bool, work: usize) -> String {
    let count = if is_twisted { 100 } else { 4 };
    let fill = each(count, |k| format!("push int32(1)\nstore r{k}\n"));
    fill + &in_loop(work / count, &each(count, |k| mix(9).replace(" x", &format!(" r{k}"))), "")
}
