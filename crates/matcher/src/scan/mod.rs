//! Quickly finds candidates: the places in a buffer that may match.
//!
//! A scan may report a place that does not match, but never misses a place that does. Every span
//! within the budget contains a byte of some candidate of its pattern, and lies within that
//! candidate's [`SpanExtent`]. For an empty span, the span's line contains such a byte. The verifier
//! checks every candidate, so no kernel can change a result, and this guarantee is the one property
//! that each kernel has to be tested for.
//!
//! Start reading at [`Scanner::scan_tile`]. The data flows as follows:
//!
//! 1. [`ScanFilter::new`] looks at the patterns once. It chooses the `regex` crate for regexes with no
//!    edits, hash indexes for a long list, and otherwise makes the needles of [`needle`].
//! 2. Each thread has a [`Scanner`], which goes through the text one tile at a time.
//! 3. For needles, [`KernelPlan`] tries the [`kernels`] on a sample and uses the kernel that causes
//!    the least work, as estimated with the numbers in [`cost`]. A tile that is not ASCII is first
//!    packed to one byte for each character.
//! 4. The scanner maps the kernel's candidates back to offsets in the text.
//!
//! [`skim`] is an optional earlier step that drops most lines of a text that is not ASCII. [`bits`]
//! has the building blocks of the kernels, and [`kernels`] says how to add a kernel.
//!
//! These terms are used throughout:
//!
//! - A *tile* is the part of a text that is scanned at once, about 64 KiB.
//! - A *factor* is a stretch of a pattern that matches must contain, give or take some edits.
//! - A *needle* is a factor in the form that kernels take, with a set of bytes for each character.
//! - A *row* is one character of a needle, after its row in the DP (the dynamic programming table
//!   of edit distance).
//! - A *piece* is one of the parts that a factor is cut into, so that each part has fewer edits.
//! - A *probe* is the stretch of a needle that a kernel looks for, with the edits that it may have.
//! - *Work* is an estimate of running time, counted in vector operations.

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
pub use candidate::{ScanCandidate, SpanExtent};
use kernels::{ScanStats, index};
use needle::ByteNeedle;
pub use plan::ScanFilter;
use plan::{KernelPlan, Strategy};
pub use skim::{SkimPieces, Skimmer};

use crate::pattern::PatternId;
use crate::simd::InstructionSet;
use crate::text::{chars, lines};

/// A stretch of text that has been scanned.
pub struct Tile {
    /// The offset in the text at which the tile ends and the next tile can start.
    pub end: usize,
    /// Whether the tile is known to be ASCII. Most kernels learn this as a side effect, which
    /// spares ASCII text a separate pass.
    pub is_ascii: bool,
}

/// The state that one thread needs to scan text with a shared [`ScanFilter`].
pub struct Scanner {
    filter: Arc<ScanFilter>,
    candidates: Vec<ScanCandidate>,
    scratch: index::IndexScratch,
    prober: Prober,
    /// Whether `take_kernel_messages` has already described the filter.
    has_logged: bool,
}

impl Scanner {
    pub fn new(filter: Arc<ScanFilter>, set: InstructionSet) -> Self {
        let prober = Prober {
            set,
            plan: None,
            has_switched: false,
            expects_ascii: true,
            packer: Packer::default(),
        };
        Self { filter, candidates: Vec::new(), scratch: <_>::default(), prober, has_logged: false }
    }

    /// Returns the lines for `--debug` that describe the choices made since the last call.
    pub fn take_kernel_messages(&mut self) -> Vec<String> {
        let is_first = !std::mem::replace(&mut self.has_logged, true);
        let mut log = if is_first { self.filter.describe() } else { Vec::new() };
        if let Some(plan) = &mut self.prober.plan {
            log.extend(plan.announce());
        }
        log
    }

    /// Returns true if the patterns are looked up in indexes. They are then so many that scanning
    /// pays even for a short text.
    pub fn is_indexed(&self) -> bool {
        matches!(self.filter.strategy, Strategy::Indexes(_))
    }

