//! Chooses the seeds to index so that every misspelling of a short string contains one of them.
//!
//! A seed is a few characters at fixed distances, as in `ab.cd`, and those distances are its
//! *shape* (Kucherov, Noé and Roytberg, "Multiseed lossless filtration", 2005). Deletions and swaps
//! only rearrange the string's own characters, so their results can be indexed as they are.
//! Insertions and substitutions bring in unknown characters, which the holes of a shape must step
//! over. The text is scanned once for each shape, so the shapes are kept few while the seeds may be
//! many.

use std::collections::BTreeSet;

/// The most characters that a seed spans, holes included. That many codes fill one machine word.
pub const WINDOW: usize = 8;

/// The most characters that a seed compares, not counting its holes.
pub const WEIGHT: usize = 6;

/// The most edits that seeds can cover. With more, a seed of full weight would not fit its window.
pub const MAX_EDITS: usize = WINDOW - WEIGHT;

/// For each place in a window, the index of the string's character that must be there, or `None`
/// for a hole.
pub type Seed = [Option<u8>; WINDOW];

/// For each character of a misspelling, its index in the original string, or `None` if an edit
/// brought it in.
type Misspelling = Vec<Option<u8>>;

/// The places of a window that a seed compares, with bit i for place i. Bit 0 is always set.
pub type SeedShape = u8;

/// Returns seeds such that every text within `edits` of a string of `len` characters contains at
/// least one. The existing `shapes` are preferred, and any new shapes that are needed are appended.
pub fn cover(len: usize, edits: usize, shapes: &mut Vec<SeedShape>) -> Vec<Seed> {
    let weight = WEIGHT.min(len - edits) as u32;
    let mut spellings = BTreeSet::new();
    misspell(0, len as u8, edits, &mut Vec::new(), &mut spellings);

    let options: Vec<SeedShape> =
        (1..=SeedShape::MAX).step_by(2).filter(|shape| shape.count_ones() == weight).collect();
    let fits =
        |shape: SeedShape, spelling: &Misspelling| seeds_in(spelling, shape).next().is_some();
    let is_usable = |shape: &&SeedShape| shape.count_ones() == weight;
    let mut uncovered: Vec<_> = spellings.iter().collect();
    // Until every misspelling fits some shape, add the shape that fits most of the rest.
    loop {
        uncovered.retain(|spelling| {
            !shapes.iter().filter(is_usable).any(|&shape| fits(shape, spelling))
        });
        if uncovered.is_empty() {
            break;
        }
        let fitted = |&&shape: &&SeedShape| {
            uncovered.iter().filter(|spelling| fits(shape, spelling)).count()
        };
        shapes.extend(options.iter().rev().max_by_key(fitted));
    }

    // Greedy set cover: the seed that serves the most misspellings goes first.
    let choices = spellings.iter().map(|spelling| {
        shapes
            .iter()
            .filter(is_usable)
            .flat_map(|&shape| seeds_in(spelling, shape))
            .collect::<Vec<_>>()
    });
    let mut choices: Vec<_> = choices.collect();
    let mut ranked: Vec<Seed> = choices.concat();
    ranked.sort_unstable();
    let mut ranked: Vec<_> =
        ranked.chunk_by(|a, b| a == b).map(|group| (group.len(), group[0])).collect();
    ranked.sort_unstable_by(|a, b| b.cmp(a));
    let mut needed = Vec::new();
    for (_, seed) in ranked {
        let before = choices.len();
        choices.retain(|seeds| !seeds.contains(&seed));
        if choices.len() < before {
            needed.push(seed);
        }
    }
    needed
}

/// Adds to `all` every way to continue `prefix` with the characters `at..len` of the string and at
/// most `edits` edits.
fn misspell(
    at: u8,
    len: u8,
    edits: usize,
    prefix: &mut Misspelling,
    all: &mut BTreeSet<Misspelling>,
) {
    if at == len {
        all.insert(prefix.clone());
        return;
    }
    let kept = prefix.len();
    let mut recurse = |written: &[Option<u8>], read: u8, cost: usize| {
        if cost <= edits && at + read <= len {
            prefix.extend(written);
            misspell(at + read, len, edits - cost, prefix, all);
            prefix.truncate(kept);
        }
    };
    // The five cases are a match, a substitution, an insertion, a deletion and a swap.
    recurse(&[Some(at)], 1, 0);
    recurse(&[None], 1, 1);
    recurse(&[None], 0, 1);
    recurse(&[], 1, 1);
    recurse(&[Some(at + 1), Some(at)], 2, 1);
}

/// Returns the seeds of this shape in `spelling` that compare only characters of the original
/// string.
fn seeds_in(spelling: &Misspelling, shape: SeedShape) -> impl Iterator<Item = Seed> {
    (0..spelling.len()).filter_map(move |start| {
        let mut seed = [None; WINDOW];
        for place in (0..WINDOW).filter(|place| shape >> place & 1 == 1) {
            seed[place] = Some((*spelling.get(start + place)?)?);
        }
        Some(seed)
    })
}
