//! Sets a search up from any command line, for either command. Nothing may panic.
//!
//! The input is words with a NUL between them.

#![no_main]

use neargrep::cli::{Command, fuzzing};

libfuzzer_sys::fuzz_target!(|line: &str| {
    let words: Vec<_> = line.split('\0').map(Into::into).collect();
    for command in [Command::Neargrep, Command::Nrg] {
        let _ = fuzzing::set_up(command, &words);
    }
});
