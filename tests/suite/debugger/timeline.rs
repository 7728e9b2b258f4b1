//! The debugger without its terminal, as the playground uses it.

use avm_timeline::{Budget, Ending, Move, Progress, Refusal, Stop, Timeline, Watch};
use avmrt::internal::Feed;
use avmrt::{Input, Machine, Operand, Program};
use fastrand::Rng;
use shared::internal::code;

use crate::support::generate;

const MIB: usize = 1 << 20;

fn timeline(source: &str, history_bytes: usize) -> Timeline {
    let assembly = avmc::Assembler::new().assemble(source.replace('|', "\n").as_bytes()).unwrap();
    let mut machine = Machine::new(&Program::load(assembly.bytecode).unwrap());
    machine.set_max_memory(64 * MIB);
    let budget = Budget { history_bytes, input_bytes: MIB };
    Timeline::new(machine, Input::new(Feed::default()), budget).unwrap()
}

fn go(timeline: &mut Timeline, wanted: Move) -> Progress {
    timeline.start(wanted).unwrap();
    timeline.proceed(|| false)
}

fn watch(timeline: &mut Timeline, text: &str) {
    let watch = Watch::parse(text, timeline.run().view().module).unwrap();
    timeline.set_watchpoint(watch, true);
}

/// Repeats a move until it meets no watchpoint, and returns the number of each step with a change.
fn changes(timeline: &mut Timeline, wanted: Move) -> Vec<u64> {
    let next = || match go(timeline, wanted) {
        Progress::Stopped(Stop::AfterChange(_)) => Some(timeline.run().steps()),
        Progress::Stopped(Stop::BeforeChange(_)) => Some(timeline.run().steps() + 1),
        _ => None,
    };
    std::iter::from_fn(next).collect()
}

/// Each kind of history: none, checkpoints alone, and a journal with and without checkpoints.
const HISTORIES: [(usize, usize); 4] =
    [(0, 2 * MIB), (64 * MIB, 10), (64 * MIB, 2 * MIB), (MIB, 2 * MIB)];

#[test]
fn any_step_can_be_reached_with_its_input_under_any_budget() {
    let input: String = (1..=100_000).map(|number| format!("{number}, ")).collect();
    for (history_bytes, size) in HISTORIES {
        let source = format!(
            "push int32({size})|push int8(0)|alloc ballast|a: read int32 else b|store x|jmp a|b: exit"
        );
        let timeline = &mut timeline(&source, history_bytes);
        let mut progress = go(timeline, Move::Continue);
        // The pieces end in the middle of numbers.
        for piece in input.as_bytes().chunks(9973) {
            assert_eq!(progress, Progress::NeedsInput);
            timeline.give_input(piece);
            progress = timeline.proceed(|| false);
        }
        timeline.end_input();
        assert_eq!(timeline.proceed(|| false), Progress::Stopped(Stop::Done));
        for number in [100_000, 99_999, 99_000, 3, 95_000, 94_999, 1] {
            go(timeline, Move::ToStep(3 * number + 1));
            let step = timeline.baseline().unwrap().last_step(timeline.run()).unwrap();
            assert_eq!(step.exchange.unwrap().left, [Operand::from(number as i32)]);
        }
        assert_eq!(timeline.furthest_step(), 300_005);
    }
}

#[test]
fn going_back_meets_the_same_changes_as_going_forward() {
    for (history_bytes, size) in HISTORIES {
        let source = format!(
            "push int32({size})|push int8(0)|alloc a|push int32(0)|again: push int8(1)|add|\
             dup|push int32(20000)|div|push int8(5)|over|put a|store int8(2)|\
             dup|push int32(50000)|jlt again|push int8(1)|dup|alloc a|exit"
        );
        let timeline = &mut timeline(&source, history_bytes);
        watch(timeline, "a[5]");
        watch(timeline, "int32(2)");
        let expected = [3, 13, 240_000, 240_001, 480_000, 480_001, 600_007];
        assert_eq!(changes(timeline, Move::Continue), expected);
        assert!(changes(timeline, Move::RunBack).iter().eq(expected.iter().rev()));
        assert_eq!(timeline.start(Move::RunBack), Err(Refusal::AtStart));
    }
}

#[test]
fn a_change_is_another_type_or_sign_but_not_the_same_value() {
    let source = "push int8(0)|store x|push int8(0)|store x|push float(0)|store x|\
                  push float(-0)|store x|call f|exit|f: push int8(1)|store x|ret";
    let timeline = &mut timeline(source, MIB);
    watch(timeline, "x");
    assert_eq!(changes(timeline, Move::Continue), [2, 6, 8, 11]);
    go(timeline, Move::ToStep(8));
    assert_eq!(changes(timeline, Move::StepOver), [11]);
}

#[test]
fn a_wrong_name_to_watch_is_explained() {
    let timeline = timeline("load n|len a|exit", MIB);
    for (text, message) in [
        ("m", "there is no register `m`; the program's registers are: n"),
        ("b[0]", "there is no array `b`; the program's arrays are: a"),
        ("a", "name one element, such as `a[0]`"),
        ("n[0]", "`n` is a register"),
        ("a[-1]", "an index is a whole number"),
        ("a[n]", "an index is a whole number"),
        ("a[1", "an index is a whole number"),
        ("a[99999999999]", "an index is a whole number"),
        ("int8(16)", "`int8(0)` to `int8(15)`"),
        ("float(1)", "`int8(0)` to `int8(15)`"),
        ("3", "`int8(0)` to `int8(15)`"),
    ] {
        let error = Watch::parse(text, timeline.run().view().module).unwrap_err().to_string();
        assert!(error.contains(message), "{text}: {error}");
    }
}

