//! Straight-line code, against another AbstractVM and against `dc`.

use crate::chart::{Bar, Panel};
use crate::setup::{ROUNDS, Setup, cell};
use crate::support::evaluate::evaluate;
use crate::support::process::{Call, race};
use crate::support::{BenchResult, is_dry_run, workload};

/// Other programs may keep a `float` in another form, such as decimal digits.
const TOLERANCE_OF_REALS: f64 = 1e-4;

pub fn compare(setup: &mut Setup, other: Option<&Call>, dc: Option<&Call>) -> BenchResult {
    let size = if is_dry_run() { 10_000 } else { 1_000_000 };
    let dumps = ("dump", workload::dumps(size * 3 / 100));
    let mut rows = Vec::new();
    let mut bars = Vec::new();
    let mut logarithms = [Some(0.0); 2];
    for (name, source) in workload::straight_line(size).into_iter().chain([dumps]) {
        let expected = evaluate(&source)?;
        let file = setup.write(&format!("{name}.avm"), &source)?;
        let checked = setup.write("with-asserts.avm", &expected.with_asserts)?;
        let avm = setup.command("avm").arg(&file);
        let avmrt = setup.assemble(&file)?;
        for ours in [&avm, &avmrt, &setup.command("avm").arg(checked)] {
            ours.check(&expected.printed, 0.0)?;
        }

        let other = other.map(|other| other.clone().arg(&file));
        // `dc` has one kind of number, so it cannot run `mixed`.
        let decimals = match name {
            "data" => Some(12),
            "int" | "dump" => Some(0),
            _ => None,
        };
        let script = |(dc, decimals): (&Call, _)| -> BenchResult<_> {
            Ok(dc.clone().arg(setup.write("script.dc", &workload::for_dc(&source, decimals))?))
        };
        let dc = dc.zip(decimals).map(script).transpose()?;
        for peer in other.iter().chain(&dc) {
            let is_exact = name.starts_with("int") || name == "tests" || name == "deep";
            peer.check(&expected.printed, if is_exact { 0.0 } else { TOLERANCE_OF_REALS })?;
        }

        let times = race([Some(&avm), Some(&avmrt), other.as_ref(), dc.as_ref()], ROUNDS)?;
        let [avm_time, avmrt_time, other_time, dc_time] = times;
        let speedup = |peer: Option<f64>, ours: Option<f64>| Some(peer? / ours?);
        let ratios = [(other_time, avm_time), (other_time, avmrt_time), (dc_time, avm_time)]
            .map(|(peer, ours)| speedup(peer, ours));
        let figures = times.into_iter().chain(ratios).chain([avm.megabytes()]);
        rows.push([name.into()].into_iter().chain(figures.map(|it| cell(it, 1))).collect());
        logarithms = [0, 1].map(|index| Some(logarithms[index]? + ratios[index]?.ln()));
        bars.extend(ratios[0].map(|ratio| Bar { name, ratio }));
    }
    let [avm, avmrt] =
        logarithms.map(|sum| cell(sum.map(|sum| (sum / rows.len() as f64).exp()), 1));
    rows.push(
        ["**geometric mean**", "", "", "", "", &avm, &avmrt, "", ""].map(String::from).into(),
    );
    let head = [
        "Workload",
        "`avm`, ms",
        "`avmrt`, ms",
        "Other VM, ms",
        "`dc`, ms",
        "Other / `avm`",
        "Other / `avmrt`",
        "`dc` / `avm`",
        "`avm`, MB",
    ];
    setup.add_table(&head, &rows);
    let title = "Straight-line source: times as fast as the other AbstractVM".into();
    setup.panels.push(Panel { title, bars });
    Ok(())
}
