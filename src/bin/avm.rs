//! The `avm` command. Its code is in `tools/run`.

fn main() -> std::process::ExitCode {
    avm_cli::launch(avm_run::main)
}
