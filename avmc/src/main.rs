//! The `avmc` command.

fn main() -> std::process::ExitCode {
    avm_console::launch(avmc::internal::main)
}
