//! The command line, compiled as a client of the library: `cargo check --test client`.

#[allow(dead_code, unused_imports)]
#[path = "../src/cli/mod.rs"]
mod cli;
