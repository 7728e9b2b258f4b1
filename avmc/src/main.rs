//! The `avmc` command.

fn main() -> std::process::ExitCode {
    avm_cli::launch(avmc::internal::main)
}
