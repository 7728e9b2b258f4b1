//! Loops that lowering and compiling cannot win, to show how little they lose.

/// Each name and source. Their running time is in proportion to `scale`.
pub fn loops(scale: u32) -> [(&'static str, String); 3] {
    let huge: String = (0..50_000).map(arithmetic).collect();
    let small = |label| repeat(label, 20 * scale, &arithmetic(label));
    let changing: String = (0..15).map(change_type).collect();
    [
        ("huge", repeat(0, 10 * scale, &huge)),
        ("many-small", (0..10_000).map(small).collect()),
        ("changing-types", repeat(0, 20_000 * scale, &changing)),
    ]
    .map(|(name, source)| (name, source + "exit"))
}

fn repeat(label: usize, turns: u32, body: &str) -> String {
    format!(
        "push int32(0)\nstore i\nl{label}:\n{body}load i\npush int8(1)\nadd\ndup\nstore i\n\
         push int32({turns})\njlt l{label}\n"
    )
}

fn arithmetic(n: usize) -> String {
    format!("load i\npush int32({n})\nadd\npush int8(3)\nmul\npush int8(7)\nmod\nstore x\n")
}

/// One bit of the counter picks the type of one register.
fn change_type(bit: u32) -> String {
    format!(
        "push int8(1)\nload i\npush int32({})\ndiv\npush int8(2)\nmod\npush int8(0)\njeq s{bit}\n\
         push float(2)\nmul\ns{bit}: store r{bit}\n",
        1 << bit
    )
}
