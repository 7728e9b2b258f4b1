//! Each sample, run by the command in its own header.

use std::fs;

use crate::support::Sandbox;

fn mandelbrot(width: i32, height: i32) -> String {
    let cell = |column: i32, row: i32| {
        let x = f64::from(column) * 2.8 / f64::from(width) - 2.1;
        let y = f64::from(row) * 2.4 / f64::from(height) - 1.2;
        let (mut re, mut im) = (0.0_f64, 0.0_f64);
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

#[test]
fn each_sample_does_what_it_says() {
    for entry in fs::read_dir("samples").unwrap() {
        let path = entry.unwrap().path();
        if path.extension().is_none_or(|extension| extension != "avm") {
            continue;
        }
        let (status, expected) = match path.file_stem().unwrap().to_str().unwrap() {
            "average" => (0, "11.125\n".into()),
            "gcd" => (0, "21\n".into()),
            "hello" => (0, "Hi!\n".into()),
            "loan" => (0, "810\n618.1\n424.28\n228.52\n30.81\n0\n".into()),
            "mandelbrot" => (0, mandelbrot(72, 24)),
            "overflow" => (1, "200\n".into()),
            "primes" => (0, "2\n3\n5\n7\n11\n13\n17\n19\n23\n29\n".into()),
            other => panic!("the sample {other} needs its output here"),
        };
        let source = fs::read_to_string(&path).unwrap();
        let sandbox = Sandbox::with(&[(path.to_str().unwrap(), &source)]);
        let command = source.lines().find_map(|line| line.strip_prefix(";     ")).unwrap();
        assert_eq!(sandbox.run(command).says(status, &[]).stdout, expected, "{command}");
        sandbox.run(&format!("avmc --check --deny-warnings {}", path.display())).prints("");
    }
}
