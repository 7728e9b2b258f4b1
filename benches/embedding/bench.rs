//! What an embedder pays for a call into a script, and for a call out of one, beside mlua and wasmi.
//!
//! `cargo run --release --manifest-path benches/embedding/Cargo.toml`

use std::error::Error;
use std::hint::black_box;
use std::io;
use std::time::Instant;

use avmrt::{Host, Input, Machine, Operand, Program};

type Outcome<T> = Result<T, Box<dyn Error>>;

/// A name, and a function that makes this many calls and returns the sum of their results.
type Runner = (&'static str, Box<dyn FnMut(i32) -> Outcome<f64>>);

/// A debug build only checks the results.
const CALLS: i32 = if cfg!(debug_assertions) { 100 } else { 1_000_000 };
const ROUNDS: usize = 21;

const FORMULA: &str = "
    load price
    load count
    mul
    push double(1)
    load discount
    sub
    mul
    store total
    exit";

const LOOP: &str = "
    push double(0)
again:
    host next
    load n
    push int8(1)
    sub
    dup
    store n
    push int8(0)
    jgt again
    exit";

const LUA_FORMULA: &str =
    "return function(price, count, discount) return price * count * (1 - discount) end";
const LUA_LOOP: &str = "
    local next = ...
    return function(n) local x = 0.0; for _ = 1, n do x = next(x) end; return x end";

const WASM: &str = r#"(module
    (import "host" "next" (func $next (param f64) (result f64)))
    (func (export "formula") (param $price f64) (param $count i32) (param $discount f64) (result f64)
        (f64.mul
            (f64.mul (local.get $price) (f64.convert_i32_s (local.get $count)))
            (f64.sub (f64.const 1) (local.get $discount))))
    (func (export "loop") (param $n i32) (result f64) (local $x f64)
        (loop $again
            (local.set $x (call $next (local.get $x)))
            (br_if $again (local.tee $n (i32.sub (local.get $n) (i32.const 1)))))
        (local.get $x)))"#;

fn next(x: f64) -> f64 {
    x + 0.5
}

/// Returns a runner that calls `formula` with a price, a count and a discount.
fn calling(
    name: &'static str,
    mut formula: impl FnMut(f64, i32, f64) -> Outcome<f64> + 'static,
) -> Runner {
    let mut call = move |count| formula(black_box(9.5), count, black_box(0.25));
    (name, Box::new(move |calls| (0..calls).map(&mut call).sum()))
}

fn load(source: &str) -> Outcome<Program> {
    Ok(Program::load(avmc::assemble(source)?)?)
}

fn by_name() -> Outcome<Runner> {
    let mut machine = Machine::new(&load(FORMULA)?);
    Ok(calling("avmrt, by name", move |price, count, discount| {
        machine.reset();
        machine.set("price", Operand::try_from(price)?)?;
        machine.set("count", count)?;
        machine.set("discount", Operand::try_from(discount)?)?;
        machine.run(&mut io::sink())?;
        Ok(machine.register("total").ok_or("there is no total")?.to_f64())
    }))
}

fn looked_up_once() -> Outcome<Runner> {
    let program = load(FORMULA)?;
    let find = |name| program.register(name).ok_or("there is no such register");
    let inputs = [find("price")?, find("count")?, find("discount")?];
    let total = find("total")?;
    let mut machine = Machine::new(&program);
    Ok(calling("avmrt, looked up once", move |price, count, discount| {
        machine.reset();
        machine.store(inputs[0], Operand::try_from(price)?);
        machine.store(inputs[1], count);
        machine.store(inputs[2], Operand::try_from(discount)?);
        machine.run(&mut io::sink())?;
        Ok(machine.load(total).ok_or("there is no total")?.to_f64())
    }))
}

fn our_loop() -> Outcome<Runner> {
    let mut machine = Machine::new(&load(LOOP)?);
    let mut host = Host::new();
    host.define("next", next);
    let run = move |calls: i32| {
        machine.reset();
        machine.set("n", calls)?;
        machine.run_with_host(&mut host, &mut Input::new(io::empty()), &mut io::sink())?;
        Ok(machine.stack()[0].to_f64())
    };
    Ok(("avmrt", Box::new(run)))
}

/// Returns the formula and the loop. They are valid for as long as `lua` lives.
fn with_mlua(lua: &mlua::Lua) -> Outcome<[Runner; 2]> {
    let formula: mlua::Function = lua.load(LUA_FORMULA).eval()?;
    let function = lua.create_function(|_, x: f64| Ok(next(x)))?;
    let repeat: mlua::Function = lua.load(LUA_LOOP).call(function)?;
    Ok([
        calling("mlua", move |price, count, discount| Ok(formula.call((price, count, discount))?)),
        ("mlua", Box::new(move |calls| Ok(repeat.call(calls)?))),
    ])
}

fn with_wasmi() -> Outcome<[Runner; 2]> {
    let engine = wasmi::Engine::default();
    let module = wasmi::Module::new(&engine, WASM)?;
    let mut linker = wasmi::Linker::new(&engine);
    linker.func_wrap("host", "next", next)?;
    let [mut first, mut second] = [(); 2].map(|()| wasmi::Store::new(&engine, ()));
    let instance = linker.instantiate_and_start(&mut first, &module)?;
    let formula = instance.get_typed_func::<(f64, i32, f64), f64>(&first, "formula")?;
    let instance = linker.instantiate_and_start(&mut second, &module)?;
    let repeat = instance.get_typed_func::<i32, f64>(&second, "loop")?;
    Ok([
        calling("wasmi", move |price, count, discount| {
            Ok(formula.call(&mut first, (price, count, discount))?)
        }),
        ("wasmi", Box::new(move |calls| Ok(repeat.call(&mut second, calls)?))),
    ])
}

/// Prints the median time of a call for each runner. They take turns, and must agree.
fn race(title: &str, runners: &mut [Runner]) -> Outcome<()> {
    let expected = runners[0].1(CALLS)?;
    let mut times = vec![Vec::new(); runners.len()];
    for _ in 0..ROUNDS {
        for ((name, run), times) in runners.iter_mut().zip(&mut times) {
            let start = Instant::now();
            let result = run(CALLS)?;
            times.push(start.elapsed().as_secs_f64() * 1e9 / f64::from(CALLS));
            if result != expected {
                return Err(format!("{name} gives {result}, not {expected}").into());
            }
        }
    }
    println!("| {title} | ns |\n|---|--:|");
    for ((name, _), times) in runners.iter().zip(&mut times) {
        times.sort_by(f64::total_cmp);
        println!("| {name} | {:.1} |", times[ROUNDS / 2]);
    }
    println!();
    Ok(())
}

fn main() -> Outcome<()> {
    let lua = mlua::Lua::new();
    let [lua_formula, lua_loop] = with_mlua(&lua)?;
    let [wasm_formula, wasm_loop] = with_wasmi()?;
    race("Calling a formula", &mut [by_name()?, looked_up_once()?, lua_formula, wasm_formula])?;
    race("Calling the host", &mut [our_loop()?, lua_loop, wasm_loop])
}
