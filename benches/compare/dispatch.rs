//! The techniques of the dispatch loop, with and without fusing, on every program.

use crate::chart::{Bar, Panel};
use crate::setup::{Setup, cell};
use crate::support::process::race;
use crate::support::{BenchResult, COLLECTIONS, is_dry_run};

const ROUNDS: usize = 7;

/// Each name, and its flags. The last is the default, with which the others are compared.
const LOOPS: [(&str, &str); 7] = [
    ("step", "--engine=step"),
    ("switch, unfused", "--engine=dispatch --dispatch=switch --no-fusion"),
    ("call, unfused", "--engine=dispatch --dispatch=call --no-fusion"),
    ("tail, unfused", "--engine=dispatch --dispatch=tail --no-fusion"),
    ("switch", "--engine=dispatch --dispatch=switch"),
    ("call", "--engine=dispatch --dispatch=call"),
    ("tail", "--engine=dispatch --dispatch=tail"),
];

pub fn compare(setup: &mut Setup) -> BenchResult {
    let mut ratios = [const { Vec::new() }; LOOPS.len() + 1];
    for collection in &COLLECTIONS {
        for &(name, _, n) in
            &collection.programs[..if is_dry_run() { 1 } else { collection.programs.len() }]
        {
            let avm =
                setup.command("avm").arg(collection.file(name, "avm")).arg(format!("--set=n={n}"));
            let with =
                |flags: &str| flags.split(' ').fold(avm.clone(), |call, flag| call.arg(flag));
            let calls: [_; LOOPS.len() + 1] =
                std::array::from_fn(|index| with(LOOPS.get(index).map_or("--profile", |it| it.1)));
            let expected = avm.text()?;
            calls.iter().try_for_each(|call| call.check_same_words(&expected))?;
            let times = race(calls.each_ref().map(Some), ROUNDS)?;
            for (ratios, time) in ratios.iter_mut().zip(times) {
                ratios
                    .extend(time.zip(times[LOOPS.len() - 1]).map(|(time, default)| time / default));
            }
        }
    }
    let mean =
        |ratios: &[f64]| (ratios.iter().map(|it| it.ln()).sum::<f64>() / ratios.len() as f64).exp();
    let names = LOOPS.iter().map(|it| it.0).chain(["`--profile`"]);
    let row = |(name, ratios): (&str, &Vec<f64>)| {
        let [lowest, highest] =
            [f64::min, f64::max].map(|pick| ratios.iter().copied().reduce(pick));
        vec![name.into(), cell(Some(mean(ratios)), 2), cell(lowest, 2), cell(highest, 2)]
    };
    let rows: Vec<_> = names.zip(&ratios).map(row).collect();
    setup.add_table(&["Loop", "Time, where `tail` is 1", "Lowest", "Highest"], &rows);

    let bar = |(&(name, _), own): (&(&'static str, _), &Vec<f64>)| Bar {
        name,
        ratio: mean(&ratios[0]) / mean(own),
    };
    let bars = LOOPS.iter().zip(&ratios).map(bar).collect();
    let panel = Panel { title: "Dispatch techniques: times as fast as step".into(), bars };
    setup.write("dispatch.svg", &crate::chart::svg(&[panel])?)?;
    Ok(())
}
