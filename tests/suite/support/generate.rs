//! Programs from seeds, in the tidy form that the reference interpreter reads.

use fastrand::Rng;

pub const TYPES: [&str; 5] = ["int8", "int16", "int32", "float", "double"];
pub const OPERATIONS: [&str; 5] = ["add", "sub", "mul", "div", "mod"];
pub const TESTS: [&str; 6] = ["jeq", "jne", "jlt", "jle", "jgt", "jge"];
const REGISTERS: [&str; 4] = ["a", "b", "c", "int8(3)"];

/// Literals at and near the edges of a type.
pub fn edges(ty: &str) -> Vec<String> {
    let numbers = match ty {
        "int8" => "0 1 -1 2 -7 12 64 127 -127 -128",
        "int16" => "0 1 -1 2 -7 182 16384 32767 -32767 -32768",
        "int32" => "0 1 -1 2 -7 46341 16777217 2147483647 -2147483647 -2147483648",
        "float" => "0 -0 1 -1 0.1 16777216 1e-45 -1.1754944e-38 3.4028235e38 -3.4028235e38",
        _ => {
            "0 -0 1 -1 0.1 2147483648 5e-324 -2e-308 1.7976931348623157e308 -1.7976931348623157e308"
        }
    };
    numbers.split(' ').map(|number| format!("{ty}({number})")).collect()
}

struct Writer {
    rng: Rng,
    text: String,
    labels: usize,
    /// The types that this program keeps to. With few, its loops settle and get hot.
    types: Vec<&'static str>,
}

/// A program of nested loops and branches. Most run for a while, and many then trap.
pub fn looping(seed: u64) -> String {
    let mut writer = Writer::new(seed);
    for register in REGISTERS {
        if writer.rng.u8(..40) > 0 {
            writer.literal();
            writer.line(format!("store {register}"));
        }
    }
    (0..writer.rng.u8(..12)).for_each(|_| writer.literal());
    writer.repeat(0);
    writer.statement(0);
    if writer.rng.u8(..20) > 0 {
        writer.line("exit");
    }
    writer.text
}

/// Any instructions in any order, with jumps to anywhere.
pub fn tangled(seed: u64) -> String {
    let mut writer = Writer::new(seed);
    let length = writer.rng.usize(4..40);
    let places = [(); 4].map(|()| writer.rng.usize(..length));
    for index in 0..length {
        for label in (0..places.len()).filter(|&label| places[label] == index) {
            writer.line(format!("l{label}:"));
        }
        let (label, register) = (writer.rng.usize(..places.len()), writer.pick(&REGISTERS[..2]));
        let (edge, test) = (writer.edge(), writer.pick(&TESTS));
        let line = match writer.rng.u8(..32) {
            0..=9 => format!("push {}", writer.small()),
            10..=12 => format!("push {edge}"),
            13 => format!("assert {}", writer.small()),
            14..=15 => format!("store {register}"),
            16 => format!("load {register}"),
            17 => format!("jmp l{label}"),
            18..=20 => format!("{test} l{label}"),
            21..=25 => writer.pick(&OPERATIONS).into(),
            26..=27 => "dup".into(),
            _ => writer
                .pick(&["pop", "swap", "swap", "sort", "clear", "dump", "print", "exit"])
                .into(),
        };
        writer.line(line);
    }
    writer.text
}

impl Writer {
    fn new(seed: u64) -> Self {
        let mut rng = Rng::with_seed(seed);
        let types = (0..rng.u8(1..5)).map(|_| TYPES[rng.usize(..TYPES.len())]).collect();
        Self { rng, text: String::new(), labels: 0, types }
    }

    fn line(&mut self, line: impl AsRef<str>) {
        self.text.extend([line.as_ref(), "\n"]);
    }

