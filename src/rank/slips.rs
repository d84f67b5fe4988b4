//! placeholder
pub type Score = u32;
pub const UNKNOWN: Score = 120;
pub fn score(typed: &[char], meant: &[char]) -> Score {
    crate::edit::distance(typed, meant) as Score * UNKNOWN
}
