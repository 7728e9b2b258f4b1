//! The `avm-debug` command. Its code is in `tools/debugger`.

fn main() -> std::process::ExitCode {
    avm_console::launch(|arguments, console| avm_debugger::main(&arguments, console))
}
