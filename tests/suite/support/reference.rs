//! A plain interpreter to compare the real one with. It is slow and obvious, reads only tidy
//! source, and shares no code with the real one.

use std::collections::BTreeMap;

use super::value::{Code, Value};

/// What every run reads. It ends in words that fewer and fewer types can read.
pub const INPUT: &str = "1 2 3 -4 5 6 7 0 9 10 -1 2 3 4 5 6 7 8 9 1 2 3 4 5 6 -7 8 9 10 11 12 13 14 \
                         1 2 3 4 5 6 7 8 9 1 2 3 4 5 6 7 8 9 300 4 5 6 70000 2.5 -0.25 1 2 3 ";

/// A program with one instruction or label on each line, and a run of it.
#[derive(Clone)]
pub struct Reference<'a> {
    lines: Vec<(&'a str, &'a str)>,
    next: usize,
    pub stack: Vec<Value>,
    pub registers: BTreeMap<&'a str, Value>,
    /// Each array, with a value of its type.
    pub arrays: BTreeMap<&'a str, (Value, Vec<Value>)>,
    /// The index in `lines` of each call that has not returned.
    pub calls: Vec<usize>,
    pub fuel: u64,
    pub max_stack: usize,
    pub max_calls: usize,
    pub max_memory: usize,
    pub output: Vec<u8>,
    /// What is left of the input.
    pub input: &'static str,
    /// The line of each instruction that was executed.
    pub history: Vec<u32>,
}

impl<'a> Reference<'a> {
    pub fn new(source: &'a str, fuel: u64, max_stack: usize) -> Self {
        let lines = source.lines().map(|line| line.split_once(' ').unwrap_or((line, ""))).collect();
        Self {
            lines,
            next: 0,
            stack: Vec::new(),
            registers: BTreeMap::new(),
            arrays: BTreeMap::new(),
            calls: Vec::new(),
            fuel,
            max_stack,
            max_calls: 65_536,
            max_memory: 1 << 20,
            output: Vec::new(),
            input: INPUT,
            history: Vec::new(),
        }
    }

    /// Runs on, and returns the code and the line of the trap. A trap changes nothing.
    pub fn run(&mut self) -> Option<(Code, u32)> {
        let is_instruction = |(word, _): &(&str, &str)| !word.ends_with(':');
        while let Some(&line @ (word, argument)) = self.lines.get(self.next) {
            let number = self.next as u32 + 1;
            if is_instruction(&line) {
                if let Err(code) = self.step(word, argument) {
                    return Some((code, number));
                }
                self.history.push(number);
            }
            if word == "exit" {
                return None;
            }
            self.next += 1;
        }
        Some(("no-exit", self.lines.iter().rposition(is_instruction).unwrap_or(0) as u32 + 1))
    }

