//! The property tests that the kernels share. They run on every instruction set of the machine.

use std::ops::RangeInclusive;

use fearless_simd::Level;

use super::index::{IndexScratch, ListIndexBuilder};
use super::kernel::ScanStats;
use crate::edit::{Cost, Costs};
use crate::pattern::{Boundary, Budget, CharSet, Options, Pattern, factors};
use crate::scan::bits::pack::{ByteSet, Packer};
use crate::scan::candidate::{CandidateTarget, Probe, ScanCandidate, SpanExtent};
use crate::simd::InstructionSet;
use crate::{naive, random};

/// Checks that the candidates from `scan` cover the end of every match, for random probes with a
/// length in `lengths`. The texts are so full of matches that some cross every kind of border
/// between lanes, streams and windows.
///
/// For ASCII text, also checks that at least nine in ten candidates contain the end of a match.
pub fn check_kernel(
    lengths: RangeInclusive<usize>,
    max_edits: usize,
    scan: impl Fn(InstructionSet, Probe, &[u8], &mut Vec<ScanCandidate>) -> ScanStats,
) {
    let mut useful = 0;
    let mut all = 0;
    random::cases(400, |rng| {
        let alphabet = random::alphabet(rng);
        let pattern = random::text(rng, &alphabet, lengths.clone());
        let sets: Vec<_> = pattern
            .chars()
            .map(if rng.bool() { CharSet::any_case } else { CharSet::single })
            .collect();
        let edits = rng.usize(..=max_edits.min(sets.len() - 1));
        let mut text = String::new();
        let spellings = if rng.usize(..20) == 0 { 800 } else { 30 };
        for _ in 0..rng.usize(..spellings) {
            text += &random::text(rng, &alphabet, 0..=90);
            text += &random::with_typos(rng, &alphabet, &pattern, edits + 1);
        }
        let chars: Vec<_> = text.char_indices().collect();
        let costs = naive::last_row(
            sets.len(),
            chars.len(),
            Costs::TYPO,
            |i, j| sets[i].contains(chars[j].1),
            |_| true,
        );
        let is_end: Vec<bool> = costs[1..].iter().map(|&cost| cost <= edits as Cost).collect();

        let target = CandidateTarget { pattern: 0, extent: SpanExtent::UNKNOWN };
        let probe = Probe { sets: sets.iter().map(ByteSet::of).collect(), edits, target };
        for set in InstructionSet::available() {
            let case = format!("{pattern:?} within {edits} on {} in {text:?}", set.name);
            let mut packer = Packer::default();
            let mut candidates = Vec::new();
            let stats =
                scan(set, probe.clone(), packer.pack(set.level, text.as_bytes()), &mut candidates);
            assert_eq!(stats.is_ascii, text.is_ascii(), "{case}");
            for (end, &(offset, ch)) in chars.iter().enumerate().filter(|&(end, _)| is_end[end]) {
                assert!(
                    candidates.iter().any(|candidate| candidate.at.contains(&end)),
                    "missed {end}: {case}"
                );
                assert_eq!(packer.original_offset(end), offset + ch.len_utf8() - 1, "{case}");
            }
            if text.is_ascii() {
                let holds_end =
                    |candidate: &&ScanCandidate| is_end[candidate.at.clone()].contains(&true);
                all += candidates.len();
                useful += candidates.iter().filter(holds_end).count();
            }
        }
    });
    assert!(useful * 10 >= all * 9, "only {useful} of {all} candidates hold a match");
}

/// Checks that an index of a random word finds every spelling within the word's budget, with an
/// extent that covers the spelling. The word is made of `letters`, and its edits bring in
/// characters of `typos`.
pub fn check_index<B: ListIndexBuilder + Default>(
    letters: &str,
    typos: &str,
    lengths: RangeInclusive<usize>,
    max_edits: usize,
    boundary: Boundary,
) {
    let (letters, typos): (Vec<_>, Vec<_>) = (letters.chars().collect(), typos.chars().collect());
    let mut indexed = 0;
    random::cases(60, |rng| {
        let word = random::text(rng, &letters, lengths.clone());
        let edits = rng.usize(..=max_edits);
        let options =
            Options { boundary, budget: Budget::Cost(edits as u64), ..Options::default() };
        let readings = options.reading.readings(Level::new()).unwrap();
        let patterns =
            Pattern::compile_all(std::slice::from_ref(&word), &options, &readings).unwrap();
        let mut builder = Box::new(B::default());
        if !builder.add(7, &patterns[0], &factors::required(&patterns[0]).unwrap()) {
            return;
        }
        let index = builder.build().unwrap();
        indexed += 1;
        for _ in 0..100 {
            let spelling = random::with_typos(rng, &typos, &word, edits);
            let start = rng.usize(..130);
            let text = " ".repeat(start) + &spelling + &" a".repeat(rng.usize(..3));
            let covers = |candidate: &ScanCandidate| {
                let Some(head) = text.get(start..candidate.at.start) else { return false };
                let before = head.chars().count();
                let Some(after) = spelling.chars().count().checked_sub(before + 1) else {
                    return false;
                };
                before <= candidate.extent.behind as usize
                    && after <= candidate.extent.ahead as usize
            };
            let is_near = Costs::TYPO.distance_within(&word, &spelling, edits as u64).is_some();
            if is_near {
                for set in InstructionSet::available() {
                    let mut found = Vec::new();
                    index.scan(
                        set.level,
                        text.as_bytes(),
                        &mut IndexScratch::default(),
                        &mut found,
                    );
                    assert!(found.iter().any(covers), "{word} in {text:?} on {}", set.name);
                }
            }
        }
    });
    assert!(indexed > 30, "the index took only {indexed} words");
}
