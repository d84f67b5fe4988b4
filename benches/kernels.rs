//! Measures the throughput of each kernel, with a search for which the planner chooses that kernel.
//!
//! To measure another instruction set, run `NEARGREP_SIMD=avx2 cargo bench --bench kernels`.

mod common;

use divan::Bencher;
use divan::counter::BytesCount;
use fastrand::Rng;
use neargrep::edit::{Costs, EditKind};
use neargrep::{Budget, Builder, Matcher, Syntax};

const LEN: usize = 8 << 20;

fn main() {
    divan::main();
}

fn prose() -> String {
    common::prose(&mut Rng::with_seed(1), LEN)
}

fn within(budget: u64) -> Builder {
    Matcher::builder().budget(Budget::Cost(budget))
}

fn search(bencher: Bencher, matcher: Result<Matcher, neargrep::Error>, text: &str) {
    let matcher = matcher.unwrap();
    bencher.counter(BytesCount::of_str(text)).bench(|| matcher.lines(text).count());
}

#[divan::bench(args = [0, 2, 4])]
fn fingerprints(bencher: Bencher, budget: u64) {
    search(bencher, within(budget).build("the quick brown fox jumps over the lazy dog"), &prose());
}

#[divan::bench(args = [1, 2])]
fn shift_or(bencher: Bencher, budget: u64) {
    search(bencher, within(budget).build("velocity"), &prose());
}

#[divan::bench(args = [3, 4])]
fn levels(bencher: Bencher, budget: u64) {
    let text = common::dna(&mut Rng::with_seed(1), LEN);
    search(bencher, within(budget).build("GATTACAGGCTTACCGTAAGC"), &text);
}

#[divan::bench(args = [12, 20])]
fn deltas(bencher: Bencher, budget: u64) {
    let rng = &mut Rng::with_seed(1);
    search(bencher, within(budget).build(&common::dna(rng, 64)), &common::dna(rng, LEN));
}

#[divan::bench(args = [64, 200], sample_count = 10)]
fn weights(bencher: Bencher, length: usize) {
    let rng = &mut Rng::with_seed(1);
    let costs = Costs::TYPO.with(EditKind::Insert, 2).with(EditKind::Substitute, 2);
    let builder = within(length as u64 * 45 / 100).costs(costs);
    search(bencher, builder.build(&common::dna(rng, length)), &common::dna(rng, LEN));
}

#[divan::bench(args = [100, 1000, 10_000, 100_000], sample_count = 10)]
fn seeds(bencher: Bencher, patterns: usize) {
    let mut rng = Rng::with_seed(2);
    let words = (0..patterns).map(|_| (0..10).map(|_| rng.lowercase()).collect::<String>());
    search(bencher, within(1).build_many(words), &prose());
}

#[divan::bench]
fn packing(bencher: Bencher) {
    let cyrillic = |ch: char| char::from_u32(ch as u32 + 0x3CF).filter(|_| ch.is_alphabetic());
    let text: String = prose().chars().map(|ch| cyrillic(ch).unwrap_or(ch)).collect();
    search(bencher, within(2).build("скорость"), &text);
}

/// With free insertions no kernel can rule anything out, so the verifier's automaton reads the
/// whole text.
#[divan::bench(sample_count = 10)]
fn automaton(bencher: Bencher) {
    let free = within(1).costs(Costs::TYPO.with(EditKind::Insert, 0)).syntax(Syntax::Regex);
    search(bencher, free.build("[jqxz]{3}"), &prose());
}
