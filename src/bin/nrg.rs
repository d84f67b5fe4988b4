//! The `nrg` executable: ripgrep's command line, which also forgives typos.

fn main() {
    neargrep::cli::main(neargrep::cli::Command::Nrg)
}