    fn step(&mut self, word: &str, argument: &'a str) -> Result<(), Code> {
        let top = self.stack.last().copied().ok_or("empty-stack");
        let pair = self.stack.last_chunk().copied().ok_or("too-few-values");
        match word {
            "push" => self.replace(0, &[Value::parse(argument)]),
            "pop" => top.and_then(|_| self.replace(1, &[])),
            "dup" => self.replace(0, &[top?]),
            "swap" => pair.and_then(|[second, top]| self.replace(2, &[top, second])),
            "clear" => self.replace(self.stack.len(), &[]),
            "load" => self.replace(0, &[*self.registers.get(argument).ok_or("empty-register")?]),
            "store" => {
                self.registers.insert(argument, top?);
                self.replace(1, &[])
            }
            "add" | "sub" | "mul" | "div" | "mod" | "min" | "max" | "pow" | "and" | "or"
            | "xor" | "shl" | "shr" | "atan2" => {
                let [second, top] = pair?;
                self.replace(2, &[second.binary(word, top)?])
            }
            "neg" | "abs" | "sqrt" | "not" | "floor" | "ceil" | "round" | "sin" | "cos" | "tan"
            | "exp" | "log" => self.replace(1, &[top?.unary(word)?]),
            "cast" => self.replace(1, &[Value::cast(argument, top?.exact())?]),
            "over" => self.replace(0, &[pair?[0]]),
            "rot" => {
                let [third, second, top] = *self.stack.last_chunk().ok_or("too-few-values")?;
                self.replace(3, &[second, top, third])
            }
            "alloc" => self.alloc(argument, pair?),
            "len" => self.replace(
                0,
                &[Value::Int(32, self.arrays.get(argument).ok_or("no-array")?.1.len() as i64)],
            ),
            "get" => {
                let element = *self.element(argument, top?)?;
                self.replace(1, &[element])
            }
            "put" => {
                let [index, value] = pair?;
                let element = self.element(argument, index)?;
                if element.integer().is_ok() {
                    value.integer()?;
                }
                *element = Value::cast(&element.type_name(), value.exact())?;
                self.replace(2, &[])
            }
            "call" => {
                let fuel = self.fuel.checked_sub(1).ok_or("out-of-fuel")?;
                if self.calls.len() >= self.max_calls {
                    return Err("call-limit");
                }
                self.calls.push(self.next);
                self.fuel = fuel;
                self.next = self.find(argument);
                Ok(())
            }
            "ret" => {
                self.next = self.calls.pop().ok_or("no-caller")?;
                Ok(())
            }
            "read" => self.read(argument),
            // `tiers.rs` defines the same two for the real machine.
            "host" if argument == "halve" => match top?.exact() {
                7.0 => Err("host-error"),
                number => self.replace(1, &[Value::Double(number / 2.0)]),
            },
            "host" => {
                let number = Value::cast("int16", top?.integer()? as f64)?.integer()?;
                self.replace(1, &[Value::Int(16, number / 10), Value::Int(8, number % 10)])
            }
            "write" if let Ok(decimals) = argument.parse::<usize>() => {
                self.output.extend(format!("{:.decimals$}", top?.exact()).bytes());
                Ok(())
            }
            "write" => {
                self.output.extend(top?.operand().to_string().bytes());
                Ok(())
            }
            "text" => {
                self.output.extend(argument.trim_matches('"').bytes());
                Ok(())
            }
            "sort" => {
                self.stack.sort_by(|a, b| a.exact().partial_cmp(&b.exact()).unwrap());
                Ok(())
            }
            "dump" => {
                let lines = self.stack.iter().rev().map(|value| format!("{}\n", value.operand()));
                self.output.extend(lines.flat_map(String::into_bytes));
                Ok(())
            }
            "print" => {
                let Value::Int(8, byte) = top? else { return Err("not-int8") };
                self.output.push(byte as u8);
                Ok(())
            }
            "assert" => {
                let found = top?;
                let expected = Value::parse(argument);
                let is_equal = found.operand().ty() == expected.operand().ty()
                    && found.exact() == expected.exact();
                if is_equal { Ok(()) } else { Err("assert-failed") }
            }
            "exit" => Ok(()),
            "jmp" => self.jump(argument),
            _ => {
                let [a, b] = pair?.map(Value::exact);
                let is_taken = match word {
                    "jeq" => a == b,
                    "jne" => a != b,
                    "jlt" => a < b,
                    "jle" => a <= b,
                    "jgt" => a > b,
                    "jge" => a >= b,
                    _ => panic!("the reference does not know `{word}`"),
                };
                if is_taken {
                    self.jump(argument)?;
                }
                self.replace(2, &[])
            }
        }
    }

    fn replace(&mut self, count: usize, values: &[Value]) -> Result<(), Code> {
        if self.stack.len() - count + values.len() > self.max_stack {
            return Err("stack-limit");
        }
        self.stack.truncate(self.stack.len() - count);
        self.stack.extend(values);
        Ok(())
    }

    fn read(&mut self, argument: &str) -> Result<(), Code> {
        let (kind, label) = argument.split_once(" else ").unwrap_or((argument, ""));
        if kind != "byte" {
            self.input = self.input.trim_start();
        }
        let word = self.input.split(' ').next().unwrap();
        let (value, length) = match (kind, self.input.bytes().next()) {
            (_, None) if label.is_empty() => return Err("end-of-input"),
            (_, None) => return self.jump(label),
            ("byte", Some(byte)) => (Value::Int(8, byte.into()), 1),
            _ if kind.starts_with("int") && word.contains('.') => return Err("bad-input"),
            _ => (Value::cast(kind, word.parse().unwrap())?, word.len()),
        };
        self.replace(0, &[value])?;
        self.input = &self.input[length..];
        Ok(())
    }

    fn alloc(&mut self, name: &'a str, [length, value]: [Value; 2]) -> Result<(), Code> {
        let length = usize::try_from(length.integer()?).map_err(|_| "domain")?;
        let bytes = |value: Value, length| {
            length * [1, 2, 4, 4, 8][usize::from(value.operand().precision())]
        };
        let others = self.arrays.iter().filter(|(other, _)| **other != name);
        let used: usize = others.map(|(_, (value, elements))| bytes(*value, elements.len())).sum();
        if used + bytes(value, length) > self.max_memory {
            return Err("memory-limit");
        }
        self.arrays.insert(name, (value, vec![value; length]));
        self.replace(2, &[])
    }

    fn element(&mut self, name: &str, index: Value) -> Result<&mut Value, Code> {
        let (_, elements) = self.arrays.get_mut(name).ok_or("no-array")?;
        elements.get_mut(index.integer()? as usize).ok_or("out-of-bounds")
    }

    fn find(&self, label: &str) -> usize {
        self.lines.iter().rposition(|(word, _)| word.strip_suffix(':') == Some(label)).unwrap()
    }

    fn jump(&mut self, label: &str) -> Result<(), Code> {
        let target = self.find(label);
        if target < self.next {
            self.fuel = self.fuel.checked_sub(1).ok_or("out-of-fuel")?;
        }
        self.next = target;
        Ok(())
    }
}
