//! The `neargrep` executable.

fn main() {
    neargrep::cli::main()
}
