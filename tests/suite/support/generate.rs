//! Programs from seeds, in the tidy form that the reference interpreter reads.

use fastrand::Rng;

pub const TYPES: [&str; 6] = ["int8", "int16", "int32", "int64", "float", "double"];
pub const OPERATIONS: [&str; 5] = ["add", "sub", "mul", "div", "mod"];
pub const TESTS: [&str; 6] = ["jeq", "jne", "jlt", "jle", "jgt", "jge"];
pub const MORE_OPERATIONS: [&str; 12] =
    ["min", "max", "pow", "atan2", "and", "or", "xor", "shl", "shr", "wadd", "wsub", "wmul"];
pub const UNARY_OPERATIONS: [&str; 22] = [
    "floor",
    "ceil",
    "round",
    "sin",
    "cos",
    "tan",
    "exp",
    "log",
    "log2",
    "log10",
    "asin",
    "acos",
    "neg",
    "abs",
    "sqrt",
    "not",
    "cast int8",
    "cast int16",
    "cast int32",
    "cast int64",
    "cast float",
    "cast double",
];
const ARRAYS: [&str; 2] = ["p", "q"];
const REGISTERS: [&str; 4] = ["a", "b", "c", "int8(3)"];

/// Literals at and near the edges of a type.
pub fn edges(ty: &str) -> Vec<String> {
    let numbers = match ty {
        "int8" => "0 1 -1 2 -7 12 64 127 -127 -128",
        "int16" => "0 1 -1 2 -7 182 16384 32767 -32767 -32768",
        "int32" => "0 1 -1 2 -7 46341 16777217 2147483647 -2147483647 -2147483648",
        "int64" => {
            "0 1 -1 2 -7 3037000500 9007199254740993 1152921573326323713 9223372036854775807 \
             -9223372036854775807 -9223372036854775808"
        }
        "float" => "0 -0 1 -1 0.1 16777216 1e-45 -1.1754944e-38 3.4028235e38 -3.4028235e38",
        _ => {
            "0 -0 1 -1 0.1 2147483648 9223372036854775808 5e-324 -2e-308 1.7976931348623157e308 -1.7976931348623157e308"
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
    /// Whether it uses arrays, calls and the other instructions of later format versions.
    is_whole: bool,
    /// The functions that may be called here, each with its number of arguments.
    functions: Vec<(String, u8)>,
}

/// A program of nested loops, branches and calls. Most run for a while, and many then trap.
pub fn looping(seed: u64) -> String {
    let mut writer = Writer::new(seed);
    for register in REGISTERS {
        if writer.rng.u8(..40) > 0 {
            writer.literal();
            writer.line(format!("store {register}"));
        }
    }
    if writer.is_whole {
        writer.line("push int8(0)\nstore depth\njmp main");
        (0..writer.rng.u8(..5)).for_each(|_| writer.function());
        writer.line("main:");
        ARRAYS.into_iter().for_each(|array| writer.alloc(array));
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
            if writer.is_whole && writer.rng.u8(..3) == 0 {
                let locals = writer.pick(&["local a", "local b", "local b, a"]);
                writer.line(locals);
            }
        }
        let label = writer.rng.usize(..places.len());
        let register = writer.pick(&REGISTERS[..2]);
        let edge = writer.edge();
        let test = writer.pick(&TESTS);
        let array = writer.pick(&ARRAYS);
        let line = match writer.rng.u8(..if writer.is_whole { 52 } else { 32 }) {
            32..=34 => format!("call l{label}"),
            35..=36 => "ret".into(),
            37..=38 => writer.pick(&MORE_OPERATIONS).into(),
            39..=40 => writer.pick(&UNARY_OPERATIONS).into(),
            41..=44 => format!("{} {array}", writer.pick(&["alloc", "alloc", "get", "put", "len"])),
            48..=49 => format!("read {} else l{label}", writer.pick(&["byte", "int8", "double"])),
            50.. => writer
                .pick(&["read int16", "write 2", "host halve", "host split", r#"fail "a""#])
                .into(),
            45..=47 => writer.pick(&["over", "over", "rot", "write", r#"text "a""#]).into(),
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
        Self {
            rng,
            text: String::new(),
            labels: 0,
            types,
            is_whole: !seed.is_multiple_of(3),
            functions: Vec::new(),
        }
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

    fn alloc(&mut self, array: &str) {
        if self.rng.u8(..40) > 0 {
            let length = if self.rng.u8(..8) == 0 { 7 } else { 8 };
            self.line(format!("push int8({length})"));
            self.literal();
            self.line(format!("alloc {array}"));
        }
    }

    /// An index that is nearly always valid.
    fn index(&mut self) {
        self.expression(0);
        let fix = match self.rng.u8(..40) {
            0 => "cast int32",
            1..=12 => "cast int32\npush int8(3)\nand\npush int8(4)\nadd",
            13..=20 => "cast int32\npush int8(4)\nor\npush int8(7)\nand\npush int8(1)\nsub",
            _ => "cast int32\npush int8(7)\nand",
        };
        self.line(fix);
    }

    /// A function that leaves one value in place of its arguments. Some are recursive.
    fn function(&mut self) {
        let name = self.label();
        let arguments = self.rng.u8(..6);
        self.line(format!("{name}:"));
        if self.rng.bool() {
            self.locals();
        }
        if self.rng.u8(..3) == 0 {
            let base = self.label();
            let depth = self.rng.u8(1..4);
            self.line(format!("load depth\npush int8({depth})\njge {base}"));
            self.line("load depth\npush int8(1)\nadd\nstore depth");
            for _ in 0..self.rng.u8(1..3) {
                self.call(&name, arguments);
            }
            self.line(format!("store a\nload depth\npush int8(1)\nsub\nstore depth\n{base}:"));
        }
        if arguments == 0 {
            self.expression(1);
        }
        for left in (2..=arguments).rev() {
            let shuffle = self.pick(&["swap", "over\npop", if left > 2 { "rot" } else { "swap" }]);
            self.line(shuffle);
            self.operation();
        }
        if self.rng.bool() {
            self.statement(3);
        }
        self.line("ret");
        self.functions.push((name, arguments));
    }

    /// Nearly every local is filled at once, and some only on one path.
    fn locals(&mut self) {
        let mut locals = vec!["a", "b", "c", "spare"];
        self.rng.shuffle(&mut locals);
        locals.truncate(self.rng.usize(1..=4));
        self.line(format!("local {}", locals.join(", ")));
        for local in locals {
            let skip = self.label();
            if local == "spare" || self.rng.u8(..40) == 0 {
                self.line(format!("load i0\npush int8(3)\nmod\npush int8(2)\njeq {skip}"));
            }
            if self.rng.bool() {
                self.literal()
            } else {
                self.line("load i0")
            }
            self.line(format!("store {local}\n{skip}:"));
        }
    }

    fn call(&mut self, name: &str, arguments: u8) {
        for index in 0..arguments {
            match self.rng.u8(..8) {
                0 if index > 0 => self.line("dup"),
                1 if index > 1 => self.line("over\nrot"),
                kind => self.expression(u8::from(kind == 2)),
            }
        }
        self.line(format!("call {name}"));
    }

    fn whole_expression(&mut self, depth: u8) {
        let array = self.pick(&ARRAYS);
        match self.rng.u8(..12) {
            10 => {
                let kind = if self.rng.u8(..8) == 0 { "byte" } else { self.ty() };
                let [ended, done] = [(); 2].map(|()| self.label());
                match self.rng.u8(..8) {
                    0 => self.line(format!("read {kind}\njmp {done}")),
                    _ => self.line(format!("read {kind} else {ended}\njmp {done}")),
                }
                self.line(format!("{ended}:"));
                self.literal();
                self.line(format!("{done}:"));
            }
            11 => {
                self.expression(depth - 1);
                let call = self.pick(&["host halve", "host halve", "cast int16\nhost split\nadd"]);
                self.line(call);
            }
            0..=3 if let Some((name, arguments)) = self.rng.choice(self.functions.clone()) => {
                self.call(&name, arguments)
            }
            ..=5 => {
                self.index();
                self.line(format!("get {array}"));
            }
            6 => self.line(format!("len {array}")),
            7 => {
                self.expression(depth - 1);
                let operation = self.pick(&UNARY_OPERATIONS);
                let is_tamed = self.rng.u8(..10) > 0;
                match operation {
                    "sqrt" if is_tamed => self.line("abs\nsqrt"),
                    "log" | "log2" | "log10" if is_tamed => {
                        self.line(format!("abs\npush int8(1)\nadd\n{operation}"))
                    }
                    "asin" | "acos" if is_tamed => self.line(format!("sin\n{operation}")),
                    "exp" if is_tamed => self.line("sin\nexp"),
                    "not" if is_tamed => self.line("cast int32\nnot"),
                    _ => self.line(operation),
                }
            }
            _ => {
                self.expression(depth - 1);
                let operation = self.pick(&MORE_OPERATIONS);
                if matches!(operation, "min" | "max" | "atan2") || self.rng.u8(..12) == 0 {
                    self.expression(0);
                } else if operation.starts_with('w') {
                    let ty = self.pick(&TYPES[..4]);
                    let edge = self.rng.choice(edges(ty)).unwrap();
                    self.line(format!("cast {ty}\npush {edge}"));
                } else {
                    let ty = self.pick(&["int16", "int32", "int64"]);
                    let count = self.rng.u8(..3);
                    self.line(format!("cast {ty}\npush int8({count})"));
                }
                self.line(operation);
            }
        }
    }

    fn whole_statement(&mut self) {
        let array = self.pick(&ARRAYS);
        match self.rng.u8(..16) {
            0 => self.alloc(array),
            1 => self.line("load a\nwrite\nwrite 3\npop\ntext \"; \""),
            2..=6 => {
                self.whole_expression(2);
                self.line("store b");
            }
            kind => {
                self.index();
                self.expression(1);
                self.line(format!("{}put {array}", if kind > 8 { "cast int16\n" } else { "" }));
            }
        }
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
        if self.is_whole && depth > 0 && self.rng.u8(..3) == 0 {
            return self.whole_expression(depth);
        }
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
        if self.is_whole && self.rng.u8(..3) == 0 {
            return self.whole_statement();
        }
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
                let label = self.label();
                let test = self.pick(&TESTS);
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
        let top = self.label();
        let end = self.label();
        let counter = format!("i{nesting}");
        let ty = self.ty();
        let turns = self.rng.u8(2..if nesting == 0 { 120 } else { 6 });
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
