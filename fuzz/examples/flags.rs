//! Sets up a search from an arbitrary command line, as both `neargrep` and `nrg`. Nothing may
//! panic.
//!
//! The fuzzer's data is the arguments, separated by NUL bytes.

#![no_main]

use neargrep::cli::{Command, fuzzing};

libfuzzer_sys::fuzz_target!(|line: &str| {
    let words: Vec<_> = line.split('\0').map(Into::into).collect();
    for command in [Command::Neargrep, Command::Nrg] {
        let _ = fuzzing::set_up(command, &words);
    }
});
