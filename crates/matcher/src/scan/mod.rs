//! From a buffer to the places that may match, fast.
//!
//! A scan may point at a place that does not match. It never passes over one that does: every span
//! within the budget holds a byte of some candidate of its pattern (an empty span, of its line), and
//! lies within that candidate's extent.
//! So no kernel can change a result, and each has that one property to test.

mod bits;
mod candidate;
mod cost;
mod kernels;
mod needle;
mod plan;
mod skim;

use std::ops::Range;
use std::sync::Arc;

use bits::pack::Packer;
pub use candidate::{Candidate, Extent};
use kernels::{Pass, index};
use needle::Needle;
pub use plan::Filter;
use plan::{Plan, Strategy};
pub use skim::{Pieces, Skimmer};

use crate::pattern::PatternId;
use crate::simd::InstructionSet;
use crate::text::{chars, lines};

/// A stretch of text that has been scanned.
pub struct Tile {
    pub end: usize,
    /// The scan finds this out on the side, which spares clean text a pass of its own.
    pub is_ascii: bool,
}

/// One thread's use of a [`Filter`].
pub struct Scanner {
    filter: Arc<Filter>,
    candidates: Vec<Candidate>,
    scratch: index::Scratch,
    prober: Prober,
    has_logged: bool,
}

impl Scanner {
    pub fn new(filter: Arc<Filter>, set: InstructionSet) -> Self {
        let prober = Prober {
            set,
            plan: None,
            has_switched: false,
            expects_ascii: true,
            packer: Packer::default(),
        };
        Self { filter, candidates: Vec::new(), scratch: <_>::default(), prober, has_logged: false }
    }

    /// Returns what is new about the plan, in words.
    pub fn take_log(&mut self) -> Vec<String> {
        let is_first = !std::mem::replace(&mut self.has_logged, true);
        let fixed = if is_first { self.filter.describe() } else { Vec::new() };
        fixed.into_iter().chain(self.prober.plan.as_mut().and_then(Plan::announce)).collect()
    }

    /// Whether the patterns are so many that it pays to scan even a short text.
    pub fn is_indexed(&self) -> bool {
        matches!(self.filter.strategy, Strategy::Indexes(_))
    }

    /// Scans the tile that starts at `from`.
    pub fn scan_tile(&mut self, text: &[u8], from: usize) -> Tile {
        let mut tile = from..text.len().min(from + cost::TILE_BYTES);
        let candidates = &mut self.candidates;
        candidates.clear();
        let mut is_ascii = None;
        match &self.filter.strategy {
            Strategy::Exact(exact) => {
                tile.end = lines::end(text, tile.end - 1);
                exact.scan(text, tile.clone(), candidates);
            }
            Strategy::Indexes(indexes) => {
                let start = chars::behind(text, from, index::CONTEXT);
                let seen = &text[start..chars::ahead(text, tile.end, index::CONTEXT)];
                for index in indexes {
                    index.scan(self.prober.set.level, seen, &mut self.scratch, candidates);
                }
                keep_within(candidates, tile.clone(), |at| start + at);
                candidates.sort_by_key(|candidate| candidate.at.start);
            }
            Strategy::Probes(needles) if needles.is_empty() => {}
            Strategy::Probes(needles) => {
                is_ascii = Some(self.prober.scan(needles, text, tile.clone(), candidates))
            }
        }
        if !self.filter.unfiltered.is_empty() {
            candidates.insert(0, Candidate::new(tile.clone(), self.filter.unfiltered.clone()));
        }
        Tile { end: tile.end, is_ascii: is_ascii.unwrap_or_else(|| text[tile].is_ascii()) }
    }

    /// Those of the last tile. For any one pattern they start from left to right.
    pub fn candidates(&self) -> &[Candidate] {
        &self.candidates
    }

    pub fn patterns(&self, candidate: &Candidate) -> &[PatternId] {
        &self.filter.ids[candidate.patterns.start as usize..candidate.patterns.end as usize]
    }
}

/// Runs the kernels for a few patterns.
struct Prober {
    set: InstructionSet,
    plan: Option<Plan>,
    /// Whether the last tile had another kernel.
    has_switched: bool,
    /// Whether the last tile was ASCII, and so needed no packing.
    expects_ascii: bool,
    packer: Packer,
}

impl Prober {
    /// Returns whether the tile is ASCII.
    fn scan(
        &mut self,
        needles: &[Needle],
        text: &[u8],
        tile: Range<usize>,
        candidates: &mut Vec<Candidate>,
    ) -> bool {
        let sample = &text[tile.start..tile.end.min(tile.start + cost::SAMPLE_BYTES)];

        self.plan.take_if(|plan| plan.is_stale(sample.len()));
        let plan = self.plan.get_or_insert_with(|| {
            self.has_switched = true;
            Plan::new(needles, self.set, self.packer.pack(self.set.level, sample))
        });

        let context = plan.kernel().map_or(0, |kernel| kernel.longest_match());
        let start = chars::behind(text, tile.start, context + 1);
        let seen = &text[start..tile.end];
        let is_unfiltered = plan.kernel().is_none();
        let mut scan = |text: &[u8], candidates: &mut Vec<_>| {
            let pass = plan.scan(text, candidates);
            (text.len(), Pass { is_ascii: pass.is_ascii && text.len() == seen.len(), ..pass })
        };
        let unpacked = (self.expects_ascii || is_unfiltered).then(|| scan(seen, candidates));
        let (len, Pass { work, is_ascii }) = unpacked
            .filter(|(_, pass)| pass.is_ascii || is_unfiltered)
            .unwrap_or_else(|| scan(self.packer.pack(self.set.level, seen), candidates));
        let will_switch = plan.learn(len.max(1), work, candidates);
        self.expects_ascii = is_ascii;

        keep_within(candidates, tile.clone(), |at| {
            start + if is_ascii { at } else { self.packer.original_offset(at) }
        });
        // A span across the border may have been left to this tile by the last kernel, while this
        // one looks for a part of it that lies before the border.
        let is_seam = std::mem::replace(&mut self.has_switched, will_switch) && tile.start > 0;
        if is_unfiltered || is_seam {
            let at = tile.start..if is_unfiltered { tile.end } else { tile.start + 1 };
            let patterns = needles.chunk_by(Needle::shares_pattern).map(|same| same[0].pattern);
            candidates.splice(..0, patterns.map(|id| Candidate::new(at.clone(), id..id + 1)));
        }
        is_ascii
    }
}

/// Moves candidates to their offsets in the text, and cuts them to `range`.
fn keep_within(
    candidates: &mut Vec<Candidate>,
    range: Range<usize>,
    offset_of: impl Fn(usize) -> usize,
) {
    candidates.retain_mut(|Candidate { at, .. }| {
        *at = offset_of(at.start).max(range.start)..(offset_of(at.end - 1) + 1).min(range.end);
        at.start < at.end
    });
}
