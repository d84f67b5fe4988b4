//! The `neargrep` executable.

fn main() -> std::process::ExitCode {
    neargrep::cli::main()
}
