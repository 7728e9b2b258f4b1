//! The hint of a `call`, from the effect of its function.

use fastrand::Rng;

use super::client::{Client, everywhere, texts};
use super::hints::compare_with_runs;

/// Returns the hint of each line before the first `exit` that calls or loads.
fn hints(client: &mut Client, source: &str) -> String {
    client.set_text(&source.replace('|', "\n"));
    let hints = client.ask("inlayHint", everywhere());
    let lines = source.split('|').take_while(|&line| line != "exit").zip(texts(&hints, "label"));
    let wanted = lines.filter(|(line, _)| line.starts_with("call") || line.starts_with("load"));
    wanted.map(|(_, hint)| hint).collect::<Vec<_>>().join("; ")
}

#[test]
fn each_call_gets_the_effect_on_its_own_values() {
    let mut client = Client::with("");
    for (source, expected) in [
        ("call f|read int8|call f|exit|f: dump|ret", "[]; [int8]"),
        ("read int8|call f|read float|call f|exit|f: dup|mul|ret", "[int8]; [int8, float]"),
        (
            "read int8|call f|read double|call f|exit|f: push int32(1)|add|ret",
            "[int32]; [int32, double]",
        ),
        (
            "read int8|read float|call f|len a|call f|exit|f: store x|store y|load x|load y|ret",
            "[float, int8]; [float, int32, int8]",
        ),
        // A function that calls another, one with a loop, and two with one `ret`.
        ("call f|call f|exit|f: call g|call g|add|ret|g: len a|ret", "[int32]; [int32, int32]"),
        (
            "len a|call f|read int8|call f|exit|f: read int8 else e|add|jmp f|e: ret",
            "[int32]; [int32, int8]",
        ),
        ("call f|call g|exit|f: len a|g: read int8|ret", "[int32, int8]; [int32, int8, int8]"),
        // Recursion, directly and through two functions.
        (
            "read float|len a|call f|exit|f: dup|push int8(2)|jlt e|push int8(1)|sub|dup|call f|\
             swap|push int8(1)|sub|call f|add|e: ret",
            "[float, int32]",
        ),
        ("len a|call f|exit|f: read int8 else e|call g|e: ret|g: call f|pop|ret", "[int32]"),
        // Registers that it leaves alone, fills, and reads.
        ("call f|len a|store x|call f|load x|exit|f: ret", "[]; []; [int32]"),
        ("len a|call f|read int8|call f|load x|exit|f: store x|ret", "[]; []; [int8]"),
        ("len a|store x|call f|call f|exit|f: load x|ret", "[int32]; [int32, int32]"),
        // These have no effect.
        ("call f|exit|f: read int8 else e|jmp f|e: ret", "unknown stack"),
        ("len a|call f|exit|f: host h|len a|ret", "[..., int32]"),
        ("len a|call f|len a|call f|exit|f: clear|ret", "[]; []"),
    ] {
        assert_eq!(hints(&mut client, source), expected, "{source}");
    }
}

#[test]
fn any_number_of_callers_keep_their_stacks() {
    let call = |n| format!("push int8({n})|store r{n}|len a|call f|pop|");
    let source = (0..100).map(call).collect::<String>() + "exit|f: dup|store r0|ret";
    assert_eq!(hints(&mut Client::with(""), &source), ["[int32]"; 100].join("; "));
}

#[test]
fn functions_that_share_all_their_code_do_not_take_quadratic_time() {
    let calls: String = (0..20_000).map(|n| format!("call f{n}|")).collect();
    let functions: String = (0..20_000).map(|n| format!("f{n}: dump|")).collect();
    assert!(hints(&mut Client::with(""), &format!("{calls}exit|{functions}ret")).ends_with("; []"));
}

/// Returns a program whose functions call each other, and take and leave any values.
fn calling(seed: u64) -> String {
    const PIECES: &str = "push int8(1),push int16(0),push int32(2),push float(1),push double(0),dup,over,\
        swap,rot,pop,min,max,abs,sin,store x,store y,load x,load y,cast int16,push int8(2)|swap|alloc a,\
        push int8(0)|get a,call f0,call f1,call f2,call f3";
    let pieces: Vec<_> = PIECES.split(',').collect();
    let mut rng = Rng::with_seed(seed);
    let mut code = |most: usize| -> String {
        (0..rng.usize(..most)).map(|_| format!("{}|", pieces[rng.usize(..pieces.len())])).collect()
    };
    let mut source = "push int8(2)|dup|alloc a|len a|dup|store x|store y|len a|len a|".to_owned();
    source += &format!("{}call f0|{}call f1|{}call f0|exit|", code(9), code(9), code(9));
    for n in 0..4 {
        let test = "load x|load y|jle";
        source += &format!("f{n}: {}{test} e{n}|{}e{n}: {}ret|", code(3), code(4), code(3));
    }
    source.replace('|', "\n")
}

#[test]
fn every_hint_around_a_call_is_true_of_a_real_run() {
    let exact = compare_with_runs((0..3000).map(calling));
    assert!(exact > 30_000, "only {exact} hints were exact");
}
