//! Which blocks may hold a needle within its edits. **It may report too much, never too little.**
//!
//! Counting shared grams rules out little, since one swap spoils five. The walk asks more: is there a
//! string within the edits *all* of whose grams are in the block, those that the edits made too?
//!
//! ```text
//! needle  k m a l o c        each step adds a symbol to the last three, and so completes a gram;
//! insert      l              the set of blocks meets that gram's, and an empty set ends the branch
//! grams   kmal mall allo lloc
//! ```
//!
//! Branches that have the same last symbols and edits left go on as one. Before an edit is spent, the
//! set is narrowed to the blocks in which the rest of the needle could survive at all.

use std::collections::BTreeMap;

use super::blocks::Blocks;
use super::needs::{Needle, Needs};
use super::segment::Segment;
use super::symbols::{EXPANDS, GRAM_LEN, Gram, HAS_ESCAPE, SYMBOL_BITS, SYMBOLS, Symbol};

/// It is quicker to read this many blocks than to try every symbol in them.
const FEW: usize = 4;

/// A walk may take this much work for each block that it might rule out.
const WORK_PER_SURVIVOR: usize = 4_000;

/// Those of `among` that may hold what a query `needs`. The walks end when the segment has been given
/// so much `work`. It is `None` if the segment is damaged.
pub fn candidates(
    segment: &mut Segment,
    needs: &Needs,
    among: &Blocks,
    work: usize,
) -> Option<Blocks> {
    let mut accepted = vec![0; segment.words()];
    let has_edits = needs.needles.iter().any(|needle| needle.edits > 0);
    for (mark, applies) in [(EXPANDS, has_edits), (HAS_ESCAPE, needs.ignores_ansi)] {
        if applies {
            among.meet(&*segment.blocks_of(mark)?).set_in(&mut accepted);
        }
    }
    for needle in &needs.needles {
        let mut walk = Walk {
            segment,
            needle,
            survivors: Vec::new(),
            branches: BTreeMap::new(),
            accepted: &mut accepted,
        };
        walk.find_survivors(among)?;
        walk.run(work)?;
    }
    Some(Blocks::of_bits(accepted.into()))
}

/// The last symbols of a branch's string.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Tail {
    symbols: Gram,
    len: usize,
    /// How many of them follow one that an edit chose freely, if there is one.
    after_free: Option<usize>,
}

impl Tail {
    /// With one more symbol, and the gram that this completes.
    fn push(self, symbol: Symbol) -> (Self, Option<Gram>) {
        let symbols = self.symbols << SYMBOL_BITS | Gram::from(symbol);
        let after_free = self.after_free.map(|count| count + 1);
        let longer = Self { symbols, len: self.len + 1, after_free };
        (longer.last(GRAM_LEN - 1), (longer.len == GRAM_LEN).then_some(symbols))
    }

    fn last(self, most: usize) -> Self {
        let len = self.len.min(most);
        let symbols = self.symbols & ((1 << (len as u32 * SYMBOL_BITS)) - 1);
        Self { symbols, len, after_free: self.after_free.filter(|&count| count < len) }
    }
}

/// Branches are taken in this order, so that all which lead to one come before it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Branch {
    /// The places of the needle that are used up.
    at: usize,
    edits: usize,
    /// If not, its next step is a symbol of any kind, for an edit that has been counted.
    is_settled: bool,
    tail: Tail,
}

struct Walk<'a> {
    segment: &'a mut Segment,
    needle: &'a Needle,
    /// By place and edits left: the blocks that have the grams of the rest, but for those that the
    /// edits could spoil.
    survivors: Vec<Vec<Blocks>>,
    branches: BTreeMap<Branch, Blocks>,
    accepted: &'a mut [u64],
}

