//! Loops and whole programs: the four engines, with Lua, LuaJIT and C beside them.

use crate::chart::{Bar, Panel};
use crate::setup::{Setup, cell};
use crate::support::process::{Call, race};
use crate::support::{BenchResult, COLLECTIONS, Collection, is_dry_run};

/// These runs are long, so they need fewer rounds. `step` is slower still, and gets one.
const ROUNDS: usize = 5;

/// What is timed, and the index of what each is compared with.
const RUNNERS: [&str; 7] = ["step", "dispatch", "typed", "native", "Lua 5.4", "LuaJIT", "C"];
const LUA: usize = 4;
const LUAJIT: usize = 5;
const C: usize = 6;
const SHARES: [(usize, usize); 5] = [(0, LUA), (1, LUA), (2, LUA), (3, LUAJIT), (3, C)];

/// A fused product would round differently, and so print other digits.
const C_FLAGS: [&str; 5] = ["-O2", "-ffp-contract=off", "-Wall", "-Wextra", "-Werror"];

type Times = [Option<f64>; RUNNERS.len()];

pub fn compare(setup: &mut Setup, peers: &[Option<Call>; 3]) -> BenchResult {
    let mut results = Vec::new();
    for collection in &COLLECTIONS {
        for &(name, large, small) in collection.programs {
            let n = if is_dry_run() { small } else { large };
            results.push((name, time(setup, collection, name, n, peers)?));
        }
    }
    let share = |times: &Times, (ours, peer): (usize, usize)| Some(times[ours]? / times[peer]?);
    let mean = |pair| {
        let logarithms: Option<f64> =
            results.iter().map(|(_, times)| Some(share(times, pair)?.ln())).sum();
        Some((logarithms? / results.len() as f64).exp())
    };

    let row = |name: &str, times: [Option<f64>; 3], shares: [Option<f64>; 5]| {
        let cells = times.map(|time| cell(time, 0)).into_iter().chain(shares.map(|it| cell(it, 2)));
        [name.to_owned()].into_iter().chain(cells).collect()
    };
    let of_program = |(name, times): &(&str, Times)| {
        row(name, [LUA, LUAJIT, C].map(|peer| times[peer]), SHARES.map(|pair| share(times, pair)))
    };
    let mut rows: Vec<_> = results.iter().map(of_program).collect();
    rows.push(row("**geometric mean**", [None; 3], SHARES.map(mean)));
    let head = [
        "Program",
        "Lua, ms",
        "LuaJIT, ms",
        "C, ms",
        "`step` / Lua",
        "`dispatch` / Lua",
        "`typed` / Lua",
        "`native` / LuaJIT",
        "`native` / C",
    ];
    setup.add_table(&head, &rows);

    let rung = |index: usize| Some(Bar { name: RUNNERS[index], ratio: 1.0 / mean((index, LUA))? });
    let mut bars: Vec<_> = (0..RUNNERS.len()).filter_map(rung).collect();
    bars.sort_by(|a, b| a.ratio.total_cmp(&b.ratio));
    setup.panels.push(Panel { title: "The four engines: times as fast as Lua 5.4".into(), bars });
    Ok(())
}

fn time(
    setup: &Setup,
    collection: &Collection,
    name: &str,
    n: i32,
    [lua, luajit, cc]: &[Option<Call>; 3],
) -> BenchResult<Times> {
    let avm = setup.command("avm").arg(collection.file(name, "avm")).arg(format!("--set=n={n}"));
    let [step, dispatch, typed, native] =
        [0, 1, 2, 3].map(|index| avm.clone().arg("--engine").arg(RUNNERS[index]));
    let script = collection.file(name, "lua");
    let for_jit = Some(collection.file(name, "jit.lua")).filter(|file| file.exists());
    let luajit =
        luajit.clone().map(|it| it.arg(for_jit.as_ref().unwrap_or(&script)).arg(n.to_string()));
    let lua = lua.clone().map(|it| it.arg(&script).arg(n.to_string()));
    let compile = |cc: Call| {
        let twin = setup.folder.join("twin");
        let cc = C_FLAGS.iter().fold(cc, Call::arg).arg(collection.file(name, "c"));
        cc.arg("-lm").arg("-o").arg(&twin).text().map(|_| Call::new(&twin).arg(n.to_string()))
    };
    let c = cc.clone().map(compile).transpose()?;

    let (expected, step_time) = step.timed_text()?;
    let calls = [None, Some(dispatch), Some(typed), Some(native), lua, luajit, c];
    for call in calls.iter().flatten() {
        call.check_same_words(&expected)?;
    }
    let mut times = race(calls.each_ref().map(Option::as_ref), ROUNDS)?;
    times[0] = Some(step_time);
    Ok(times)
}
