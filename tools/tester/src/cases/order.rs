//! The order in which cases run. Those that try something new come first, so that a run that is
//! cut short has still found most kinds of bug.

use std::collections::HashSet;
use std::time::Duration;

use shared::Type;
use shared::internal::Opcode;

use crate::cases::Case;
use crate::data::plain_text;
use crate::oracle::Expected;
use crate::program::{Input, literals};

/// Something that a case tries.
#[derive(PartialEq, Eq, Hash)]
enum Topic<'a> {
    Instruction(Opcode),
    Error(&'static str),
    /// Comments, empty lines or an unusual input, which differ in each case that has them.
    Layout(&'a str),
    InstructionOn(Opcode, Option<Type>),
    ErrorIn(&'static str, Option<Opcode>),
    /// An error and its instruction, for the type of the last literal.
    ErrorOn(&'static str, Option<Opcode>, Option<Type>),
}

/// The rank of a case that tries nothing new.
const LAST_RANK: u8 = 3;

impl Topic<'_> {
    /// Returns 0 for the broadest topics.
    fn rank(&self) -> u8 {
        match self {
            Self::Instruction(_) | Self::Error(_) => 0,
            Self::InstructionOn(..) | Self::ErrorIn(..) | Self::Layout(_) => 1,
            Self::ErrorOn(..) => 2,
        }
    }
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
        new.map(Topic::rank).min().unwrap_or(LAST_RANK)
    };
    let mut ranked: Vec<_> = order.into_iter().map(|index| (rank_of(index), index)).collect();
    ranked.sort_by_key(|&(rank, index)| (rank, cases[index].is_open));
    ranked.into_iter().map(|(_, index)| index).collect()
}

fn topics_of(case: &Case) -> HashSet<Topic<'_>> {
    let input = case.inputs.first().copied().unwrap_or(Input::File);
    // The start of a long run tells enough.
    let expected = Expected::of(&case.program, input, Duration::ZERO);
    let mut topics = HashSet::new();
    if !input.is_usual() || plain_text(&case.program, input) != case.program {
        topics.insert(Topic::Layout(&case.name));
    }
    if let Some(code) = expected.error_code() {
        let opcode = expected.trapped_step().map(|step| step.opcode);
        let ty = literals(&case.program).pop().map(|(ty, _)| ty);
        topics.extend([
            Topic::Error(code),
            Topic::ErrorIn(code, opcode),
            Topic::ErrorOn(code, opcode, ty),
        ]);
        return topics;
    }
    for step in &expected.steps {
        let ty = step.result().map(|value| value.ty());
        topics.extend([Topic::Instruction(step.opcode), Topic::InstructionOn(step.opcode, ty)]);
    }
    topics
}
