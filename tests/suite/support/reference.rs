//! A plain interpreter to compare the real one with. It is slow and obvious, reads only tidy
//! source, and shares no arithmetic with the real one.

use std::collections::BTreeMap;

use avmrt::Operand;

#[derive(Clone, Copy, Debug)]
pub enum Value {
    /// A width in bits, and a number.
    Int(u32, i64),
    Float(f32),
    Double(f64),
}

type Code = &'static str;

impl Value {
    pub fn parse(literal: &str) -> Self {
        let (ty, number) = literal.strip_suffix(')').unwrap().split_once('(').unwrap();
        match ty {
            "float" => Self::Float(number.parse().unwrap()),
            "double" => Self::Double(number.parse().unwrap()),
            _ => Self::Int(ty["int".len()..].parse().unwrap(), number.parse().unwrap()),
        }
    }

    pub fn operand(self) -> Operand {
        match self {
            Self::Int(8, number) => i8::try_from(number).unwrap().into(),
            Self::Int(16, number) => i16::try_from(number).unwrap().into(),
            Self::Int(_, number) => i32::try_from(number).unwrap().into(),
            Self::Float(number) => number.try_into().unwrap(),
            Self::Double(number) => number.try_into().unwrap(),
        }
    }

    fn exact(self) -> f64 {
        match self {
            Self::Int(_, number) => number as f64,
            Self::Float(number) => number.into(),
            Self::Double(number) => number,
        }
    }

    fn calculate(self, mnemonic: &str, right: Self) -> Result<Self, Code> {
        macro_rules! apply {
            ($left:expr, $right:expr) => {
                match mnemonic {
                    "add" => $left + $right,
                    "sub" => $left - $right,
                    "mul" => $left * $right,
                    "div" => $left / $right,
                    _ => $left % $right,
                }
            };
        }
        let (a, b) = (self.exact(), right.exact());
        if b == 0.0 && matches!(mnemonic, "div" | "mod") {
            return Err("division-by-zero");
        }
        let (result, lowest, largest) = match (self, right) {
            (Self::Int(left_bits, a), Self::Int(right_bits, b)) => {
                let bits = left_bits.max(right_bits);
                let half = 2_f64.powi(bits as i32 - 1);
                (Self::Int(bits, apply!(a, b)), -half, half - 1.0)
            }
            (Self::Double(_), _) | (_, Self::Double(_)) => {
                (Self::Double(apply!(a, b)), f64::MIN, f64::MAX)
            }
            _ => (Self::Float(apply!(a as f32, b as f32)), f64::MIN, f64::MAX),
        };
        let may_vanish = matches!(mnemonic, "mul" | "div") && !matches!(result, Self::Int(..));
        match result.exact() {
            value if value > largest => Err("overflow"),
            value if value < lowest => Err("underflow"),
            0.0 if may_vanish && a != 0.0 && b != 0.0 => Err("underflow"),
            _ => Ok(result),
        }
    }
}

/// A program with one instruction or label on each line, and a run of it.
#[derive(Clone)]
pub struct Reference<'a> {
    lines: Vec<(&'a str, &'a str)>,
    next: usize,
    pub stack: Vec<Value>,
    pub registers: BTreeMap<&'a str, Value>,
    pub fuel: u64,
    pub max_stack: usize,
    pub output: Vec<u8>,
    /// The line of each instruction that was carried out.
    pub history: Vec<u32>,
}

impl<'a> Reference<'a> {
    pub fn new(source: &'a str, fuel: u64, max_stack: usize) -> Self {
        let lines = source.lines().map(|line| line.split_once(' ').unwrap_or((line, ""))).collect();
        let (stack, registers, output, history) = Default::default();
        Self { lines, next: 0, stack, registers, fuel, max_stack, output, history }
    }

    /// Runs on, and gives the code and the line of the trap. A trap changes nothing.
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
            "add" | "sub" | "mul" | "div" | "mod" => {
                let [second, top] = pair?;
                self.replace(2, &[second.calculate(word, top)?])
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
                let (found, expected) = (top?, Value::parse(argument));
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

    fn jump(&mut self, label: &str) -> Result<(), Code> {
        let target =
            self.lines.iter().position(|(word, _)| word.strip_suffix(':') == Some(label)).unwrap();
        if target < self.next {
            self.fuel = self.fuel.checked_sub(1).ok_or("out-of-fuel")?;
        }
        self.next = target;
        Ok(())
    }
}
