//! Settings that depend on the target.

use std::env::var;

fn main() {
    println!("cargo::rerun-if-changed=build.rs");

    println!("cargo::rustc-check-cfg=cfg(native_tier)");
    if var("CARGO_FEATURE_JIT").is_ok() && has_back_end() {
        println!("cargo::rustc-cfg=native_tier");
    }

    // Without optimisation, inlining a handler's parts would only make its stack frame huge.
    println!("cargo::rustc-check-cfg=cfg(optimised)");
    if is_optimised() {
        println!("cargo::rustc-cfg=optimised");
    }

    // Loading GCC's unwinder as a shared library would take a tenth of a short run of the command.
    let is_static = target("FEATURE").contains("crt-static");
    if var("TARGET").is_ok_and(|target| target.ends_with("linux-gnu")) && !is_static {
        println!("cargo::rustc-link-arg-bin=avmrt=-Wl,--whole-archive,-lgcc_eh,--no-whole-archive");
    }
}

/// A level in the flags overrides that of the profile.
fn is_optimised() -> bool {
    let flags = var("CARGO_ENCODED_RUSTFLAGS").unwrap_or_default();
    let in_flags = flags.rsplit_once("opt-level=").map(|(_, rest)| rest.to_owned());
    in_flags.or(var("OPT_LEVEL").ok()).is_some_and(|level| !level.starts_with('0'))
}

/// Whether `avm-jit` makes machine code for the target. For any other, that crate is empty.
fn has_back_end() -> bool {
    let is_known = matches!(
        (&*target("ARCH"), &*target("OS")),
        ("x86_64", _) | ("aarch64", "linux" | "macos")
    );
    is_known && target("POINTER_WIDTH") == "64" && target("ENDIAN") == "little"
}

/// Returns a property of the target. `cfg!` would describe the machine that runs this script.
fn target(property: &str) -> String {
    var(format!("CARGO_CFG_TARGET_{property}")).unwrap_or_default()
}
