//! `avm-test` embeds the language tests, and Cargo would not notice a new one on its own.

fn main() {
    println!("cargo::rerun-if-changed=tests/language");
}
