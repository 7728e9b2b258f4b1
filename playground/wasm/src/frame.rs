//! A picture of a run at one moment. It has a bounded size, however large the machine is.

use std::collections::HashMap;

use avm_timeline::{Ending, LastStep, Run, Timeline, Watch};
use serde_json::{Value, json};
use shared::Operand;
use shared::internal::code::{self, LONG_WORDS};
use shared::internal::compact;

/// How many items of each list are shown.
const PAGE: usize = 32;

/// `starts` has the first item to show of some lists.
pub fn frame(timeline: &Timeline, starts: &HashMap<String, usize>) -> Value {
    let run = timeline.run();
    let baseline = timeline.baseline();
    let view = run.view();
    let is_changed = |watch| baseline.is_some_and(|it| it.is_changed(run, watch));
    let status = match run.ending() {
        _ if timeline.needs_input() => "waiting",
        _ if timeline.is_moving() => "running",
        Some(Ending::Exit) => "exited",
        Some(_) => "failed",
        None => "paused",
    };
    let registers = view.registers.iter().enumerate().filter_map(|(number, content)| {
        let name = view.module.register_text(number).to_string();
        Some(json!({ "name": name, "value": value((*content)?, is_changed(Watch::Register(number))) }))
    });
    // A list starts where the visitor has chosen, or else at `usual`.
    let page = |list: &str, length: usize, usual: usize, item: &dyn Fn(usize) -> Option<Value>| {
        let start = starts.get(list).map_or(usual, |&it| it).min(length.saturating_sub(PAGE));
        let items = Value::from_iter((start..length).take(PAGE).filter_map(item));
        json!({ "list": list, "start": start, "length": length, "items": items })
    };
    let arrays = view.arrays.iter().enumerate().filter_map(|(number, array)| {
        let name = view.module.array_names().get(number);
        let element = |index| {
            Some(value(array.get(index)?, is_changed(Watch::Element { array: number, index })))
        };
        let around_access = run.access(number).index.saturating_sub(PAGE / 2);
        let elements = page(&format!("array {name}"), array.length(), around_access, &element);
        Some(json!({ "name": name, "type": array.ty()?.name(), "elements": elements }))
    });
    let last_step = baseline.and_then(|baseline| baseline.last_step(run));
    let (taken, left) = last_step.map_or((&[][..], 0), taken_and_left);
    let last_step = last_step.map(|last| {
        let text = view.module.instruction_text(last.instruction).to_string();
        json!({ "text": text, "taken": Value::from_iter(taken.iter().map(|&it| value(it, false))), "left": left })
    });
    let stack = run.machine().stack();
    let stack_item = |depth| Some(value(stack[stack.len() - 1 - depth], depth < left));
    let calls = view.return_offsets.len();
    json!({
        "status": status,
        "steps": run.steps(),
        "furthestStep": timeline.furthest_step(),
        "line": view.module.line(view.offset),
        "hiddenBytes": run.output().length() - run.output().tail().len() as u64,
        "lastStep": last_step,
        "stack": page("stack", stack.len(), 0, &stack_item),
        "registers": Value::from_iter(registers),
        "arrays": Value::from_iter(arrays),
        "calls": page("calls", calls, 0, &|depth| call(run, calls - 1 - depth)),
    })
}

fn value(operand: Operand, is_new: bool) -> Value {
    let literal = compact(operand).to_string();
    let number = &literal[operand.ty().name().len() + 1..literal.len() - 1];
    json!({ "type": operand.ty().name(), "number": number, "isNew": is_new })
}

/// Returns the values that an instruction has removed from the stack, and how many it has added.
fn taken_and_left(LastStep { instruction, exchange, .. }: LastStep<'_>) -> (&[Operand], usize) {
    let Some(exchange) = exchange else { return (&[], 0) };
    let kept = if instruction.opcode.keeps_inputs() { exchange.taken.len() } else { 0 };
    (&exchange.taken[kept..], exchange.left.len() - kept)
}

/// `index` counts from the outermost call.
fn call(run: &Run, index: usize) -> Option<Value> {
    let view = run.view();
    let offset = view.return_offsets[index] as usize - LONG_WORDS;
    let text = view.module.instruction_text(code::decode(view.module.code(), offset)?);
    let locals = view.locals_of_call(index).into_iter().map(|(number, content)| {
        let name = view.module.register_text(number).to_string();
        json!({ "name": name, "value": content.map(|it| value(it, false)) })
    });
    Some(
        json!({ "text": text.to_string(), "line": view.module.line(offset), "locals": Value::from_iter(locals) }),
    )
}
