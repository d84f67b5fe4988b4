//! One test binary: the library against a naive DP, and the executable on real files.

mod distance;
mod naive;
mod random;
