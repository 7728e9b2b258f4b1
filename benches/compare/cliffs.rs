//! Pairs of programs that should take the same time.

use crate::setup::{ROUNDS, Setup, cell};
use crate::support::cliffs::PAIRS;
use crate::support::process::race;
use crate::support::{BenchResult, is_dry_run};

pub fn compare(setup: &mut Setup) -> BenchResult {
    let work = if is_dry_run() { 100_000 } else { 60_000_000 };
    let mut rows = Vec::new();
    for &(name, write) in PAIRS {
        let plain = setup.command("avm").arg(setup.write("plain.avm", &write(false, work))?);
        let twisted = setup.command("avm").arg(setup.write("twisted.avm", &write(true, work))?);
        for call in [&plain, &twisted] {
            call.check_same_words(&call.clone().arg("--engine=dispatch").text()?)?;
        }
        let [plain, twisted] = race([Some(&plain), Some(&twisted)], ROUNDS)?;
        let ratio = twisted.zip(plain).map(|(twisted, plain)| twisted / plain);
        rows.push(vec![name.into(), cell(plain, 0), cell(twisted, 0), cell(ratio, 2)]);
    }
    setup.add_table(&["Twist", "Plain, ms", "Twisted, ms", "Ratio"], &rows);
    Ok(())
}
