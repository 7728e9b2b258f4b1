//! What the later parts of the language cost: `int64`, `local`, and the functions of reals.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

use crate::setup::{Setup, cell};
use crate::support::process::{Call, race};
use crate::support::{BenchResult, COLLECTIONS, is_dry_run};

const ENGINES: [&str; 3] = ["dispatch", "typed", "native"];
const ROUNDS: usize = 3;

/// A program's name, and for each engine its time over that of the original.
type Ratios = (&'static str, Vec<f64>);

pub fn compare(setup: &mut Setup) -> BenchResult {
    let mut wide = Vec::new();
    let mut with_locals = Vec::new();
    for collection in &COLLECTIONS {
        for &(name, large, small) in collection.programs {
            let n = if is_dry_run() { small } else { large };
            let source = fs::read_to_string(collection.file(name, "avm"))?;
            let call = |file, source: &str, ty| {
                let call = setup.command("avm").arg(setup.write(file, source)?);
                BenchResult::Ok(call.arg(format!("--set=n={ty}({n})")))
            };
            let original = call("original.avm", &source, "int32")?;
            // A bit pattern would mean another number in 64 bits.
            let widened = call("wide.avm", &source.replace("int32", "int64"), "int64")?;
            let widened = Some(widened).filter(|_| !source.contains("(0x"));
            let localised = localised(name, &source).map(|it| call("local.avm", &it, "int32"));
            let [first, second] = ratios(&original, [widened, localised.transpose()?])?;
            wide.extend(first.map(|ratios| (name, ratios)));
            with_locals.extend(second.map(|ratios| (name, ratios)));
        }
    }
    let rows = [summary("int64", &wide), summary("local", &with_locals)];
    setup.add_table(&["With", "Programs", "`dispatch`", "`typed`", "`native`"], &rows);
    Ok(())
}

/// Returns the program with locals, if it has any use for them. One that saves registers on the
/// stack has a twin in `benches/locals`. In the others, a function's registers start with its name.
fn localised(name: &str, source: &str) -> Option<String> {
    let twin = Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("benches/locals/{name}.avm"));
    if let Ok(twin) = fs::read_to_string(twin) {
        return Some(twin);
    }
    let operands = |mnemonic| {
        let lines = source.lines().filter_map(move |line| line.trim().strip_prefix(mnemonic));
        lines.filter_map(|rest| rest.split(' ').next()).collect::<BTreeSet<_>>()
    };
    let mut changed = source.to_owned();
    for function in operands("call ") {
        let is_own = |register: &&str| register.starts_with(&format!("{function}_"));
        let locals = operands("store ").into_iter().filter(is_own).collect::<Vec<_>>().join(", ");
        if !locals.is_empty() {
            let label = format!("\n{function}:");
            changed = changed.replace(&label, &format!("{label} local {locals}"));
        }
    }
    (changed != source).then_some(changed)
}

/// Checks that each variant prints what the original does, and times it on each engine.
fn ratios(original: &Call, variants: [Option<Call>; 2]) -> BenchResult<[Option<Vec<f64>>; 2]> {
    let expected = original.text()?;
    let mut ratios = [None, None];
    for engine in ENGINES {
        let on_engine = |call: &Call| call.clone().arg("--engine").arg(engine);
        let [first, second] = variants.each_ref().map(|call| call.as_ref().map(on_engine));
        first.iter().chain(&second).try_for_each(|call| call.check_same_words(&expected))?;
        let [base, times @ ..] =
            race([Some(&on_engine(original)), first.as_ref(), second.as_ref()], ROUNDS)?;
        for (ratios, time) in ratios.iter_mut().zip(times) {
            if let Some((time, base)) = time.zip(base) {
                ratios.get_or_insert_with(Vec::new).push(time / base);
            }
        }
    }
    Ok(ratios)
}

/// Returns a row with the geometric mean and the worst program for each engine.
fn summary(feature: &str, all: &[Ratios]) -> Vec<String> {
    let column = |engine: usize| {
        let ratios = || all.iter().map(|(name, ratios)| (name, ratios[engine]));
        let mean = (ratios().map(|(_, ratio)| ratio.ln()).sum::<f64>() / all.len() as f64).exp();
        let worst = ratios().max_by(|a, b| a.1.total_cmp(&b.1));
        worst.map_or("-".into(), |(name, ratio)| format!("{mean:.2} (`{name}` {ratio:.2})"))
    };
    [format!("`{feature}`"), all.len().to_string()]
        .into_iter()
        .chain((0..ENGINES.len()).map(column))
        .collect()
}

/// Sums a function at many points between 0.5 and 10.5.
pub fn functions(setup: &mut Setup, luajit: Option<&Call>) -> BenchResult {
    let n = if is_dry_run() { 1000 } else { 10_000_000 };
    let mut rows = Vec::new();
    for (name, operand, formula) in [
        ("exp", "", "exp(x)"),
        ("log", "", "log(x)"),
        ("sin", "", "sin(x)"),
        ("pow", "push double(1.7)", "x ^ 1.7"),
    ] {
        let step = 10.0 / f64::from(n);
        let ours = format!(
            "push double(0)\npush int32(0)\nstore i\ntop: load i\npush double({step})\nmul\n\
             push double(0.5)\nadd\n{operand}\n{name}\nadd\n\
             load i\npush int8(1)\nadd\ndup\nstore i\npush int32({n})\njlt top\ndump\nexit"
        );
        let theirs = format!(
            "local exp, log, sin, sum = math.exp, math.log, math.sin, 0\n\
             for i = 0, {n} - 1 do local x = i * {step} + 0.5; sum = sum + {formula} end\nprint(sum)"
        );
        let ours = setup.command("avm").arg(setup.write("function.avm", &ours)?);
        let script = setup.write("function.lua", &theirs)?;
        let theirs = luajit.map(|luajit| luajit.clone().arg(script));
        theirs.iter().try_for_each(|theirs| theirs.check(&ours.numbers()?, 1e-12))?;
        let [ours, theirs] = race([Some(&ours), theirs.as_ref()], crate::setup::ROUNDS)?;
        let share = ours.zip(theirs).map(|(ours, theirs)| ours / theirs);
        rows.push(vec![format!("`{name}`"), cell(ours, 0), cell(theirs, 0), cell(share, 2)]);
    }
    setup.add_table(&["Function", "`avm`, ms", "LuaJIT, ms", "Share"], &rows);
    Ok(())
}
