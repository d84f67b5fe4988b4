//! From a buffer to the places that may match, fast.
//!
//! A scan may point at a place that does not match. It never passes over one that does: every span
//! within the budget holds a byte of some candidate of its pattern (an empty span, of its line), and
//! lies within that candidate's extent.
//! So no kernel can change a result, and each has that one property to test.

mod candidate;
mod codes;
mod deltas;
mod design;
mod exact;
mod filter;
mod fingerprints;
mod lanes;
mod levels;
mod lookup;
mod octet;
mod pack;
mod pieces;
mod plan;
mod planes;
mod seeds;
mod spaced;
#[cfg(test)]
mod testing;
mod transpose;

use std::ops::Range;
use std::sync::Arc;

use candidate::{Aim, Probe};
pub use candidate::{Candidate, Extent};
use design::Kernel;
pub use filter::Filter;
use filter::{Needle, Strategy};
use plan::Plan;

use crate::simd::InstructionSet;
use crate::text::{chars, lines};

/// Text is scanned in tiles of this size, which bounds the candidates held at once.
const TILE: usize = 64 << 10;

/// How much of a tile the planner tries its kernels on.
const SAMPLE: usize = 12 << 10;

/// What a kernel has to tell of a text besides its candidates.
struct Pass {
    /// In vector operations.
    work: f64,
    is_ascii: bool,
}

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
    scratch: seeds::Scratch,
    prober: Prober,
}

impl Scanner {
    pub fn new(filter: Arc<Filter>, set: InstructionSet) -> Self {
        let prober = Prober {
            set,
            plan: None,
            work: 0.0,
            has_switched: false,
            expects_ascii: true,
            packer: <_>::default(),
            scratch: Vec::new(),
            report: None,
        };
        Self { filter, candidates: Vec::new(), scratch: <_>::default(), prober }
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

    /// Scans the tile that starts at `from`.
    pub fn scan_tile(&mut self, text: &[u8], from: usize) -> Tile {
        let mut tile = from..text.len().min(from + TILE);
        let candidates = &mut self.candidates;
        candidates.clear();
        let mut is_ascii = None;
        match &self.filter.strategy {
            Strategy::Exact(exact) => {
                tile.end = lines::end(text, tile.end - 1);
                exact.scan(text, tile.clone(), candidates);
            }
            Strategy::Seeds(seeds) => {
                let start = chars::behind(text, from, seeds::CONTEXT);
                let seen = &text[start..chars::ahead(text, tile.end, seeds::CONTEXT)];
                seeds.scan(self.prober.set.level, seen, &mut self.scratch, candidates);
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

    pub fn patterns(&self, candidate: &Candidate) -> &[u32] {
        &self.filter.ids[candidate.patterns.start as usize..candidate.patterns.end as usize]
    }
}

/// Runs the kernels for a few patterns.
struct Prober {
    set: InstructionSet,
    plan: Option<Plan>,
    /// The work done under this plan.
    work: f64,
    /// Whether the last tile had another kernel.
    has_switched: bool,
    /// Whether the last tile was ASCII, and so needed no packing.
    expects_ascii: bool,
    packer: pack::Packer,
    scratch: Vec<u8>,
    report: Option<fn(&str)>,
}

impl Prober {
    /// Which letters are rare changes with the text, so this share of the work goes into new plans.
    const PLANNING_SHARE: f64 = 0.002;

    /// Returns whether the tile is ASCII.
    fn scan(
        &mut self,
        needles: &[Needle],
        text: &[u8],
        tile: Range<usize>,
        candidates: &mut Vec<Candidate>,
    ) -> bool {
        let sample = &text[tile.start..tile.end.min(tile.start + SAMPLE)];
        self.plan.take_if(|plan| {
            self.work * Self::PLANNING_SHARE > plan.price
                || sample.len() > 8 * (plan.sample_len + 1)
        });
        let plan = self.plan.get_or_insert_with(|| {
            (self.work, self.has_switched) = (0.0, true);
            Plan::new(needles, self.set, self.packer.pack(self.set.level, sample))
        });
        if let Some(report) = self.report {
            plan.news().inspect(|news| report(news));
        }

        let kernel = plan.kernel();
        let start = chars::behind(text, tile.start, kernel.context() + 1);
        let (seen, is_unfiltered) = (&text[start..tile.end], matches!(kernel, Kernel::Everything));
        let mut scan = |text: &[u8], candidates: &mut Vec<_>| {
            let pass = kernel.scan(self.set, text, &mut self.scratch, candidates);
            (text.len(), Pass { is_ascii: pass.is_ascii && text.len() == seen.len(), ..pass })
        };
        let unpacked = (self.expects_ascii || is_unfiltered).then(|| scan(seen, candidates));
        let (len, Pass { work, is_ascii }) = unpacked
            .filter(|(_, pass)| pass.is_ascii || is_unfiltered)
            .unwrap_or_else(|| scan(self.packer.pack(self.set.level, seen), candidates));
        let (work, will_switch) = plan.learn(len.max(1), work, candidates);
        (self.work, self.expects_ascii) = (self.work + work, is_ascii);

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
