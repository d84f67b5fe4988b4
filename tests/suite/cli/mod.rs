//! The real executable, on temporary files.
//!
//! The tests that need other programs are ignored by default; `.ci/run` installs those and runs them.

mod chunking;
mod compare;
#[cfg(unix)]
mod docs;
#[cfg(unix)]
mod editors;
mod encodings;
#[cfg(target_os = "linux")]
mod faults;
mod fixing;
mod flags;
mod patterns;
mod ranking;
mod ripgrep;
mod sandbox;
mod searching;
mod streams;
#[cfg(unix)]
mod terminal;