    /// Scans the tile that starts at offset `from` of `text`, and replaces the result of
    /// [`Scanner::candidates`].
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
            candidates.insert(0, ScanCandidate::new(tile.clone(), self.filter.unfiltered.clone()));
        }
        Tile { end: tile.end, is_ascii: is_ascii.unwrap_or_else(|| text[tile].is_ascii()) }
    }

    /// Returns the candidates of the last tile. Those of any one pattern are sorted by their start.
    pub fn candidates(&self) -> &[ScanCandidate] {
        &self.candidates
    }

    /// Returns the patterns that may match at `candidate`.
    pub fn patterns(&self, candidate: &ScanCandidate) -> &[PatternId] {
        &self.filter.ids[candidate.patterns.start as usize..candidate.patterns.end as usize]
    }
}

/// Scans for the needles of a short list of patterns, with whichever kernel the plan chooses.
struct Prober {
    set: InstructionSet,
    /// The current plan, or `None` before the first tile has supplied a sample.
    plan: Option<KernelPlan>,
    /// Whether the kernel may have changed since the last tile was scanned.
    has_switched: bool,
    /// Whether the last tile was ASCII. If so, the next tile is first scanned without packing.
    expects_ascii: bool,
    packer: Packer,
}

impl Prober {
    /// Replaces `candidates` with the candidates of `text[tile]`, as offsets in `text`. Returns
    /// true if the tile and the context that was read before it are ASCII.
    fn scan(
        &mut self,
        needles: &[ByteNeedle],
        text: &[u8],
        tile: Range<usize>,
        candidates: &mut Vec<ScanCandidate>,
    ) -> bool {
        let sample = &text[tile.start..tile.end.min(tile.start + cost::SAMPLE_BYTES)];

        self.plan.take_if(|plan| plan.is_stale(sample.len()));
        let plan = self.plan.get_or_insert_with(|| {
            self.has_switched = true;
            KernelPlan::new(needles, self.set, self.packer.pack(self.set.level, sample))
        });

        let context = match plan.kernel() {
            Some(kernel) => kernel.longest_match(),
            None => 0,
        };
        let start = chars::behind(text, tile.start, context + 1);
        let seen = &text[start..tile.end];
        let is_unfiltered = plan.kernel().is_none();
        // Packed text can look like ASCII because undecodable bytes were dropped from it, so the
        // lengths are compared too.
        let mut scan = |text: &[u8], candidates: &mut Vec<_>| {
            let stats = plan.scan(text, candidates);
            let is_ascii = stats.is_ascii && text.len() == seen.len();
            (text.len(), ScanStats { is_ascii, ..stats })
        };
        // ASCII text needs no packing. If the tile turns out not to be ASCII, it is packed and
        // scanned again.
        let unpacked =
            if self.expects_ascii || is_unfiltered { Some(scan(seen, candidates)) } else { None };
        let (len, ScanStats { work, is_ascii }) = match unpacked {
            Some((len, stats)) if stats.is_ascii || is_unfiltered => (len, stats),
            _ => scan(self.packer.pack(self.set.level, seen), candidates),
        };
        let will_switch = plan.learn(len.max(1), work, candidates);
        self.expects_ascii = is_ascii;

        keep_within(candidates, tile.clone(), |at| {
            start + if is_ascii { at } else { self.packer.original_offset(at) }
        });
        // Two kernels may look for different parts of a span that crosses the border between tiles.
        // The old kernel's part may lie after the border and the new kernel's part before it, so
        // that both miss the span. After a switch, the border is therefore a candidate.
        let is_seam = std::mem::replace(&mut self.has_switched, will_switch) && tile.start > 0;
        if is_unfiltered || is_seam {
            let at = tile.start..if is_unfiltered { tile.end } else { tile.start + 1 };
            let patterns =
                needles.chunk_by(ByteNeedle::shares_pattern).map(|group| group[0].pattern);
            candidates.splice(..0, patterns.map(|id| ScanCandidate::new(at.clone(), id..id + 1)));
        }
        is_ascii
    }
}

/// Maps the offsets of candidates with `offset_of`, clips them to `range`, and drops the candidates
/// that become empty.
fn keep_within(
    candidates: &mut Vec<ScanCandidate>,
    range: Range<usize>,
    offset_of: impl Fn(usize) -> usize,
) {
    candidates.retain_mut(|ScanCandidate { at, .. }| {
        *at = offset_of(at.start).max(range.start)..(offset_of(at.end - 1) + 1).min(range.end);
        at.start < at.end
    });
}
