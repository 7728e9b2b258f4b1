//! An element of an array, written as other languages do: `load a[1]`.

use shared::internal::{Group, Opcode, Quoted, is_blank, is_name};
use shared::{Operand, Type};

use super::help::{Help, Target};
use crate::syntax::parts::Parts;

/// Returns the lines that do what such a line means.
pub fn element_help(code: &str) -> Option<Help> {
    let mut parts = Parts::of(code);
    let opcode = parts.opcode()?;
    let operand = code[parts.operand.next()?.span.start..].trim_end_matches(is_blank);
    let (name, index) = operand.strip_suffix([']', ')'])?.split_once(['[', '('])?;
    let [name, index] = [name, index].map(|text| text.trim_matches(is_blank));
    // With parentheses, it is more likely a literal with a misspelt type.
    let may_be_literal = operand.ends_with(')') && opcode.info().group != Group::Array;
    if !is_name(name) || Type::from_name(name).is_some() || may_be_literal {
        return None;
    }
    let push = match Operand::parse(Type::Int32, index) {
        Ok(number) => Some(format!("push {}", number.literal())),
        Err(_) => is_name(index).then(|| format!("load {index}")),
    };
    let first =
        |what: &str| push.as_deref().map_or(format!("push {what}"), |it| Quoted(it).to_string());
    let last = |mnemonic: &str| Quoted(&format!("{mnemonic} {name}")).to_string();
    Some(match opcode {
        Opcode::Load | Opcode::Get | Opcode::Push => {
            let help = Help::from(format!(
                "to read an element, {}, then {}",
                first("its index"),
                last("get")
            ));
            match &push {
                Some(push) => {
                    help.with_edit("Use `get`", Target::Statement, &format!("{push}\nget {name}"))
                }
                None => help,
            }
        }
        Opcode::Store | Opcode::Put => format!(
            "to set an element, {}, push the value, then {}",
            first("its index"),
            last("put")
        )
        .into(),
        Opcode::Alloc => format!(
            "to make an array, {}, push a first value, then {}",
            first("its length"),
            last("alloc")
        )
        .into(),
        _ => format!(
            "first bring the element to the stack: {}, then {}",
            first("its index"),
            last("get")
        )
        .into(),
    })
}
