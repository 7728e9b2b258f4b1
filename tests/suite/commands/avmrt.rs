//! The `avmrt` command: refusals, traps, inputs, limits and output.

use crate::support::Sandbox;

fn assembled(source: &str) -> Sandbox {
    let sandbox = Sandbox::with_program(source);
    sandbox.run("avmc p.avm --strip -o s.avmb").says(0, &[]);
    sandbox
}

#[test]
fn a_bad_file_is_refused_before_any_output() {
    let sandbox = assembled("push int8(1)\ndump\nexit");
    let file = sandbox.read("p.avmb");
    let mut altered = file.clone();
    altered[12] ^= 1;
    for (bytes, cause) in [
        (&file[..file.len() - 1], "truncated"),
        (&altered, "checksum"),
        (&[&file[..], b"x"].concat(), "too long"),
        (b"", "empty"),
        (b"AVMB\x01\0\0\0\0\x3f", "truncated"),
        (b"AVMB\x07\0\0\0\0\0", "version 7"),
        (b"push int8(1)\n", "`avmc` first"),
    ] {
        sandbox.write("bad.avmb", bytes);
        assert_eq!(sandbox.run("avmrt bad.avmb").says(2, &["`bad.avmb`", cause]).stdout, "");
        assert_eq!(sandbox.pipe("avmrt -", bytes).says(2, &[cause]).stdout, "");
    }
    sandbox.run("avmrt none.avmb").says(2, &["cannot read `none.avmb`"]);
    sandbox.run("avmrt .").says(2, &["cannot read `.`"]);
}

#[test]
fn a_trap_names_its_line_or_else_its_offset() {
    let sandbox = assembled("push int32(32)\npush int8(0)\ndiv\nexit");
    let title = "error[division-by-zero]: cannot divide int32(32) by zero\n";
    assert_eq!(sandbox.run("avmrt p.avmb").says(1, &[]).stderr, format!("{title} --> p.avm:3\n"));
    assert_eq!(
        sandbox.run("avmrt s.avmb").says(1, &[]).stderr,
        format!("{title} --> s.avmb, offset 2\n")
    );
}

#[test]
fn set_fills_registers_even_in_a_stripped_file() {
    let sandbox = assembled("load a\nload b\nmul\ndump\nexit");
    sandbox.run("avmrt s.avmb --set A=-3 --set b=1e2").prints("-300\n");
    sandbox
        .run("avmrt s.avmb --set a=1 --set b=int8(64) --set a=int8(2)")
        .says(1, &["error[overflow]"]);
    sandbox.run("avmrt s.avmb --set a=1").says(1, &["error[empty-register]", "--set b=VALUE"]);
    for setting in ["c=1", "a=x", "a=int8(300)", "a=nan", "a=", "a"] {
        sandbox.run(&format!("avmrt s.avmb --set {setting}")).says(2, &["registers are: a, b"]);
    }
}

#[test]
fn a_limit_names_the_flag_that_raises_it() {
    let sandbox = assembled("top: push int8(1)\njmp top");
    sandbox
        .run("avmrt p.avmb --fuel 5")
        .says(1, &["out of fuel after 5 backward jumps", "p.avm:2", "--fuel"]);
    sandbox
        .run("avmrt p.avmb --fuel unlimited --max-stack 9")
        .says(1, &["full at 9 values", "--max-stack"]);
    sandbox.run("avmrt p.avmb --max-stack 0").says(1, &["error[stack-limit]"]);
    sandbox.run("avmrt p.avmb").says(1, &["full at 16777216 values", "p.avm:1"]);
    sandbox.run("avmrt p.avmb --fuel lots").says(2, &["unlimited"]);
}

#[test]
#[cfg(unix)]
fn output_comes_before_a_diagnostic_and_a_closed_pipe_is_quiet() {
    let finished = assembled("push int8(7)\ndump\nadd").shell("avmrt p.avmb 2>&1");
    assert!(finished.stdout.starts_with("7\nerror[too-few-values]"), "{finished:?}");
    let endless = assembled("push int8(7)\ntop: dump\njmp top");
    endless
        .shell("(avmrt p.avmb --fuel unlimited; echo $? >status) | head -n 1; cat status")
        .prints("7\n0\n");
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_and_endless_input_end_with_a_message() {
    let sandbox = assembled("push int8(7)\ndump\nexit");
    for command in [
        "avmrt p.avmb",
        "avm p.avm",
        "avmrt --disassemble p.avmb",
        "avmc p.avm -o -",
        "avmc --emit ast p.avm",
    ] {
        sandbox.shell(&format!("{command} >/dev/full")).says(2, &["cannot write"]);
    }
    sandbox.run("avmrt /dev/zero").says(2, &["not AbstractVM bytecode"]);
    sandbox.shell("cat p.avmb /dev/zero | avmrt -").says(2, &["too long"]);
    sandbox.run("avm /dev/zero").says(1, &["binary file"]);
}

#[test]
#[cfg(target_os = "linux")]
fn running_out_of_memory_ends_with_a_message() {
    let sandbox = assembled("top: push int8(1)\njmp top");
    sandbox.shell("ulimit -v 200000; avmrt p.avmb").says(1, &["error[stack-limit]: out of memory"]);
    sandbox.shell("ulimit -v 200000; yes 'jmp top' | avm").says(2, &["out of memory"]);
}
