//! Programs that spend their time in reading.

use std::path::Path;

use crate::setup::{ROUNDS, Setup, cell};
use crate::support::process::{Call, race};
use crate::support::{BenchResult, is_dry_run};

pub fn compare(setup: &mut Setup, luajit: Option<&Call>) -> BenchResult {
    let count = if is_dry_run() { 3000 } else { 3_000_000 };
    let mut rng = fastrand::Rng::with_seed(1);
    let mut column = |name, text: fn(f64) -> String| {
        setup.write(name, &(0..count).map(|_| text(rng.f64() * 2e3 - 500.0)).collect::<String>())
    };
    let prices = column("prices.txt", |real| format!("{real:.2}\n"))?;
    let measurements = column("measurements.txt", |real| format!("{real}\n"))?;

    // Lua has two usual ways to read a column. The faster one counts.
    let sums = [Some("sum.lua"), Some("sum-lines.lua")];
    let mut rows = Vec::new();
    for (name, data, ours, theirs) in [
        ("sum, 2 decimals", &prices, "sum.avm", sums),
        ("sum, 17 digits", &measurements, "sum.avm", sums),
        ("copy bytes", &prices, "copy.avm", [Some("copy.lua"), None]),
    ] {
        let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("benches/input");
        let call = |command: &Call, file| command.clone().arg(folder.join(file)).reading(data);
        let avm = call(&setup.command("avm"), ours);
        let [first, second] = theirs.map(|script| Some(call(luajit?, script?)));
        let expected = avm.text()?;
        for peer in [&first, &second].into_iter().flatten() {
            peer.check_same_words(&expected)?;
        }
        let [avm, first, second] = race([Some(&avm), first.as_ref(), second.as_ref()], ROUNDS)?;
        let best = first.into_iter().chain(second).reduce(f64::min);
        let share = avm.zip(best).map(|(ours, theirs)| ours / theirs);
        rows.push(vec![name.into(), cell(avm, 0), cell(best, 0), cell(share, 2)]);
    }
    setup.add_table(&["Reading", "`avm`, ms", "LuaJIT, ms", "Share"], &rows);
    Ok(())
}
