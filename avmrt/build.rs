//! Links GCC's unwinder into the `avmrt` command. Loading it as a shared library would take a tenth
//! of a short run. The library is not affected.

use std::env::var;

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    let is_static = var("CARGO_CFG_TARGET_FEATURE").is_ok_and(|all| all.contains("crt-static"));
    if var("TARGET").is_ok_and(|target| target.ends_with("linux-gnu")) && !is_static {
        println!("cargo::rustc-link-arg-bin=avmrt=-Wl,--whole-archive,-lgcc_eh,--no-whole-archive");
    }
}
