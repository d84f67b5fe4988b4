//! From a buffer to the places that may match, fast.
//!
//! A scan may point at a place that does not match. It never passes over one that does: every span
//! within the budget holds a byte of some candidate of its pattern (an empty span, of its line).
//! So no kernel can change a result, and each has that one property to test.

mod deltas;
mod exact;
mod levels;
mod pack;
mod pieces;
mod plan;
mod planes;
mod seeds;
mod spaced;
#[cfg(test)]
mod testing;

use std::ops::Range;
use std::sync::Arc;

pub use plan::Filter;
use plan::{Kernel, Needle, Plan, Strategy};

use crate::simd::InstructionSet;
use crate::text::{chars, lines};

/// Text is scanned in tiles of this size, which bounds the candidates held at once.
const TILE: usize = 64 << 10;

/// How much of a tile the planner tries its kernels on.
const SAMPLE: usize = 12 << 10;

#[derive(Clone, Debug)]
pub struct Candidate {
    pub at: Range<usize>,
    /// The patterns that may match there, to be resolved by [`Scanner::patterns`].
    patterns: Range<u32>,
}

impl Candidate {
    /// From the first to the last set bit, where bit 0 is `start` and the text ends at `len`.
    #[inline]
    fn from_bits(bits: u64, start: usize, len: usize, pattern: u32) -> Option<Self> {
        let at = start + bits.trailing_zeros() as usize
            ..len.min(start + 64 - bits.leading_zeros() as usize);
        (!at.is_empty()).then_some(Self { at, patterns: pattern..pattern + 1 })
    }
}

/// One thread's use of a [`Filter`].
pub struct Scanner {
    filter: Arc<Filter>,
    candidates: Vec<Candidate>,
    coded: seeds::Coded,
    prober: Prober,
}

impl Scanner {
    pub fn new(filter: Arc<Filter>, set: InstructionSet) -> Self {
        let prober = Prober {
            set,
            plan: None,
            credit: 0.0,
            packer: <_>::default(),
            scratch: Vec::new(),
            report: None,
        };
        Self { filter, candidates: Vec::new(), coded: <_>::default(), prober }
    }

    /// Has `report` told of the plan, now if it is fixed and otherwise whenever it changes.
    #[cfg(feature = "cli")]
    pub fn report_plans(&mut self, report: fn(&str)) {
        self.prober.report = Some(report);
        match &self.filter.strategy {
            Strategy::Exact(_) => report("the regex crate, as no edit is affordable"),
            Strategy::Seeds(seeds) => {
                report(&format!("{}, as there are many patterns", seeds.describe()))
            }
            Strategy::Probes(_) => {}
        }
        if !self.filter.unfiltered.is_empty() {
            let count = self.filter.unfiltered.len();
            report(&format!(
                "no filter for {count} pattern(s), in which the budget can change every character"
            ));
        }
    }

    /// Whether the patterns are so many that it pays to scan even a short text.
    pub fn is_indexed(&self) -> bool {
        matches!(self.filter.strategy, Strategy::Seeds(_))
    }

    /// Scans the tile that starts at `from`, and returns its end.
    pub fn scan_tile(&mut self, text: &[u8], from: usize) -> usize {
        let mut tile = from..text.len().min(from + TILE);
        let candidates = &mut self.candidates;
        candidates.clear();
        match &self.filter.strategy {
            Strategy::Exact(exact) => {
                tile.end = lines::end(text, tile.end - 1);
                exact.scan(text, tile.clone(), candidates);
            }
            Strategy::Seeds(seeds) => {
                let seen =
                    chars::start_of(text, from)..chars::ahead(text, tile.end, spaced::WINDOW);
                seeds.scan(&text[seen.clone()], &mut self.coded, candidates);
                keep_within(candidates, seen.start..tile.end, |at| seen.start + at);
            }
            Strategy::Probes(needles) if needles.is_empty() => {}
            Strategy::Probes(needles) => self.prober.scan(needles, text, tile.clone(), candidates),
        }
        candidates.sort_by_key(|candidate| candidate.at.start);
        if !self.filter.unfiltered.is_empty() {
            candidates.insert(
                0,
                Candidate { at: tile.clone(), patterns: self.filter.unfiltered.clone() },
            );
        }
        tile.end
    }

    /// Those of the last tile. For any one pattern they start from left to right.
    pub fn candidates(&self) -> &[Candidate] {
        &self.candidates
    }

    pub fn patterns(&self, candidate: &Candidate) -> &[u32] {
        &self.filter.ids[candidate.patterns.start as usize..candidate.patterns.end as usize]
    }
}

/// Runs the bit-parallel kernels, and plans anew when the text changes.
struct Prober {
    set: InstructionSet,
    plan: Option<Plan>,
    /// Work done under this plan, of which a share may go into the next.
    credit: f64,
    packer: pack::Packer,
    scratch: Vec<u8>,
    report: Option<fn(&str)>,
}

impl Prober {
    /// Planning takes at most this share of the work that goes as expected,
    const ROUTINE_SHARE: f64 = 0.01;
    /// and this share of the work beyond that.
    const SURPRISE_SHARE: f64 = 0.1;

    fn scan(
        &mut self,
        needles: &[Needle],
        text: &[u8],
        tile: Range<usize>,
        candidates: &mut Vec<Candidate>,
    ) {
        if self.plan.as_ref().is_none_or(|plan| self.credit > plan.price) {
            let sample = self
                .packer
                .pack(self.set.level, &text[tile.start..tile.end.min(tile.start + SAMPLE)]);
            let plan = Plan::choose(needles, self.set, sample);
            if let Some(report) = self.report
                && self.plan.as_ref().is_none_or(|old| !old.is_like(&plan))
            {
                report(&plan.describe());
            }
            (self.plan, self.credit) = (Some(plan), 0.0);
        }
        let Some(plan) = &mut self.plan else { return };
        let expected = plan.expected * tile.len() as f64;
        self.credit += Self::ROUTINE_SHARE * expected;
        if let Kernel::Everything = plan.kernel {
            let patterns = needles.chunk_by(Needle::shares_pattern).map(|same| same[0].pattern);
            candidates
                .extend(patterns.map(|id| Candidate { at: tile.clone(), patterns: id..id + 1 }));
            return;
        }

        let start = chars::behind(text, tile.start, plan.kernel.context() + 1);
        let seen = &text[start..tile.end];
        let is_ascii = seen.is_ascii();
        let packed = if is_ascii { seen } else { self.packer.pack(self.set.level, seen) };
        let work = plan.kernel.scan(self.set, packed, &mut self.scratch, candidates)
            + plan.verifying.work(candidates);
        self.credit += Self::SURPRISE_SHARE * (work - 1.5 * expected).max(0.0);
        keep_within(candidates, tile, |at| {
            start + if is_ascii { at } else { self.packer.original_offset(at) }
        });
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
