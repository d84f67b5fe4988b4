//! Which seeds to index so that no misspelling of a short string can avoid them all.
//!
//! A seed is a few characters at fixed distances, a *shape*, as in `ab.cd` (Kucherov, Noé and
//! Roytberg, "Multiseed lossless filtration", 2005). Deletions and swaps only rearrange the
//! string's own characters, so their results can be indexed as they are. Insertions and
//! substitutions bring in unknown characters, which the holes of a shape must step over. The text
//! is probed once for each shape, so the shapes are kept few and the seeds may be many.

use std::collections::BTreeSet;

/// A seed lies within this many characters: one machine word.
pub const WINDOW: usize = 8;

/// The most characters in a seed.
pub const WEIGHT: usize = 6;

/// With more edits than this a seed of full weight would not fit its window.
pub const MOST_EDITS: usize = WINDOW - WEIGHT;

/// For each place in a window, the position of the string that is there, if the seed looks.
pub type Seed = [Option<u8>; WINDOW];

/// A misspelling: for each of its characters, the position of the string that it is, if any.
type Spelling = Vec<Option<u8>>;

/// Bit i is set if the seed looks at place i. Bit 0 always is.
pub type Shape = u8;

/// Seeds of which one occurs in every text within `edits` of a string of `len` characters.
/// Prefers the `shapes` already in use, and adds those that it needs.
pub fn cover(len: usize, edits: usize, shapes: &mut Vec<Shape>) -> Vec<Seed> {
    let weight = WEIGHT.min(len - edits) as u32;
    let mut spellings = BTreeSet::new();
    misspell(0, len as u8, edits, &mut Vec::new(), &mut spellings);

    let options: Vec<Shape> =
        (1..=Shape::MAX).step_by(2).filter(|shape| shape.count_ones() == weight).collect();
    let fits = |shape: Shape, spelling: &Spelling| seeds_in(spelling, shape).next().is_some();
    let is_usable = |shape: &&Shape| shape.count_ones() == weight;
    let mut open: Vec<_> = spellings.iter().collect();
    loop {
        open.retain(|spelling| {
            !shapes.iter().filter(is_usable).any(|&shape| fits(shape, spelling))
        });
        if open.is_empty() {
            break;
        }
        let fitted =
            |&&shape: &&Shape| open.iter().filter(|spelling| fits(shape, spelling)).count();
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
        ranked.chunk_by(|a, b| a == b).map(|same| (same.len(), same[0])).collect();
    ranked.sort_unstable_by(|a, b| b.cmp(a));
    let needed = ranked.into_iter().map(|(_, seed)| seed).filter(|seed| {
        let before = choices.len();
        choices.retain(|seeds| !seeds.contains(seed));
        choices.len() < before
    });
    needed.collect()
}

fn misspell(at: u8, len: u8, edits: usize, prefix: &mut Spelling, all: &mut BTreeSet<Spelling>) {
    if at == len {
        all.insert(prefix.clone());
        return;
    }
    let kept = prefix.len();
    let mut go_on = |written: &[Option<u8>], read: u8, cost: usize| {
        if cost <= edits && at + read <= len {
            prefix.extend(written);
            misspell(at + read, len, edits - cost, prefix, all);
            prefix.truncate(kept);
        }
    };
    go_on(&[Some(at)], 1, 0);
    go_on(&[None], 1, 1);
    go_on(&[None], 0, 1);
    go_on(&[], 1, 1);
    go_on(&[Some(at + 1), Some(at)], 2, 1);
}

fn seeds_in(spelling: &Spelling, shape: Shape) -> impl Iterator<Item = Seed> {
    (0..spelling.len()).filter_map(move |start| {
        let mut seed = [None; WINDOW];
        for place in (0..WINDOW).filter(|place| shape >> place & 1 == 1) {
            seed[place] = Some((*spelling.get(start + place)?)?);
        }
        Some(seed)
    })
}
