//! The `neargrep` executable.

fn main() {
    neargrep::cli::main(neargrep::cli::Command::Neargrep)
}
