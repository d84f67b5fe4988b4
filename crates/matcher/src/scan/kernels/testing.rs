//! The properties that the kernels share, on every instruction set of the machine.

use std::ops::RangeInclusive;

use fearless_simd::Level;

use super::index::{IndexBuilder, Scratch};
use super::kernel::Pass;
use crate::edit::{Cost, Costs};
use crate::pattern::{Boundary, Budget, CharSet, Options, Pattern, factors};
use crate::scan::bits::pack::{ByteSet, Packer};
use crate::scan::candidate::{Candidate, Extent, Probe, Target};
use crate::simd::InstructionSet;
use crate::{naive, random};

/// Checks that candidates cover the end of every match, in texts so full of matches that some
/// cross every kind of border; and, for ASCII, that nearly every candidate holds one.
pub fn check_kernel(
    lengths: RangeInclusive<usize>,
    most_edits: usize,
    scan: impl Fn(InstructionSet, Probe, &[u8], &mut Vec<Candidate>) -> Pass,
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
        let edits = rng.usize(..=most_edits.min(sets.len() - 1));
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

        let target = Target { pattern: 0, extent: Extent::UNKNOWN };
        let probe = Probe { sets: sets.iter().map(ByteSet::of).collect(), edits, target };
        for set in InstructionSet::available() {
            let case = format!("{pattern:?} within {edits} on {} in {text:?}", set.name);
            let mut packer = Packer::default();
            let mut candidates = Vec::new();
            let pass =
                scan(set, probe.clone(), packer.pack(set.level, text.as_bytes()), &mut candidates);
            assert_eq!(pass.is_ascii, text.is_ascii(), "{case}");
            for (end, &(offset, ch)) in chars.iter().enumerate().filter(|&(end, _)| is_end[end]) {
                assert!(
                    candidates.iter().any(|candidate| candidate.at.contains(&end)),
                    "missed {end}: {case}"
                );
                assert_eq!(packer.original_offset(end), offset + ch.len_utf8() - 1, "{case}");
            }
            if text.is_ascii() {
                let holds_end =
                    |candidate: &&Candidate| is_end[candidate.at.clone()].contains(&true);
                all += candidates.len();
                useful += candidates.iter().filter(holds_end).count();
            }
        }
    });
    assert!(useful * 10 >= all * 9, "only {useful} of {all} candidates hold a match");
}

/// Checks that an index of a word of `letters` points at each spelling of it within its budget, with
/// an extent that covers the spelling. The mistakes bring in `typos`.
pub fn check_index<B: IndexBuilder + Default>(
    letters: &str,
    typos: &str,
    lengths: RangeInclusive<usize>,
    most_edits: usize,
    boundary: Boundary,
) {
    let (letters, typos): (Vec<_>, Vec<_>) = (letters.chars().collect(), typos.chars().collect());
    let mut indexed = 0;
    random::cases(60, |rng| {
        let word = random::text(rng, &letters, lengths.clone());
        let edits = rng.usize(..=most_edits);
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
            let covers = |it: &Candidate| {
                let before = text.get(start..it.at.start).map(|before| before.chars().count());
                let after =
                    before.and_then(|before| spelling.chars().count().checked_sub(before + 1));
                before.zip(after).is_some_and(|(before, after)| {
                    before <= it.extent.behind as usize && after <= it.extent.ahead as usize
                })
            };
            let is_near = Costs::TYPO.distance_within(&word, &spelling, edits as u64).is_some();
            for set in InstructionSet::available().into_iter().filter(|_| is_near) {
                let mut found = Vec::new();
                index.scan(set.level, text.as_bytes(), &mut Scratch::default(), &mut found);
                assert!(found.iter().any(covers), "{word} in {text:?} on {}", set.name);
            }
        }
    });
    assert!(indexed > 30, "the index took only {indexed} words");
}
