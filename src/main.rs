//! The `radiocast` command.

fn main() -> std::process::ExitCode {
    radiocast::cli::main(std::env::args_os()).into()
}
