//! The `impcheck` command.

fn main() -> std::process::ExitCode {
    impcheck::cli::main()
}
