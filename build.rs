//! Settings for building the commands.

use std::env::var;

fn main() {
    // `avm-test` embeds the language tests, and Cargo would not notice a new one on its own.
    println!("cargo::rerun-if-changed=tests/language");

    // Loading GCC's unwinder as a shared library would take a tenth of a short run.
    let is_static = var("CARGO_CFG_TARGET_FEATURE").is_ok_and(|all| all.contains("crt-static"));
    if var("TARGET").is_ok_and(|target| target.ends_with("linux-gnu")) && !is_static {
        println!("cargo::rustc-link-arg-bin=avm=-Wl,--whole-archive,-lgcc_eh,--no-whole-archive");
    }
}
