//! The `avm-lsp` command. Its code is in `tools/lsp`.

fn main() -> std::process::ExitCode {
    avm_console::launch(|arguments, console| avm_language_server::main(&arguments, console))
}
