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
    /// For each of those, the registers that it has set aside.
    pub saved: Vec<Vec<(&'a str, Option<Value>)>>,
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
            saved: Vec::new(),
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
            | "xor" | "shl" | "shr" | "atan2" | "wadd" | "wsub" | "wmul" => {
                let [second, top] = pair?;
                self.replace(2, &[second.binary(word, top)?])
            }
            "neg" | "abs" | "sqrt" | "not" | "floor" | "ceil" | "round" | "sin" | "cos" | "tan"
            | "exp" | "log" | "log2" | "log10" | "asin" | "acos" => {
                self.replace(1, &[top?.unary(word)?])
            }
            "cast" => self.replace(1, &[top?.to(argument)?]),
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
                *element = value.to(&element.type_name())?;
                self.replace(2, &[])
            }
            "call" => {
                let fuel = self.fuel.checked_sub(1).ok_or("out-of-fuel")?;
                if self.calls.len() >= self.max_calls {
                    return Err("call-limit");
                }
                let locals = self.locals_at(self.find(argument));
                let set_aside = || self.saved.iter().map(Vec::len).sum::<usize>();
                if !locals.is_empty() && set_aside() + locals.len() > self.max_stack {
                    return Err("stack-limit");
                }
                self.saved.push(
                    locals.into_iter().map(|name| (name, self.registers.remove(name))).collect(),
                );
                self.calls.push(self.next);
                self.fuel = fuel;
                self.next = self.find(argument);
                Ok(())
            }
            "ret" => {
                self.next = self.calls.pop().ok_or("no-caller")?;
                for (name, value) in self.saved.pop().unwrap() {
                    self.registers.remove(name);
                    self.registers.extend(value.map(|value| (name, value)));
                }
                Ok(())
            }
            "read" => self.read(argument),
            // `tiers.rs` defines the same two for the real machine.
            "host" if argument == "halve" => match top?.real() {
                7.0 => Err("host-error"),
                number => self.replace(1, &[Value::Double(number / 2.0)]),
            },
            "host" => {
                let number = Value::Int(64, top?.integer()?).to("int16")?.integer()?;
                self.replace(1, &[Value::Int(16, number / 10), Value::Int(8, number % 10)])
            }
            "write" if let Ok(decimals) = argument.parse::<usize>() => {
                let text = match top? {
                    Value::Int(_, number) => {
                        number.to_string() + &format!("{:.decimals$}", 0.0)[1..]
                    }
                    real => format!("{:.decimals$}", real.real()),
                };
                self.output.extend(text.bytes());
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
                self.stack.sort_by(|a, b| a.compare(*b));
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
                    && found.compare(expected).is_eq();
                if is_equal { Ok(()) } else { Err("assert-failed") }
            }
            "exit" | "local" => Ok(()),
            "fail" => Err("failed"),
            "jmp" => self.jump(argument),
            _ => {
                let [a, b] = pair?;
                let order = a.compare(b);
                let is_taken = match word {
                    "jeq" => order.is_eq(),
                    "jne" => order.is_ne(),
                    "jlt" => order.is_lt(),
                    "jle" => order.is_le(),
                    "jgt" => order.is_gt(),
                    "jge" => order.is_ge(),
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
        let bytes = |value: Value, length: usize| match value {
            Value::Int(bits, _) => length.saturating_mul(bits as usize / 8),
            Value::Float(_) => length.saturating_mul(4),
            Value::Double(_) => length.saturating_mul(8),
        };
        let others = self.arrays.iter().filter(|(other, _)| **other != name);
        let used: usize = others.map(|(_, (value, elements))| bytes(*value, elements.len())).sum();
        if used.saturating_add(bytes(value, length)) > self.max_memory {
            return Err("memory-limit");
        }
        self.arrays.insert(name, (value, vec![value; length]));
        self.replace(2, &[])
    }

    fn element(&mut self, name: &str, index: Value) -> Result<&mut Value, Code> {
        let (_, elements) = self.arrays.get_mut(name).ok_or("no-array")?;
        elements.get_mut(index.integer()? as usize).ok_or("out-of-bounds")
    }

    /// The names in the `local` that is the first instruction from this line on, if it is one.
    fn locals_at(&self, line: usize) -> Vec<&'a str> {
        match self.lines[line..].iter().find(|(word, _)| !word.ends_with(':')) {
            Some(("local", names)) => names.split(", ").collect(),
            _ => Vec::new(),
        }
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
