//! Compares the speed of the Levenshtein distance with that of the `rapidfuzz` and `strsim` crates.

#[allow(dead_code)]
mod common;

use divan::{Bencher, black_box};
use fastrand::Rng;

/// The kind of pair to compare, with the length of its strings. In a `Near` pair, the second string
/// is the first with a few edits.
#[derive(Clone, Copy, Debug)]
enum Case {
    Unrelated(usize),
    Near(usize),
}

use Case::{Near, Unrelated};

const CASES: [Case; 6] =
    [Unrelated(8), Near(8), Unrelated(1000), Near(1000), Unrelated(100_000), Near(100_000)];

fn main() {
    divan::main();
}

fn measure(bencher: Bencher, case: Case, distance: fn(&str, &str) -> usize) {
    let (Unrelated(len) | Near(len)) = case;
    let rng = &mut Rng::with_seed(1);
    let text = common::prose(rng, 1 << 20);
    let mut pair = |_| {
        let [a, b] = [(); 2].map(|()| &text[rng.usize(..text.len() - len)..][..len]);
        let mut near = a.to_owned();
        for _ in 0..=len / 100 {
            let at = rng.usize(..near.len());
            near.replace_range(at..=at, ["", "x", "xy"][rng.usize(..3)]);
        }
        (a, if matches!(case, Near(_)) { near } else { b.to_owned() })
    };
    // Short strings get many different pairs, so that the processor cannot learn their branches.
    let pairs: Vec<_> = (0..(8000 / len).max(1)).map(&mut pair).collect();
    bencher.bench(|| pairs.iter().map(|(a, b)| distance(black_box(a), b)).sum::<usize>());
}

#[divan::bench(args = CASES, max_time = 2)]
fn neargrep(bencher: Bencher, case: Case) {
    measure(bencher, case, |a, b| neargrep::edit::distance(a, b) as usize);
}

#[divan::bench(args = CASES, max_time = 2)]
fn rapidfuzz(bencher: Bencher, case: Case) {
    measure(bencher, case, |a, b| rapidfuzz::distance::levenshtein::distance(a.chars(), b.chars()));
}

/// `strsim` takes quadratic time however similar the strings are, so the last case, which would
/// repeat the slowest measurement, is left out.
#[divan::bench(args = &CASES[..5], max_time = 2)]
fn strsim(bencher: Bencher, case: &Case) {
    measure(bencher, *case, strsim::levenshtein);
}