impl Walk<'_> {
    fn join(&mut self, a: &Blocks, b: &Blocks) -> Blocks {
        self.segment.work += (a.len() + b.len()).min(self.segment.words());
        a.join(b, self.segment.words())
    }

    fn meet(&mut self, a: &Blocks, b: &Blocks) -> Blocks {
        self.segment.work += 40 + 2 * a.len().min(b.len()).min(self.segment.words());
        a.meet(b)
    }

    /// Those of `blocks` that have one of the grams that start at this place.
    fn with_gram(&mut self, at: usize, blocks: &Blocks) -> Option<Blocks> {
        let Some(places) =
            self.needle.places.get(at..at + GRAM_LEN).filter(|it| !it.iter().any(Vec::is_empty))
        else {
            return Some(blocks.clone());
        };
        let mut grams = vec![0];
        for place in places {
            let longer =
                |&gram: &Gram| place.iter().map(move |&it| gram << SYMBOL_BITS | Gram::from(it));
            grams = grams.iter().flat_map(longer).collect();
        }
        let mut kept = Blocks::NONE;
        for gram in grams.into_iter().filter(|_| !blocks.is_empty()) {
            let of_gram = self.segment.blocks_of(gram)?;
            let both = self.meet(blocks, &of_gram);
            kept = self.join(&kept, &both);
        }
        Some(kept)
    }

    fn find_survivors(&mut self, among: &Blocks) -> Option<()> {
        let len = self.needle.places.len();
        self.survivors = vec![Vec::new(); len + 1];
        self.survivors[len] = vec![among.clone(); self.needle.edits + 1];
        for at in (0..len).rev() {
            for left in 0..=self.needle.edits {
                let mut blocks = self.with_gram(at, &self.survivors[at + 1][left].clone())?;
                if left > 0 {
                    // An edit within this gram, at worst a swap at its end, spoils the next four too.
                    let later = self.survivors[len.min(at + GRAM_LEN + 1)][left - 1].clone();
                    blocks = self.join(&blocks, &later);
                }
                self.survivors[at].push(blocks);
            }
        }
        Some(())
    }

    fn run(&mut self, work: usize) -> Option<()> {
        // What has all the grams of the needle needs no walk.
        self.survivors[0][0].set_in(self.accepted);
        let all = self.survivors[0][self.needle.edits].without(self.accepted);
        let work = work.min(self.segment.work + WORK_PER_SURVIVOR * all.len());
        self.add(Branch { at: 0, edits: 0, is_settled: true, tail: Tail::default() }, all);

        while let Some((branch, mut blocks)) = self.branches.pop_first() {
            if !branch.is_settled {
                blocks = blocks.without(self.accepted);
            }
            let has_nothing_to_add =
                branch.edits == self.needle.edits && branch.tail.len == 0 && branch.is_settled;
            let is_over = branch.at == self.needle.places.len() || has_nothing_to_add;
            if is_over || blocks.len() <= FEW || self.segment.work > work {
                blocks.set_in(self.accepted);
            } else if branch.is_settled {
                self.follow(branch, &blocks)?;
            } else {
                self.choose_freely(branch, &blocks)?;
            }
        }
        Some(())
    }

    /// Takes each step from `branch` that the needle and the edits left allow.
    fn follow(&mut self, branch: Branch, blocks: &Blocks) -> Option<()> {
        let Branch { at, edits, tail, .. } = branch;
        let places = &self.needle.places;
        self.append(Branch { at: at + 1, ..branch }, blocks, &[&places[at]])?;
        if edits == self.needle.edits {
            return Some(());
        }
        let edited = |at| Branch { at, edits: edits + 1, ..branch };
        self.append(edited(at + 1), blocks, &[])?;
        if let Some(next) = places.get(at + 1) {
            self.append(edited(at + 2), blocks, &[next, &places[at]])?;
        }
        // A gram with two free symbols is not looked for: there would be thousands.
        let tail = tail.last(tail.after_free.unwrap_or(GRAM_LEN));
        for at in [at, at + 1] {
            self.append(Branch { is_settled: false, tail, ..edited(at) }, blocks, &[])?;
        }
        Some(())
    }

    fn choose_freely(&mut self, branch: Branch, blocks: &Blocks) -> Option<()> {
        for symbol in 0..SYMBOLS as Symbol {
            let (tail, gram) = branch.tail.push(symbol);
            let kept = self.narrowed(blocks, gram)?;
            self.add(
                Branch { is_settled: true, tail: Tail { after_free: Some(0), ..tail }, ..branch },
                kept,
            );
        }
        Some(())
    }

    /// Adds `branch`, once a symbol of each of `places` has been put after its tail.
    fn append(&mut self, branch: Branch, blocks: &Blocks, places: &[&Vec<Symbol>]) -> Option<()> {
        let Some((place, rest)) = places.split_first() else {
            let survivors = &self.survivors[branch.at][self.needle.edits - branch.edits];
            self.segment.work += blocks.len().min(self.segment.words());
            self.add(branch, blocks.meet(survivors));
            return Some(());
        };
        if place.is_empty() {
            return self.append(Branch { tail: Tail::default(), ..branch }, blocks, rest);
        }
        for &symbol in *place {
            let (tail, gram) = branch.tail.push(symbol);
            let kept = self.narrowed(blocks, gram)?;
            if !kept.is_empty() {
                self.append(Branch { tail, ..branch }, &kept, rest)?;
            }
        }
        Some(())
    }

    fn narrowed(&mut self, blocks: &Blocks, gram: Option<Gram>) -> Option<Blocks> {
        let Some(gram) = gram else { return Some(blocks.clone()) };
        let of_gram = self.segment.blocks_of(gram)?;
        Some(self.meet(blocks, &of_gram))
    }

    fn add(&mut self, branch: Branch, blocks: Blocks) {
        if blocks.is_empty() {
            return;
        }
        let blocks = match self.branches.remove(&branch) {
            Some(others) => self.join(&blocks, &others),
            None => blocks,
        };
        self.segment.work += 100;
        self.branches.insert(branch, blocks);
    }
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use super::*;
    use crate::index::catalog::SegmentEntry;
    use crate::index::symbols::Grams;
    use crate::index::writer::SegmentWriter;
    use crate::random;
    use neargrep_matcher::matcher::MatcherInternals;
    use neargrep_matcher::{Budget, Case, Matcher, Syntax};

    fn segment_of(blocks: &[String], grams: &mut Grams) -> Segment {
        let mut writer = SegmentWriter::new();
        blocks.iter().for_each(|text| writer.add_block(&grams.of(text.as_bytes())));
        let mut file = tempfile::tempfile().unwrap();
        let mut bytes = Vec::new();
        let written = writer.write(&mut bytes).unwrap();
        file.write_all(&bytes).unwrap();
        Segment::open(file, &SegmentEntry::new(0, blocks.len(), &written, 0)).unwrap()
    }

    #[test]
    fn keeps_every_block_that_matches_and_few_others() {
        let alphabets =
            ["abcd", "abcdefg _-", "abAB1 ", "aeéÉжЖф中ﬁß한 ", "sSſσςΣkKK\u{301}x\x1b[m"];
        let grams = &mut Grams::new();
        let [mut matching, mut others, mut others_kept] = [0; 3];
        random::cases(500, |rng| {
            let alphabet: Vec<_> = random::pick(rng, &alphabets).chars().collect();
            let [head, tail] = [3..=12, 3..=9].map(|lengths| random::text(rng, &alphabet, lengths));
            let word = format!("{head}a{tail}");
            let block = |_| {
                let [before, after] = [(); 2].map(|()| random::text(rng, &alphabet, 0..=9));
                let most = rng.usize(..8);
                format!("{before}{}{after}\n", random::with_typos(rng, &alphabet, &word, most))
            };
            let blocks: Vec<_> = (0..200).map(block).collect();
            let builder = Matcher::builder().budget(Budget::Cost(rng.u64(..=3)));
            let builder = match rng.u8(..4) {
                0 => builder.loose(),
                1 => builder.case(Case::Insensitive),
                2 => builder.costs(random::any_costs(rng)),
                _ => builder,
            };
            let between = random::pick(rng, &["[ab]", "a?", "(a|bc)", ".", "[a ]", "(?<exact>a)"]);
            let built = match rng.u8(..3) {
                0 => builder
                    .syntax(Syntax::Regex)
                    .build(&[regex::escape(&head), regex::escape(&tail)].join(between)),
                _ => builder.build(&word),
            };
            let Ok(matcher) = built else { return };
            let Some(needs) = Needs::of([matcher.compiled()]) else { return };
            let among = Blocks::Few((0..blocks.len() as u16).collect());
            let work = random::pick(rng, &[usize::MAX, usize::MAX, 100_000]);
            let kept = candidates(&mut segment_of(&blocks, grams), &needs, &among, work).unwrap();
            for (id, block) in (0..).zip(&blocks) {
                if matcher.is_match(block) {
                    assert!(kept.contains(id), "{matcher:?} in {block:?}");
                    matching += 1;
                } else {
                    others += 1;
                    others_kept += usize::from(kept.contains(id));
                }
            }
        });
        assert!(
            matching > 10_000 && others_kept < others * 2 / 3,
            "{matching}; {others_kept} of {others}"
        );
    }
}
