//! One test binary: the library against a naive DP, and the executable on real files.

#[cfg(feature = "cli")]
mod cli;
mod distance;
mod layout;
mod locate;
mod matching;
mod naive;
mod oracle;
mod random;
mod readings;
#[cfg(feature = "search")]
mod search;
