//! The order in which cases run. Those that try something new come first, so that a run that is
//! cut short has still found most kinds of bug.

use std::collections::HashSet;

use shared::Type;
use shared::internal::Opcode;

use crate::cases::Case;
use crate::data::plain_text;
use crate::oracle::Expected;
use crate::program::{Input, literals};

/// Something that a case tries: an error or a layout, an instruction, and a type. The fewer of them
/// it has, the broader it is.
type Topic<'a> = (Option<&'a str>, Option<Opcode>, Option<Type>);

fn narrowness((name, opcode, ty): &Topic) -> u8 {
    u8::from(name.is_some()) + u8::from(opcode.is_some()) + u8::from(ty.is_some())
}

/// Returns the indexes of `cases`, the most telling first.
pub fn most_telling_first(cases: &[&Case]) -> Vec<usize> {
    let topics: Vec<_> = cases.iter().map(|case| topics_of(case)).collect();
    let mut order: Vec<_> = (0..cases.len()).collect();
    // A topic is best tried by a case that can fail, and that tries little else.
    order.sort_by_key(|&index| (cases[index].is_open, topics[index].len()));
    let mut tried = HashSet::new();
    let mut rank_of = |index: usize| {
        let new = topics[index].iter().filter(|&topic| tried.insert(topic));
        new.map(narrowness).min().unwrap_or(u8::MAX)
    };
    let mut ranked: Vec<_> = order.into_iter().map(|index| (rank_of(index), index)).collect();
    ranked.sort_by_key(|&(rank, index)| (rank, cases[index].is_open));
    ranked.into_iter().map(|(_, index)| index).collect()
}

fn topics_of(case: &Case) -> HashSet<Topic<'_>> {
    let input = case.inputs.first().copied().unwrap_or(Input::File);
    let expected = Expected::briefly(&case.program, input);
    let mut topics = HashSet::new();
    if !input.is_usual() || plain_text(&case.program, input) != case.program {
        // No two layouts are the same, and each is as telling as an error in one instruction.
        topics.insert((Some(&*case.name), Some(Opcode::Exit), None));
    }
    if let code @ Some(_) = expected.error_code() {
        let opcode = expected.trapped_step().map(|step| step.opcode);
        let ty = literals(&case.program).pop().map(|(ty, _)| ty);
        topics.extend([(code, None, None), (code, opcode, None), (code, opcode, ty)]);
        return topics;
    }
    for step in &expected.steps {
        let ty = step.result().map(|value| value.ty());
        topics.extend([(None, Some(step.opcode), None), (None, Some(step.opcode), ty)]);
    }
    topics
}
