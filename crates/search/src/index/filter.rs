//! Finding the blocks that may hold a needle within its edits. **The filter may keep too many
//! blocks, but never too few.**
//!
//! Counting shared grams would rule out little, since one swap spoils five grams. The filter asks
//! for more: is there a string within the needle's edits *all* of whose grams are in the block,
//! including the grams that the edits create? It walks the tree of such strings one symbol at a
//! time.
//!
//! ```text
//! needle  k m a l o c
//! insert      l
//! grams   kmal mall allo lloc
//! ```
//!
//! Each step adds a symbol to the last three, and so completes a gram. The branch keeps only the
//! blocks that hold that gram, and ends when it has no blocks left.
//!
//! Two things keep the tree small. Branches that have reached the same position with the same last
//! symbols and the same edits are merged. And each step along the needle narrows the blocks to the
//! *survivors*: those in which the rest of the needle could still occur with the edits that are
//! left.

use std::collections::BTreeMap;

use super::blocks::BlockSet;
use super::needs::{BlockRequirements, FoldedNeedle};
use super::segment::Segment;
use super::symbols::{EXPANDS, FoldedSymbol, GRAM_LEN, Gram, HAS_ESCAPE, SYMBOL_BITS, SYMBOLS};

/// A branch with at most this many blocks accepts them all, because reading them is quicker than
/// trying every symbol.
const FEW_BLOCKS: usize = 4;

/// The work that a walk may spend for each block that it might rule out, in the units of
/// [`Segment::work`].
const WORK_PER_SURVIVOR: usize = 4_000;

/// Returns the blocks of `among` that may hold a match, or `None` if the segment is damaged.
///
/// Once [`Segment::work`] exceeds `work_limit`, the walks accept the blocks that they have not yet
/// ruled out.
pub fn candidates(
    segment: &mut Segment,
    needs: &BlockRequirements,
    among: &BlockSet,
    work_limit: usize,
) -> Option<BlockSet> {
    let mut accepted = vec![0; segment.bitmap_words()];
    let has_edits = needs.needles.iter().any(|needle| needle.edits > 0);
    // The grams of a marked block do not show whether it matches, so it is accepted untested.
    for (mark, applies) in [(EXPANDS, has_edits), (HAS_ESCAPE, needs.ignores_ansi)] {
        if applies {
            among.intersection(&*segment.blocks_of(mark)?).add_to_bitmap(&mut accepted);
        }
    }
    for needle in &needs.needles {
        let mut walk = EditWalk {
            segment,
            needle,
            survivors: Vec::new(),
            branches: BTreeMap::new(),
            accepted: &mut accepted,
        };
        walk.find_survivors(among)?;
        walk.run(work_limit)?;
    }
    Some(BlockSet::from_bitmap(accepted.into()))
}

/// The last symbols of a branch's string, up to three, from which its next gram is made.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Tail {
    /// The symbols, packed as in a gram.
    symbols: Gram,
    len: usize,
    /// The number of symbols after the last one that an edit chose freely, or `None` if the tail
    /// has no such symbol.
    after_free: Option<usize>,
}

impl Tail {
    /// Returns the tail with `symbol` added, and the gram that the symbol completes, if there are
    /// enough symbols for one.
    fn push(self, symbol: FoldedSymbol) -> (Self, Option<Gram>) {
        let symbols = self.symbols << SYMBOL_BITS | Gram::from(symbol);
        let after_free = self.after_free.map(|count| count + 1);
        let longer = Self { symbols, len: self.len + 1, after_free };
        let gram = if longer.len == GRAM_LEN { Some(symbols) } else { None };
        (longer.last(GRAM_LEN - 1), gram)
    }

    /// Returns the tail cut down to its last `max_len` symbols.
    fn last(self, max_len: usize) -> Self {
        let len = self.len.min(max_len);
        let symbols = self.symbols & ((1 << (len as u32 * SYMBOL_BITS)) - 1);
        Self { symbols, len, after_free: self.after_free.filter(|&count| count < len) }
    }
}

/// A state of the walk.
///
/// Branches are taken in their derived order, so the order of the fields matters: every branch that
/// leads to a given branch sorts before it, and all the merging is done before that one is taken.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Branch {
    /// The number of the needle's positions that have been consumed.
    at: usize,
    /// The number of edits that have been spent.
    edits: usize,
    /// False if an insertion or substitution has been counted but its symbol has not been chosen.
    /// The next step then tries every symbol.
    is_settled: bool,
    tail: Tail,
}

/// The walk over the strings that lie within the edits of one needle, in one segment.
struct EditWalk<'a> {
    segment: &'a mut Segment,
    needle: &'a FoldedNeedle,
    /// `survivors[at][left]` is the set of blocks that hold all the needle's grams from position
    /// `at` on, except for the grams that `left` edits could spoil.
    survivors: Vec<Vec<BlockSet>>,
    /// The branches that have yet to be taken, each with the blocks that hold all its grams so far.
    branches: BTreeMap<Branch, BlockSet>,
    /// A bitmap of the blocks that are already known to be candidates. All needles share it.
    accepted: &'a mut [u64],
}

