//! What the user of a command can do about a trap.

use shared::internal::code::{self, Instruction};
use shared::internal::{
    EXACT_WHOLE_LIMIT, Group, NUMBERED_REGISTERS, Opcode, TrapKind, cast, describe_range,
    misspelt_names, type_bits, wider_types,
};
use shared::{Operand, Type};

use super::record::Trap;

impl Trap {
    /// The fix, where one is known. `line` is the source line, if the source is at hand.
    pub(crate) fn help(&self, line: Option<&str>) -> Option<String> {
        let Some(instruction @ Instruction { opcode, argument, .. }) = self.instruction() else {
            return Some(no_exit_help(line).into());
        };
        if let Some(cause) = &self.cause {
            return cause.help.clone();
        }
        let module = self.program.module();
        let flag_help = |text: &str| self.limit.map(|_| text.into());
        Some(match self.kind {
            TrapKind::Overflow | TrapKind::Underflow => {
                describe_range(self.result_type()?)
                    + &self.wider_type_help(opcode).unwrap_or_default()
                    + if self.looks_like_hash() {
                        "; if this is a hash, `wmul` drops the bits that do not fit"
                    } else {
                        ""
                    }
            }
            TrapKind::AssertFailed => {
                let same_value = self.top?.compare(module.constant(argument)).is_eq();
                same_value.then(|| "`assert` compares the type as well as the value".into())?
            }
            TrapKind::NotInt8 => "`print` writes one byte; `write` and `dump` print numbers".into(),
            TrapKind::NotInteger => "convert it first, with `cast int32`".into(),
            TrapKind::Domain if matches!(opcode, Opcode::Shl | Opcode::Shr) => {
                let ty = self.result_type()?;
                format!("an {ty} can be shifted by 0 to {} bits", type_bits(ty) - 1)
            }
            TrapKind::EmptyRegister if self.is_local => {
                let name = module.register_text(argument);
                format!(
                    "`{name}` is a `local`, so each call starts with it empty; pass a value on the stack, and `store {name}`"
                )
            }
            TrapKind::EmptyRegister
                if let name = module.register_text(argument).to_string()
                    && module.array_names().find(&name).is_some() =>
            {
                format!(
                    "`{name}` is also an array; for an element, push its index, then `get {name}`"
                )
            }
            TrapKind::EmptyRegister | TrapKind::NoArray
                if let Some(meant) = self.name_meant(instruction) =>
            {
                format!("did you mean `{meant}`?")
            }
            TrapKind::EmptyRegister => {
                let name = module.register_text(argument);
                if argument < NUMBERED_REGISTERS {
                    format!("fill it with `store {name}`; `--set` fills named registers only")
                } else {
                    format!("fill it with `store {name}`, or give it with `--set {name}=VALUE`")
                }
            }
            TrapKind::NoArray => {
                format!(
                    "push a length and a value, then `alloc {}`",
                    module.array_names().get(argument)
                )
            }
            TrapKind::OutOfBounds => {
                format!("its indexes are 0 to {}", self.array?.1.checked_sub(1)?)
            }
            TrapKind::NoCaller => {
                "if the main program runs on into a function, put `exit` before the function".into()
            }
            TrapKind::EndOfInput => format!(
                "give more on standard input or with `--input FILE`, or write `{} else LABEL`",
                module.instruction_text(instruction)
            ),
            TrapKind::NoHost => "only a Rust program that embeds the runtime can define one".into(),
            TrapKind::OutOfFuel => {
                "if the program does end, allow more with `--fuel N` or `--fuel unlimited`".into()
            }
            TrapKind::StackLimit if opcode == Opcode::Call => {
                flag_help("if the recursion does end, raise `--max-stack`")?
            }
            TrapKind::StackLimit if let Some(help) = self.leak_help() => help,
            TrapKind::StackLimit => flag_help("if the program needs more, raise `--max-stack`")?,
            TrapKind::CallLimit => flag_help("if the recursion does end, raise `--max-calls`")?,
            TrapKind::MemoryLimit if !self.is_too_long() => {
                flag_help("if the program needs more, raise `--max-memory`")?
            }
            _ => return None,
        })
    }

