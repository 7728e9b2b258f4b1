//! The `avmrt` command.

fn main() -> std::process::ExitCode {
    avm_cli::launch(avmrt::internal::main)
}
