//! What the user of a command can do about a trap.

use shared::Type;
use shared::internal::code::Instruction;
use shared::internal::{
    EXACT_WHOLE_LIMIT, NUMBERED_REGISTERS, Opcode, TrapKind, cast, describe_range, misspelt_names,
    type_bits, wider_types,
};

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
            TrapKind::StackLimit => flag_help("if the program needs more, raise `--max-stack`")?,
            TrapKind::CallLimit => flag_help("if the recursion does end, raise `--max-calls`")?,
            TrapKind::MemoryLimit => flag_help("if the program needs more, raise `--max-memory`")?,
            _ => return None,
        })
    }

    /// Returns a clause on the narrowest type in which the instruction would have succeeded. It says
    /// that the result fits only if that type holds it exactly.
    fn wider_type_help(&self, opcode: Opcode) -> Option<String> {
        let result_in = |ty| {
            let top = cast(self.top?, ty).ok()?;
            match (opcode.operation(), opcode.unary_operation()) {
                (Some(operation), _) => operation.apply(self.second?, top).ok(),
                (_, Some(operation)) => operation.apply(top).ok(),
                _ => Some(top),
            }
        };
        let narrow = self.result_type()?;
        let result = wider_types(narrow).find_map(result_in)?;
        let ty = result.ty();
        let is_exact = match narrow {
            // The product of two `float`s has at most 48 binary digits.
            Type::Float => opcode == Opcode::Mul,
            _ => result.to_f64().abs() < EXACT_WHOLE_LIMIT,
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