#[test]
fn the_caller_decides_when_to_pause() {
    let timeline = &mut timeline("a: jmp a", MIB);
    timeline.start(Move::Continue).unwrap();
    assert_eq!(timeline.proceed(|| true), Progress::Paused);
    let start = timeline.run().steps();
    timeline.proceed(|| true);
    let slice = timeline.run().steps() - start;
    let mut answers = [false, true].into_iter();
    assert_eq!(timeline.proceed(|| answers.next().unwrap()), Progress::Paused);
    assert_eq!(timeline.run().steps(), start + 3 * slice);
}

#[test]
fn input_past_the_budget_ends_the_run_and_leaves_its_past() {
    let timeline = &mut timeline("dump|read int8|exit", MIB);
    timeline.give_input(&vec![b' '; 2 * MIB]);
    go(timeline, Move::Continue);
    assert!(matches!(timeline.run().ending(), Some(Ending::Unreadable(_))));
    go(timeline, Move::StepBack);
    assert!(timeline.run().ending().is_none() && timeline.run().steps() == 0);
}

/// All that a user can see of a run.
fn picture(timeline: &Timeline) -> String {
    let (run, view) = (timeline.run(), timeline.run().view());
    let accesses = (0..view.arrays.len()).map(|it| run.access(it));
    let accesses: Vec<_> = accesses.map(|it| (it.index, it.written_at.is_some())).collect();
    let state = (run.machine().stack(), view.registers, view.arrays, view.return_offsets);
    format!("{:?}", (run.steps(), view.offset, state, accesses, run.output().tail(), run.ending()))
}

#[test]
fn a_long_move_stops_where_single_steps_do_and_as_they_do() {
    const MAX_STEPS: u64 = 3000;
    let mut longest = 0;
    for seed in 0..400 {
        let mut rng = Rng::with_seed(seed);
        let source = [generate::looping, generate::tangled][seed as usize % 2](seed);
        let [mut leaping, mut stepping] = [(); 2].map(|()| timeline(&source, MIB));
        let view = leaping.run().view();
        let breakpoint =
            rng.choice(Vec::from_iter(code::instructions(view.module.code()))).unwrap().0;
        let register = Watch::Register(view.registers.len() - 1);
        let watch = [register, Watch::Element { array: 0, index: 1 }][rng.usize(..2)];
        for each in [&mut leaping, &mut stepping] {
            each.end_input();
            each.set_breakpoint(breakpoint, seed % 3 == 0);
            each.set_watchpoint(watch, seed % 5 == 0);
        }
        'moves: while stepping.run().ending().is_none() {
            let (start, calls) =
                (stepping.run().steps(), stepping.run().view().return_offsets.len());
            let target = start + rng.u64(1..500);
            let finish = if calls > 0 { Move::Finish } else { Move::Continue };
            let wanted =
                [Move::Continue, Move::StepOver, finish, Move::ToStep(target)][rng.usize(..4)];
            loop {
                let is_watched = go(&mut stepping, Move::Step) != Progress::Stopped(Stop::Done);
                let (run, view) = (stepping.run(), stepping.run().view());
                let has_arrived = match wanted {
                    Move::ToStep(_) => run.steps() == target,
                    _ if is_watched || stepping.has_breakpoint(view.offset) => true,
                    Move::StepOver => view.return_offsets.len() <= calls,
                    _ => wanted == Move::Finish && view.return_offsets.len() < calls,
                };
                if run.steps() > MAX_STEPS {
                    break 'moves;
                } else if has_arrived || run.ending().is_some() {
                    break;
                }
            }
            go(&mut leaping, wanted);
            assert_eq!(
                picture(&leaping),
                picture(&stepping),
                "{wanted:?} from {start} in\n{source}"
            );
            longest = longest.max(leaping.run().steps() - start);
        }
    }
    assert!(longest > 1000, "{longest}");
}

#[test]
fn a_loop_is_leapt_over_whichever_way_it_was_first_entered() {
    // The outer loop repeats first, so decoding does not start at the inner one.
    let nested = "push int32(0)|store n|outer: load n|push int8(1)|add|dup|store n|push int16(1500)|jgt end|\
                  push int32(0)|store i|inner: load i|push int8(1)|add|dup|store i|load n|jge outer|jmp inner|end: exit";
    let single = "push int32(0)|again: push int8(1)|add|dup|push int32(2000000)|jlt again|exit";
    let [nested, single] = [nested, single].map(|source| {
        let mut timeline = timeline(source, MIB);
        timeline.start(Move::Continue).unwrap();
        let mut slices = 1;
        while timeline.proceed(|| true) == Progress::Paused {
            slices += 1;
        }
        timeline.run().steps() / slices
    });
    assert!(nested * 10 > single * 8, "{nested} steps in a slice, against {single}");
}