impl EditWalk<'_> {
    /// Returns the union of two sets, and counts the work.
    fn union(&mut self, a: &BlockSet, b: &BlockSet) -> BlockSet {
        self.segment.work += (a.len() + b.len()).min(self.segment.bitmap_words());
        a.union(b, self.segment.bitmap_words())
    }

    /// Returns the intersection of two sets, and counts the work.
    fn intersection(&mut self, a: &BlockSet, b: &BlockSet) -> BlockSet {
        self.segment.work += 40 + 2 * a.len().min(b.len()).min(self.segment.bitmap_words());
        a.intersection(b)
    }

    /// Narrows `blocks` to those that hold one of the grams that start at position `at` of the
    /// needle. Keeps them all if a wildcard or the end of the needle leaves no gram there.
    fn narrow_at(&mut self, at: usize, blocks: &BlockSet) -> Option<BlockSet> {
        let positions = match self.needle.positions.get(at..at + GRAM_LEN) {
            Some(positions) if !positions.iter().any(Vec::is_empty) => positions,
            _ => return Some(blocks.clone()),
        };
        let mut grams = vec![0];
        for choices in positions {
            let longer = |&gram: &Gram| {
                choices.iter().map(move |&symbol| gram << SYMBOL_BITS | Gram::from(symbol))
            };
            grams = grams.iter().flat_map(longer).collect();
        }
        let mut kept = BlockSet::NONE;
        if blocks.is_empty() {
            return Some(kept);
        }
        for gram in grams {
            let of_gram = self.segment.blocks_of(gram)?;
            let both = self.intersection(blocks, &of_gram);
            kept = self.union(&kept, &both);
        }
        Some(kept)
    }

    /// Fills `self.survivors`, from the end of the needle back to its start.
    fn find_survivors(&mut self, among: &BlockSet) -> Option<()> {
        let len = self.needle.positions.len();
        self.survivors = vec![Vec::new(); len + 1];
        self.survivors[len] = vec![among.clone(); self.needle.edits + 1];
        for at in (0..len).rev() {
            for left in 0..=self.needle.edits {
                let mut blocks = self.narrow_at(at, &self.survivors[at + 1][left].clone())?;
                if left > 0 {
                    // An edit may spoil the gram at this position. At worst it is a swap at the
                    // gram's end, which spoils the next four grams too.
                    let later = self.survivors[len.min(at + GRAM_LEN + 1)][left - 1].clone();
                    blocks = self.union(&blocks, &later);
                }
                self.survivors[at].push(blocks);
            }
        }
        Some(())
    }

    /// Takes branches until none is left, and adds the candidates to `self.accepted`.
    fn run(&mut self, work_limit: usize) -> Option<()> {
        // A block that holds every gram of the needle is a candidate without any walk.
        self.survivors[0][0].add_to_bitmap(self.accepted);
        let all = self.survivors[0][self.needle.edits].without(self.accepted);
        let work_limit = work_limit.min(self.segment.work + WORK_PER_SURVIVOR * all.len());
        self.add(Branch { at: 0, edits: 0, is_settled: true, tail: Tail::default() }, all);

        while let Some((branch, mut blocks)) = self.branches.pop_first() {
            if !branch.is_settled {
                blocks = blocks.without(self.accepted);
            }
            // With no edit left and no tail, only the needle's own grams remain, and the survivors
            // have been tested for those.
            let has_nothing_to_add =
                branch.edits == self.needle.edits && branch.tail.len == 0 && branch.is_settled;
            let is_over = branch.at == self.needle.positions.len() || has_nothing_to_add;
            if is_over || blocks.len() <= FEW_BLOCKS || self.segment.work > work_limit {
                blocks.add_to_bitmap(self.accepted);
            } else if branch.is_settled {
                self.follow(branch, &blocks)?;
            } else {
                self.choose_freely(branch, &blocks)?;
            }
        }
        Some(())
    }

    /// Takes each step from `branch` that the needle and the remaining edits allow: a match, a
    /// deletion, a swap, an insertion and a substitution, in that order.
    fn follow(&mut self, branch: Branch, blocks: &BlockSet) -> Option<()> {
        let Branch { at, edits, tail, .. } = branch;
        let positions = &self.needle.positions;
        self.append(Branch { at: at + 1, ..branch }, blocks, &[&positions[at]])?;
        if edits == self.needle.edits {
            return Some(());
        }
        let edited = |at| Branch { at, edits: edits + 1, ..branch };
        self.append(edited(at + 1), blocks, &[])?;
        if let Some(next) = positions.get(at + 1) {
            self.append(edited(at + 2), blocks, &[next, &positions[at]])?;
        }
        // A gram with two freely chosen symbols is not looked up, because there would be thousands.
        // So the tail forgets its free symbol before another is chosen.
        let tail = tail.last(tail.after_free.unwrap_or(GRAM_LEN));
        for at in [at, at + 1] {
            self.append(Branch { is_settled: false, tail, ..edited(at) }, blocks, &[])?;
        }
        Some(())
    }

    /// Tries every symbol as the one that an insertion or a substitution puts into the text.
    fn choose_freely(&mut self, branch: Branch, blocks: &BlockSet) -> Option<()> {
        for symbol in 0..SYMBOLS as FoldedSymbol {
            let (tail, gram) = branch.tail.push(symbol);
            let kept = self.narrow(blocks, gram)?;
            self.add(
                Branch { is_settled: true, tail: Tail { after_free: Some(0), ..tail }, ..branch },
                kept,
            );
        }
        Some(())
    }

    /// Extends the tail of `branch` by one symbol for each of `positions`, in every possible way,
    /// and queues the results. The position and the edits of `branch` must already include this
    /// step.
    fn append(
        &mut self,
        branch: Branch,
        blocks: &BlockSet,
        positions: &[&Vec<FoldedSymbol>],
    ) -> Option<()> {
        let Some((choices, rest)) = positions.split_first() else {
            let survivors = &self.survivors[branch.at][self.needle.edits - branch.edits];
            self.segment.work += blocks.len().min(self.segment.bitmap_words());
            self.add(branch, blocks.intersection(survivors));
            return Some(());
        };
        // No gram reaches across a wildcard, so the tail starts again.
        if choices.is_empty() {
            return self.append(Branch { tail: Tail::default(), ..branch }, blocks, rest);
        }
        for &symbol in *choices {
            let (tail, gram) = branch.tail.push(symbol);
            let kept = self.narrow(blocks, gram)?;
            if !kept.is_empty() {
                self.append(Branch { tail, ..branch }, &kept, rest)?;
            }
        }
        Some(())
    }

    /// Narrows `blocks` to those that hold `gram`. Keeps them all if there is no gram.
    fn narrow(&mut self, blocks: &BlockSet, gram: Option<Gram>) -> Option<BlockSet> {
        let Some(gram) = gram else { return Some(blocks.clone()) };
        let of_gram = self.segment.blocks_of(gram)?;
        Some(self.intersection(blocks, &of_gram))
    }

    /// Queues `branch` unless it has no blocks, and merges it with an equal branch in the queue.
    fn add(&mut self, branch: Branch, blocks: BlockSet) {
        if blocks.is_empty() {
            return;
        }
        let blocks = match self.branches.remove(&branch) {
            Some(others) => self.union(&blocks, &others),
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
    use crate::index::symbols::GramCollector;
    use crate::index::writer::SegmentWriter;
    use crate::random;
    use neargrep_matcher::matcher::MatcherInternals;
    use neargrep_matcher::{Budget, Case, Matcher, Syntax};

    fn segment_of(blocks: &[String], grams: &mut GramCollector) -> Segment {
        let mut writer = SegmentWriter::new();
        for text in blocks {
            writer.add_block(&grams.of(text.as_bytes()));
        }
        let mut file = tempfile::tempfile().unwrap();
        let mut bytes = Vec::new();
        let layout = writer.write(&mut bytes).unwrap();
        file.write_all(&bytes).unwrap();
        Segment::open(file, &SegmentEntry::new(0, blocks.len(), &layout, 0)).unwrap()
    }

    #[test]
    fn keeps_every_block_that_matches_a_pattern_which_is_cut_into_pieces() {
        let alphabet: Vec<_> = "abcdefghijklmnop ".chars().collect();
        let grams = &mut GramCollector::new();
        let [mut matching, mut ruled_out] = [0; 2];
        random::cases(40, |rng| {
            let pattern = random::text(rng, &alphabet, 100..=400);
            let budget = rng.usize(..pattern.len() / 8);
            let block = |index| match index % 2 {
                0 => random::with_typos(rng, &alphabet, &pattern, budget + 2),
                _ => random::text(rng, &alphabet, 100..=400),
            };
            let blocks: Vec<_> = (0..40).map(block).collect();
            let matcher =
                Matcher::builder().budget(Budget::Cost(budget as u64)).build(&pattern).unwrap();
            let needs = BlockRequirements::of([matcher.compiled()]).unwrap();
            assert!(
                needs
                    .needles
                    .iter()
                    .all(|needle| needle.positions.len() <= 256 && needle.edits <= 8)
            );
            let among = BlockSet::Sparse((0..blocks.len() as u16).collect());
            let kept =
                candidates(&mut segment_of(&blocks, grams), &needs, &among, usize::MAX).unwrap();
            for (id, block) in (0..).zip(&blocks) {
                assert!(kept.contains(id) || !matcher.is_match(block), "{pattern:?} in {block:?}");
                matching += usize::from(matcher.is_match(block));
                ruled_out += usize::from(!kept.contains(id));
            }
        });
        assert!(matching > 300 && ruled_out > 300, "{matching}; {ruled_out}");
    }

    #[test]
    fn keeps_every_block_that_matches_and_few_others() {
        let alphabets =
            ["abcd", "abcdefg _-", "abAB1 ", "aeéÉжЖф中ﬁß한 ", "sSſσςΣkKK\u{301}x\x1b[m"];
        let grams = &mut GramCollector::new();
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
            let Some(needs) = BlockRequirements::of([matcher.compiled()]) else { return };
            let among = BlockSet::Sparse((0..blocks.len() as u16).collect());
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
