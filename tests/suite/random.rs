//! Seeded random texts, typos and costs.

use fastrand::Rng;
use neargrep::edit::{Costs, EditKind};

pub const ALPHABETS: [&str; 7] = [
    "ab",
    "abc ",
    "abcdefg -.",
    "abAB _",
    "aéÉжЖф中😀 ",
    "sSſσςΣkK .",
    "etaoinshrdlucmfwypvbgq   ",
];

pub const KINDS: [EditKind; 4] =
    [EditKind::Insert, EditKind::Delete, EditKind::Substitute, EditKind::Swap];

/// Runs `check` with `count` fixed seeds. Set `NEARGREP_TEST_SEED` to a number to get other seeds.
pub fn cases(count: u64, mut check: impl FnMut(&mut Rng)) {
    let round: u64 = std::env::var("NEARGREP_TEST_SEED").map_or(0, |seed| seed.parse().unwrap());
    for case in 0..count {
        check(&mut Rng::with_seed(round * count + case));
    }
}

pub fn pick<T: Clone>(rng: &mut Rng, choices: &[T]) -> T {
    choices[rng.usize(..choices.len())].clone()
}

pub fn alphabet(rng: &mut Rng) -> Vec<char> {
    pick(rng, &ALPHABETS).chars().collect()
}

pub fn text(rng: &mut Rng, alphabet: &[char], lengths: std::ops::RangeInclusive<usize>) -> String {
    (0..rng.usize(lengths)).map(|_| pick(rng, alphabet)).collect()
}

/// Returns `text` after up to `most` random edits.
pub fn with_typos(rng: &mut Rng, alphabet: &[char], text: &str, most: usize) -> String {
    let mut chars: Vec<char> = text.chars().collect();
    for _ in 0..rng.usize(..=most) {
        let at = rng.usize(..=chars.len());
        match pick(rng, &KINDS) {
            EditKind::Delete if at < chars.len() => drop(chars.remove(at)),
            EditKind::Substitute if at < chars.len() => chars[at] = pick(rng, alphabet),
            EditKind::Swap if at + 1 < chars.len() => chars.swap(at, at + 1),
            _ => chars.insert(at, pick(rng, alphabet)),
        }
    }
    chars.into_iter().collect()
}

pub fn unit_costs(rng: &mut Rng) -> Costs {
    pick(rng, &[Costs::TYPO, Costs::LEVENSHTEIN])
}

/// Returns a random metric, in which some edits may have another cost, be free or be forbidden.
pub fn any_costs(rng: &mut Rng) -> Costs {
    let metric = pick(rng, &[Costs::TYPO, Costs::LEVENSHTEIN, Costs::INDEL, Costs::HAMMING]);
    KINDS.into_iter().fold(metric, |costs, kind| match rng.u32(..14) {
        weight @ 0..=3 => costs.with(kind, weight),
        4 => costs.without(kind),
        _ => costs,
    })
}
