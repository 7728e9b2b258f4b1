//! The `avmrt` command.

fn main() -> std::process::ExitCode {
    avm_console::launch(avmrt::internal::main)
}
