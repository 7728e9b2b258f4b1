//! How long `avm-debug` takes to run 100,000,000 instructions, and then to step back. It measures
//! from the key to the answer on a real pseudo-terminal: `cargo bench --bench debugger`.

#![expect(clippy::unwrap_used, reason = "it shares the terminal of the tests, which panics")]

mod support;

#[cfg(unix)]
#[expect(dead_code, reason = "the tests use the rest")]
#[path = "../tests/suite/support"]
mod test_support {
    pub mod sandbox;
    pub mod terminal;
}

/// Each round has 10 instructions, and sets an element of an array of `length` times 4 bytes.
#[cfg(unix)]
const PROGRAM: &str = "load length\npush int32(0)\nalloc items\npush int32(0)\nagain:\n\
    dup\nload length\nmod\nover\nput items\npush int8(1)\nadd\ndup\nload rounds\njlt again\nexit\n";

#[cfg(unix)]
fn main() {
    use std::time::Instant;

    use test_support::sandbox::Sandbox;
    use test_support::terminal::Terminal;

    const STEPS_BACK: u64 = 50;
    let (rounds, lengths): (u64, &[u64]) = match support::is_dry_run() {
        true => (100, &[100]),
        false => (10_000_000, &[1000, 200_000, 25_000_000, 250_000_000]),
    };
    let sandbox = Sandbox::with(&[("p.avm", PROGRAM)]);
    println!("{:>14} {:>10} {:>18}", "array (bytes)", "c (s)", "slowest u (ms)");
    for length in lengths {
        let script = format!("exec avm-debug p.avm --set rounds={rounds} --set length={length}");
        let mut terminal = Terminal::open(&sandbox, &script);
        terminal.wait_for("? help");
        let mut time = |key: &str, step: u64| {
            let start = Instant::now();
            let status = format!("Step {step} ");
            let has_arrived = |it: &Terminal| it.text().replace(',', "").contains(&status);
            terminal.send(key).wait_until(&status, has_arrived);
            start.elapsed().as_secs_f64()
        };
        let end = rounds * 10 + 5;
        let forward = time("c", end);
        let back = (1..=STEPS_BACK).map(|count| time("u", end - count)).fold(0.0, f64::max);
        println!("{:>14} {forward:>10.2} {:>18.1}", length * 4, back * 1000.0);
    }
}

#[cfg(not(unix))]
fn main() {}
