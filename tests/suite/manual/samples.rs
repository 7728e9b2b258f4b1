//! Each sample, run by the command in its own header.

use std::fs;

use crate::support::Sandbox;

fn mandelbrot(width: i32, height: i32) -> String {
    let cell = |column: i32, row: i32| {
        let x = f64::from(column) * 2.8 / f64::from(width) - 2.1;
        let y = f64::from(row) * 2.4 / f64::from(height) - 1.2;
        let mut re = 0.0_f64;
        let mut im = 0.0_f64;
        let escape = (0..100).position(|_| {
            (re, im) = (re * re - im * im + x, re * im * 2.0 + y);
            re * re + im * im > 4.0
        });
        escape.map_or('#', |turns| if turns >= 6 { '.' } else { ' ' })
    };
    (0..height)
        .flat_map(|row| (0..width).map(move |column| cell(column, row)).chain(['\n']))
        .collect()
}

fn fizzbuzz(number: u32) -> String {
    match (number % 3, number % 5) {
        (0, 0) => "FizzBuzz\n".into(),
        (0, _) => "Fizz\n".into(),
        (_, 0) => "Buzz\n".into(),
        _ => format!("{number}\n"),
    }
}

fn hanoi(disks: u32, from: u32, to: u32) -> String {
    let Some(rest) = disks.checked_sub(1) else { return String::new() };
    let spare = 6 - from - to;
    format!(
        "{}move a disk from {from} to {to}\n{}",
        hanoi(rest, from, spare),
        hanoi(rest, spare, to)
    )
}

fn primes_below(limit: u32) -> String {
    let primes = (2..limit).filter(|number| (2..*number).all(|divisor| number % divisor != 0));
    primes.map(|prime| format!("{prime}\n")).collect()
}

fn sorted_random_numbers(count: usize, seed: u32) -> String {
    let seeds = std::iter::successors(Some(seed), |seed| Some((seed * 75 + 74) % 65537));
    let mut numbers: Vec<_> = seeds.skip(1).take(count).map(|seed| seed % 100).collect();
    numbers.sort_unstable();
    numbers.iter().map(|number| format!("{number} ")).collect::<String>() + "\n"
}

fn dice(count: usize, seed: u32) -> String {
    let next = |&seed: &u32| {
        let seed = seed ^ seed << 13;
        let seed = seed ^ seed >> 17;
        Some(seed ^ seed << 5)
    };
    let seeds = std::iter::successors(Some(seed), next).skip(1).take(count);
    seeds.map(|seed| format!("{} ", (seed >> 1) % 6 + 1)).collect::<String>() + "\n"
}

#[test]
fn each_sample_does_what_it_says() {
    let mut samples = 0;
    for entry in fs::read_dir("samples").unwrap() {
        let path = entry.unwrap().path();
        if path.extension().is_none_or(|extension| extension != "avm") {
            continue;
        }
        let (status, expected) = match path.file_stem().unwrap().to_str().unwrap() {
            "average" => (0, "11.125\n".into()),
            "collatz" => (0, "106239 starts a chain of 354 numbers\n".into()),
            "dice" => (0, dice(10, 2024)),
            "guess" => {
                let answers =
                    ["Too high.", "Please type a number from 1 to 100.", "Too low.", "Right!"]
                        .map(|it| format!("Your guess? {it}\n"));
                (0, "I am thinking of a number from 1 to 100.\n".to_owned() + &answers.concat())
            }
            "statistics" => (0, "count 8, mean 5, deviation 2, from 2 to 9\n".into()),
            "words" => (0, "1 lines, 6 words, 19 bytes\n".into()),
            "gcd" => (0, "21\n".into()),
            "fizzbuzz" => (0, (1..=15).map(fizzbuzz).collect()),
            "hanoi" => (0, hanoi(3, 1, 3)),
            "hello" => (0, "Hello! 6 * 7 = 42\n".into()),
            "loan" => {
                let debts = [810.0, 618.1, 424.28, 228.52, 30.81];
                (0, debts.map(|debt| format!("still owed: {debt}\n")).concat() + "paid off\n")
            }
            "sieve" => (0, primes_below(50)),
            "sort" => (0, sorted_random_numbers(10, 7)),
            "mandelbrot" => (0, mandelbrot(72, 24)),
            "overflow" => (1, "200\n".into()),
            "primes" => (0, primes_below(30)),
            other => panic!("the sample {other} needs its output here"),
        };
        let source = fs::read_to_string(&path).unwrap();
        let sandbox = Sandbox::with(&[(path.to_str().unwrap(), &source)]);
        let command = source.lines().find_map(|line| line.strip_prefix(";     ")).unwrap();
        // The game is played by hand, so its command has no input.
        let (input, command) =
            command.split_once(" | ").unwrap_or(("echo 50\n4r\n25\n38", command));
        let finished = sandbox.pipe(command, format!("{}\n", &input["echo ".len()..]));
        assert_eq!(finished.says(status, &[]).stdout, expected, "{command}");
        sandbox.run(&format!("avmc --check --deny-warnings {}", path.display())).prints("");
        samples += 1;
    }
    assert_eq!(samples, 16, "a sample that is listed here is missing");
}

#[test]
fn the_benchmark_programs_give_their_published_answers() {
    for (name, n, published) in [
        ("nbody", 1000, &[-0.169_075_164, -0.169_087_605][..]),
        ("spectral", 100, &[1.274_219_991]),
        ("fannkuch", 7, &[228.0, 16.0]),
        ("queens", 8, &[92.0]),
        ("ackermann", 1, &[2045.0]),
    ] {
        let source = fs::read_to_string(format!("benches/programs/{name}.avm")).unwrap();
        let finished = Sandbox::with(&[("p.avm", &source)]).run(&format!("avm p.avm --set n={n}"));
        let round = |word: &str| (word.parse::<f64>().unwrap() * 1e9).round() / 1e9;
        let printed: Vec<_> = finished.says(0, &[]).stdout.split_whitespace().map(round).collect();
        assert_eq!(printed, published, "{name}");
    }
}
