//! The `bibcodec` program.

fn main() -> std::process::ExitCode {
    bibcodec_cli::run(std::env::args_os()).into()
}
