//! Tests that run the real executables on temporary files.
//!
//! The tests that need other programs are ignored by default. `.ci/run` installs the programs and
//! runs those tests too.

mod chunking;
mod compare;
#[cfg(unix)]
mod docs;
#[cfg(feature = "documents")]
mod documents;
#[cfg(unix)]
mod editors;
mod encodings;
mod entries;
mod events;
#[cfg(target_os = "linux")]
mod faults;
mod fields;
mod fixing;
mod flags;
mod guesses;
mod index;
#[cfg(unix)]
mod interactive;
mod meaning;
mod model;
mod nrg;
mod office;
#[cfg(unix)]
mod pasted;
mod patterns;
mod ranking;
mod ripgrep;
mod sandbox;
mod searching;
mod sequences;
mod streams;
#[cfg(unix)]
mod terminal;
#[cfg(unix)]
mod tmux;
mod together;
#[cfg(windows)]
mod windows;
