//! The integration tests, built as one binary. They check the library against slow but simple
//! models (`naive` and `oracle`), and the executables on real files (`cli`).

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
