//! A picture of a run at one moment. It has a bounded size, however large the machine is.

use avm_timeline::{Baseline, Ending, Run, Timeline, Watch};
use serde_json::{Value, json};
use shared::Operand;
use shared::internal::code::{self, LONG_WORDS};
use shared::internal::{Array, compact};

const MAX_VALUES: usize = 64;
const MAX_ELEMENTS: usize = 32;
const MAX_CALLS: usize = 32;

pub fn frame(timeline: &Timeline, error: String) -> Value {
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
    let arrays = view.arrays.iter().enumerate().filter_map(|it| array(run, it, &is_changed));
    let calls = view.return_offsets.iter().enumerate().rev().take(MAX_CALLS).filter_map(|(index, &after)| {
        let offset = after as usize - LONG_WORDS;
        let text = view.module.instruction_text(code::decode(view.module.code(), offset)?);
        let locals = view.locals_of_call(index).into_iter().map(|(number, content)| {
            json!({ "name": view.module.register_text(number).to_string(), "value": content.map(|it| value(it, false)) })
        });
        Some(json!({ "text": text.to_string(), "line": view.module.line(offset), "locals": Value::from_iter(locals) }))
    });
    json!({
        "status": status,
        "steps": run.steps(),
        "furthestStep": timeline.furthest_step(),
        "line": view.module.line(view.offset),
        "hiddenBytes": run.output().length() - run.output().tail().len() as u64,
        "error": error,
        "stack": stack(run, baseline),
        "registers": Value::from_iter(registers),
        "arrays": Value::from_iter(arrays),
        "calls": Value::from_iter(calls),
        "callDepth": view.return_offsets.len(),
    })
}

fn value(operand: Operand, is_new: bool) -> Value {
    let literal = compact(operand).to_string();
    let number = &literal[operand.ty().name().len() + 1..literal.len() - 1];
    json!({ "type": operand.ty().name(), "number": number, "isNew": is_new })
}

/// Lists go from the top of the stack down.
fn stack(run: &Run, baseline: Option<&Baseline>) -> Value {
    let values = run.machine().stack();
    let last = baseline.and_then(|baseline| baseline.last_step(run));
    let exchange = last.and_then(|last| last.exchange);
    let left = exchange.map_or(0, |exchange| exchange.left.len());
    let top = values.iter().rev().take(MAX_VALUES).enumerate();
    let taken = exchange.iter().flat_map(|exchange| exchange.taken.iter().rev());
    json!({
        "depth": values.len(),
        "values": Value::from_iter(top.map(|(index, &operand)| value(operand, index < left))),
        "last": last.map(|last| run.view().module.instruction_text(last.instruction).to_string()),
        "taken": Value::from_iter(taken.map(|&operand| value(operand, false))),
    })
}

/// Of a long array, the elements around the latest `get` or `put` are shown.
fn array(
    run: &Run,
    (number, array): (usize, &Array),
    is_changed: &impl Fn(Watch) -> bool,
) -> Option<Value> {
    let last_start = array.length().saturating_sub(MAX_ELEMENTS);
    let start = run.access(number).index.saturating_sub(MAX_ELEMENTS / 2).min(last_start);
    let element =
        |index| Some(value(array.get(index)?, is_changed(Watch::Element { array: number, index })));
    Some(json!({
        "name": run.view().module.array_names().get(number),
        "type": array.ty()?.name(),
        "length": array.length(),
        "start": start,
        "values": Value::from_iter((start..start + MAX_ELEMENTS).map_while(element)),
    }))
}
