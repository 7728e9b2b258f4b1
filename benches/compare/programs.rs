//! Loops and whole programs: the typed tier against Lua, and the native tier against LuaJIT.

use crate::chart::{Bar, Panel};
use crate::setup::{ROUNDS, Setup, cell};
use crate::support::process::{Call, race};
use crate::support::{BenchResult, Collection, is_dry_run};

pub fn compare(
    setup: &mut Setup,
    collection: &Collection,
    [lua, luajit]: &[Option<Call>; 2],
) -> BenchResult {
    let mut rows = Vec::new();
    let mut panels = [Vec::new(), Vec::new()];
    for &(name, large, small) in collection.programs {
        let n = if is_dry_run() { small } else { large }.to_string();
        let avm =
            setup.command("avm").arg(collection.file(name, "avm")).arg(format!("--set=n={n}"));
        let [typed, native] = ["typed", "native"].map(|tier| avm.clone().arg("--engine").arg(tier));
        let script = collection.file(name, "lua");
        let for_jit = Some(collection.file(name, "jit.lua")).filter(|file| file.exists());
        let [lua, luajit] = [(lua, &script), (luajit, for_jit.as_ref().unwrap_or(&script))]
            .map(|(peer, script)| Some(peer.clone()?.arg(script).arg(&n)));

        let calls = [Some(&typed), lua.as_ref(), Some(&native), luajit.as_ref()];
        let expected = typed.numbers()?;
        calls.iter().flatten().skip(1).try_for_each(|call| call.check(&expected, 0.0))?;

        let times = race(calls, ROUNDS)?;
        let mut row = vec![name.into(), n];
        for (&[ours, peer], bars) in times.as_chunks().0.iter().zip(&mut panels) {
            let share = ours.zip(peer).map(|(ours, peer)| ours / peer);
            row.extend([cell(ours, 0), cell(peer, 0), cell(share, 2)]);
            bars.extend(share.map(|share| Bar { name, ratio: 1.0 / share }));
        }
        rows.push(row);
    }
    let [typed, native] = panels.each_ref().map(|bars| cell(mean_share(bars), 2));
    rows.push(["geometric mean", "", "", "", &typed, "", "", &native].map(String::from).into());
    let kind = collection.folder;
    let head =
        [kind, "n", "`typed`, ms", "Lua 5.4, ms", "Share", "`native`, ms", "LuaJIT, ms", "Share"];
    setup.add_table(&head, &rows);
    let titles = [("typed", "Lua 5.4"), ("native", "LuaJIT")]
        .map(|(tier, peer)| format!("The {tier} tier on {kind}: times as fast as {peer}"));
    setup.panels.extend(titles.into_iter().zip(panels).map(|(title, bars)| Panel { title, bars }));
    Ok(())
}

fn mean_share(bars: &[Bar]) -> Option<f64> {
    let logarithms = bars.iter().map(|bar| -bar.ratio.ln());
    (!bars.is_empty()).then(|| (logarithms.sum::<f64>() / bars.len() as f64).exp())
}
