//! What the higher tiers cost on code that is hostile to them.

use crate::setup::{ROUNDS, Setup, cell};
use crate::support::process::race;
use crate::support::{BenchResult, awkward, is_dry_run};

pub fn compare(setup: &mut Setup) -> BenchResult {
    let mut rows = Vec::new();
    // At the larger scale the loops run for long enough that compiling them is tempting.
    for scale in if is_dry_run() { &[1][..] } else { &[1, 20] } {
        for (name, source) in awkward::loops(*scale) {
            let avmrt = setup.assemble(&setup.write("awkward.avm", &source)?)?.arg("--engine");
            let calls = ["dispatch", "typed", "native"].map(|tier| avmrt.clone().arg(tier));
            calls.iter().try_for_each(|call| call.text().map(drop))?;
            let times @ [_, typed, native] = race(calls.each_ref().map(Some), ROUNDS)?;
            let mut row = vec![name.into(), scale.to_string()];
            row.extend(times.map(|time| cell(time, 0)));
            row.push(cell(native.zip(typed).map(|(native, typed)| native / typed), 2));
            rows.push(row);
        }
    }
    let head = [
        "Hostile code",
        "Scale",
        "`dispatch`, ms",
        "`typed`, ms",
        "`native`, ms",
        "`native` / `typed`",
    ];
    setup.add_table(&head, &rows);
    Ok(())
}
