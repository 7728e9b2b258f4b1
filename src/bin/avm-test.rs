//! The `avm-test` command. Its code is in `tools/tester`.

use include_dir::{Dir, include_dir};

static SUITE: Dir<'_> = include_dir!("$CARGO_MANIFEST_DIR/tests/language");

fn main() -> std::process::ExitCode {
    avm_console::launch(|arguments, console| avm_tester::main(&arguments, &SUITE, console))
}