    fn pick<'a>(&mut self, choices: &[&'a str]) -> &'a str {
        choices[self.rng.usize(..choices.len())]
    }

    fn ty(&mut self) -> &'static str {
        self.types[self.rng.usize(..self.types.len())]
    }

    fn edge(&mut self) -> String {
        let edges = edges(self.ty());
        self.rng.choice(edges).unwrap()
    }

    fn small(&mut self) -> String {
        let ty = self.ty();
        let fraction = if ty.starts_with("int") { "" } else { self.pick(&["", ".5", ".1"]) };
        format!("{ty}({}{fraction})", self.pick(&["1", "1", "2", "3", "5", "7", "-1", "-2"]))
    }

    fn literal(&mut self) {
        let literal = if self.rng.u8(..40) == 0 { self.edge() } else { self.small() };
        self.line(format!("push {literal}"));
    }

    fn label(&mut self) -> String {
        self.labels += 1;
        format!("l{}", self.labels)
    }

    fn operation(&mut self) {
        let operation =
            self.pick(&["add", "add", "add", "sub", "sub", "sub", "mul", "mul", "div", "mod"]);
        if matches!(operation, "div" | "mod") && self.rng.u8(..4) > 0 {
            self.line("add");
            self.literal();
        }
        self.line(operation);
    }

    fn expression(&mut self, depth: u8) {
        match self.rng.u8(..if depth == 0 { 4 } else { 9 }) {
            0 => self.literal(),
            1 => self.line("load i0"),
            2..=3 => {
                let register = self.pick(&REGISTERS);
                self.line(format!("load {register}"));
            }
            shape => {
                self.expression(depth - 1);
                if shape == 4 {
                    self.line("dup")
                } else {
                    self.expression(depth - 1)
                }
                if shape == 5 {
                    self.line("swap");
                }
                self.operation();
            }
        }
    }

    fn statement(&mut self, nesting: u8) {
        let store = format!("store {}", self.pick(&REGISTERS));
        match self.rng.u8(..24) {
            0..=6 => {
                self.expression(2);
                let tame = self.pick(&[
                    "",
                    "push int8(9)\nmod\n",
                    "push int8(9)\nmod\n",
                    "push int8(4)\ndiv\n",
                ]);
                self.line(format!("{tame}{store}"));
            }
            // A value waits on the stack while anything else happens, its register's change included.
            7..=10 => {
                self.expression(1);
                self.statement(nesting);
                let end = self.pick(&[&store, &store, "pop", "swap\npop"]).to_owned();
                self.line(end);
            }
            11..=14 => {
                let (label, test) = (self.label(), self.pick(&TESTS));
                self.expression(1);
                self.expression(1);
                self.line(format!("{test} {label}"));
                self.statement(nesting);
                self.line(format!("{label}:"));
            }
            15..=16 if nesting < 3 => self.repeat(nesting.max(1)),
            17 => {
                self.expression(1);
                self.operation();
                self.line(format!("dup\n{store}"));
            }
            18 => self.expression(1),
            19 => {
                let depth = self.rng.u8(2..16);
                (0..depth).for_each(|_| self.expression(0));
                (1..depth).for_each(|_| self.line("sub"));
                self.line(store);
            }
            20 => self.line("push int8(65)\nprint\nassert int8(65)\npop"),
            _ => {
                let line = self
                    .pick(&["pop", "swap", "dup", "dump", "sort", "clear", "add", "print", &store])
                    .to_owned();
                self.line(line);
            }
        }
    }

    /// A counted loop, with its test at the bottom or at the top.
    fn repeat(&mut self, nesting: u8) {
        let (top, end, counter) = (self.label(), self.label(), format!("i{nesting}"));
        let (ty, turns) = (self.ty(), self.rng.u8(2..if nesting == 0 { 120 } else { 6 }));
        let tests_first = self.rng.bool();
        self.line(format!("push {ty}(0)\nstore {counter}\n{top}:"));
        if tests_first {
            self.line(format!("load {counter}\npush int8({turns})\njge {end}"));
        }
        (0..self.rng.u8(1..6)).for_each(|_| self.statement(nesting + 1));
        self.line(format!("load {counter}\npush int8(1)\nadd"));
        if tests_first {
            self.line(format!("store {counter}\njmp {top}\n{end}:"));
        } else {
            self.line(format!("dup\nstore {counter}\npush int16({turns})\njlt {top}"));
        }
    }
}