    /// If the stack holds more values than the code has instructions that add one, a loop has left them.
    fn leak_help(&self) -> Option<String> {
        let module = self.program.module();
        let all = || code::instructions(module.code());
        let adds_value = |it: &Instruction| {
            it.opcode.stack_effect().is_some_and(|(inputs, outputs)| outputs > inputs)
        };
        if self.depth
            < all().filter(|(_, it)| adds_value(it)).count().saturating_mul(self.calls + 1)
        {
            return None;
        }
        let is_backward = |&(offset, it): &(usize, Instruction)| {
            it.opcode.info().group == Group::Jump && it.argument <= offset
        };
        let looped = all()
            .filter(is_backward)
            .map(|(end, it)| (it.argument, end))
            .reduce(|a, b| (a.0.min(b.0), b.1))?;
        let mut in_loops = all()
            .filter(|(offset, it)| {
                (self.calls > 0 || (looped.0..=looped.1).contains(offset))
                    && it.opcode != Opcode::Text
            })
            .peekable();
        // The usual cause is a value that is only looked at, and that nothing after takes.
        while let Some((offset, Instruction { opcode, .. })) = in_loops.next() {
            let is_look = opcode.keeps_inputs() && opcode.stack_effect() == Some((1, 1));
            if is_look && in_loops.peek().is_some_and(|(_, next)| next.opcode.inputs() == 0) {
                let place = module.place(offset);
                return Some(format!(
                    "a loop leaves values behind on the stack; `{opcode}` at {place} keeps its value, so it may need a `pop` after it"
                ));
            }
        }
        Some("a loop leaves values behind on the stack; `pop` them, or raise `--max-stack` if it needs them all".into())
    }

    /// Returns a clause on the narrowest type in which the instruction would have succeeded. It says
    /// that the result fits only if that type holds it exactly.
    fn wider_type_help(&self, opcode: Opcode) -> Option<String> {
        let result_in = |ty| {
            let top = cast(self.top?, ty).ok()?;
            match opcode.operation() {
                Some(operation) => operation.apply(self.left()?, top).ok(),
                None => Some(top),
            }
        };
        let narrow = self.result_type()?;
        let result = wider_types(narrow).find_map(result_in)?;
        let ty = result.ty();
        let is_exact = match narrow {
            // The product of two `float`s has at most 48 binary digits.
            Type::Float => opcode == Opcode::Mul,
            _ => ty.is_integer() || result.to_f64().abs() < EXACT_WHOLE_LIMIT,
        };
        Some(match opcode {
            Opcode::Cast => format!("; it fits in `{ty}`"),
            Opcode::Put => format!("; it fits in an array of `{ty}`"),
            _ if is_exact => {
                format!("; the result fits in `{ty}`, so use that type or `cast {ty}`")
            }
            _ => format!("; `{ty}` has a wider range, but may round the result"),
        })
    }

    /// Whether it is a product of integers that has a factor which hashes use, or an `xor` close by.
    fn looks_like_hash(&self) -> bool {
        const FACTORS: [i64; 12] = [
            31,
            33,
            131,
            65_599,
            1_664_525,
            16_777_619,
            1_103_515_245,
            2_654_435_761,
            -1_640_531_535,
            25_214_903_917,
            1_099_511_628_211,
            6_364_136_223_846_793_005,
        ];
        const NEARBY_WORDS: usize = 6;
        let is_factor = |value: Operand| value.to_i64().is_some_and(|it| FACTORS.contains(&it));
        let mut nearby = code::instructions(self.program.module().code())
            .filter(|(offset, _)| offset.abs_diff(self.offset()) <= NEARBY_WORDS);
        self.instruction().is_some_and(|it| it.opcode == Opcode::Mul)
            && self.result_type().is_some_and(|ty| matches!(ty, Type::Int32 | Type::Int64))
            && (self.top.is_some_and(is_factor) || nearby.any(|(_, it)| it.opcode == Opcode::Xor))
    }

    /// If the program never fills the register or array, one with a similar name that it does fill.
    fn name_meant(&self, Instruction { opcode, argument, .. }: Instruction) -> Option<&str> {
        let module = self.program.module();
        let registers = module.register_names().iter().collect();
        let all = misspelt_names(module.code(), registers, module.array_names().iter().collect());
        Some(all.iter().find(|name| name.argument == (opcode.info().argument, argument))?.meant)
    }
}

fn no_exit_help(line: Option<&str>) -> &'static str {
    let comment = line.map(|line| line.split_once(';').unwrap_or_default().1.to_ascii_lowercase());
    match comment {
        Some(comment) if comment.contains("exit") => {
            "`;` starts a comment, so the `exit` after it does not run; give each instruction its own line"
        }
        Some(_) => "end the program with `exit`",
        None => "end the program with `exit` on its own line; `;` starts a comment",
    }
}
