//! The one place that chooses between the kernels.
//!
//! [`Filter`] makes the choices that follow from the patterns alone. For a few patterns with edits
//! the best kernel depends on the text too, so [`Plan::choose`] runs the likely ones on a sample and
//! keeps the one whose own work, plus the verifier's work on what it lets through, is least.
//! Work is counted, not timed, in units of about one vector operation.

use std::ops::Range;

use super::deltas::{self, Deltas};
use super::exact::Exact;
use super::levels::{self, Levels, Probe};
use super::planes::ByteClass;
use super::seeds::{Seeds, SeedsBuilder};
use super::{Candidate, pieces};
use crate::pattern::factors::{self, Factor};
use crate::pattern::{Form, Pattern};
use crate::simd::InstructionSet;
use crate::text::lines;

/// Up to this many factors, probing for each beats looking every position up in an index.
const FEW_FACTORS: usize = 24;

/// The verifier's work for each line that it is shown, and for each character and block.
const LINE_WORK: f64 = 200.0;
const CHAR_WORK: f64 = 20.0;

/// What is worked out once for a list of patterns, and shared by all threads.
pub struct Filter {
    pub strategy: Strategy,
    /// What [`Candidate::patterns`] points into. It starts with all patterns, in order.
    pub ids: Vec<u32>,
    /// The patterns that have no factor, and so are verified on every line.
    pub unfiltered: Range<u32>,
}

pub enum Strategy {
    Exact(Exact),
    Seeds(Seeds),
    Probes(Vec<Needle>),
}

/// A factor, ready for the bit-parallel kernels.
pub struct Needle {
    pub pattern: u32,
    classes: Vec<ByteClass>,
    edits: usize,
    /// The shortest and longest span of its pattern.
    spans: (usize, usize),
}

impl Filter {
    pub fn new(patterns: &[Pattern]) -> Self {
        let mut ids: Vec<u32> = (0..patterns.len() as u32).collect();
        let all = ids.len() as u32;
        if patterns.len() <= FEW_FACTORS
            && patterns.iter().all(|pattern| {
                matches!(pattern.form, Form::Regex(_)) && pattern.most_edits() == Some(0)
            })
            && let Some(exact) = Exact::new(patterns)
        {
            return Self { strategy: Strategy::Exact(exact), ids, unfiltered: all..all };
        }
        let mut covers = (0..).zip(patterns.iter().map(factors::required));
        let (mut few, mut count) = (Vec::new(), 0);
        while count <= FEW_FACTORS
            && let Some((id, cover)) = covers.next()
        {
            // The alternatives of one regex are better probed for than left unfiltered.
            count += cover.as_ref().map_or(0, |cover| cover.len().min(FEW_FACTORS / 2));
            few.push((id, cover));
        }
        if count <= FEW_FACTORS {
            ids.extend(few.iter().filter(|(_, cover)| cover.is_none()).map(|(id, _)| id));
            let needles = few.into_iter().flat_map(|(id, cover)| {
                cover
                    .into_iter()
                    .flatten()
                    .map(move |factor| Needle::new(id, &patterns[id as usize], &factor))
            });
            return Self {
                strategy: Strategy::Probes(needles.collect()),
                unfiltered: all..ids.len() as u32,
                ids,
            };
        }
        let mut builder = SeedsBuilder::default();
        for (id, cover) in few.into_iter().chain(covers) {
            if !cover.is_some_and(|cover| builder.add(id, &cover)) {
                ids.push(id);
            }
        }
        let unfiltered = all..ids.len() as u32;
        Self { strategy: Strategy::Seeds(builder.build(&mut ids)), ids, unfiltered }
    }
}

impl Needle {
    fn new(id: u32, pattern: &Pattern, factor: &Factor) -> Self {
        let classes = factor.sets.iter().map(ByteClass::new).collect();
        Self {
            pattern: id,
            classes,
            edits: factor.edits,
            spans: (pattern.shortest_span(), pattern.longest_span()),
        }
    }

    pub fn shares_pattern(&self, other: &Self) -> bool {
        self.pattern == other.pattern
    }
}

pub enum Kernel {
    /// No filter pays: the verifier reads every line.
    Everything,
    Levels(Levels),
    Deltas(Vec<Deltas>),
}

impl Kernel {
    /// The most characters that the kernel must see up to a candidate.
    pub fn context(&self) -> usize {
        match self {
            Self::Everything => 0,
            Self::Levels(levels) => levels.longest_match(),
            Self::Deltas(all) => all.iter().map(Deltas::longest_match).max().unwrap_or(0),
        }
    }

    /// Appends the candidates of packed `text`, in no order, and returns the work.
    pub fn scan(
        &mut self,
        set: InstructionSet,
        text: &[u8],
        scratch: &mut Vec<u8>,
        out: &mut Vec<Candidate>,
    ) -> f64 {
        match self {
            Self::Everything => 0.0,
            Self::Levels(levels) => levels.scan(set.level, text, out) as f64,
            Self::Deltas(all) => {
                all.iter().for_each(|deltas| deltas.scan(set.level, text, scratch, out));
                self.least_work(set) * text.len() as f64
            }
        }
    }

    /// For each byte of text.
    fn least_work(&self, set: InstructionSet) -> f64 {
        let in_a_lane = match self {
            Self::Everything => 0.0,
            Self::Levels(levels) => levels.least_work(),
            Self::Deltas(all) => all.iter().map(Deltas::work).sum(),
        };
        in_a_lane / set.lanes as f64
    }
}

/// What the verifier's work is likely to be on text like the sample.
#[derive(Clone, Copy)]
pub struct Verifying {
    per_byte: f64,
    /// The bytes that are read around a candidate.
    window: f64,
}

impl Verifying {
    fn new(needles: &[Needle], sample: &[u8]) -> Self {
        let shortest = needles.iter().map(|needle| needle.spans.0).min().unwrap_or(0);
        let longest = needles.iter().map(|needle| needle.spans.1).max().unwrap_or(0);
        let blocks = needles.iter().map(|needle| 1 + needle.edits / 24).max().unwrap_or(1);
        let (mut count, mut work) = (0.0_f64, 0.0);
        for line in lines::within(sample, 0..sample.len()) {
            count += 1.0;
            work += LINE_WORK
                + if line.len() < shortest {
                    0.0
                } else {
                    CHAR_WORK * (line.len() * blocks) as f64
                };
        }
        let bytes = sample.len().max(1) as f64;
        Self { per_byte: work / bytes, window: (2.0 * longest as f64).min(bytes / count.max(1.0)) }
    }

    pub fn work(self, candidates: &[Candidate]) -> f64 {
        let bytes: usize = candidates.iter().map(|candidate| candidate.at.len()).sum();
        (bytes as f64 + candidates.len() as f64 * self.window) * self.per_byte
            + candidates.len() as f64 * LINE_WORK
    }
}

pub struct Plan {
    pub kernel: Kernel,
    pub verifying: Verifying,
    /// The work for each byte of the sample, with the verifier's.
    pub expected: f64,
    /// The work that it took to choose.
    pub price: f64,
    /// The design that won, then the others that were tried.
    trials: Vec<(Design, f64)>,
}

#[derive(Clone, Copy, PartialEq)]
enum Design {
    Everything,
    /// Pieces of at most this many edits.
    Levels(usize),
    /// This many rows for every four edits.
    Deltas(usize),
}

impl Plan {
    /// `sample` is packed text.
    pub fn choose(needles: &[Needle], set: InstructionSet, sample: &[u8]) -> Self {
        let shares = byte_shares(sample);
        let shares: Vec<Vec<f32>> = needles
            .iter()
            .map(|needle| needle.classes.iter().map(|class| class.share(&shares)).collect())
            .collect();
        let (bytes, verifying) = (sample.len().max(1) as f64, Verifying::new(needles, sample));
        let expected = verifying.per_byte * needles.chunk_by(Needle::shares_pattern).count() as f64;
        let rows: usize = shares.iter().map(Vec::len).sum();
        let price = 10.0 * bytes + 1000.0 * rows as f64;
        let mut plan =
            Self { kernel: Kernel::Everything, verifying, expected, price, trials: Vec::new() };
        plan.trials.push((Design::Everything, expected));

        let most_edits = needles.iter().map(|needle| needle.edits).max().unwrap_or(0);
        let designs = (0..=most_edits.min(levels::MOST_EDITS)).rev().map(Design::Levels);
        let designs = designs.chain(
            [6, 7, 8, 10, 13, 20].map(Design::Deltas).into_iter().filter(|_| most_edits > 2),
        );
        let (mut candidates, mut scratch) = (Vec::new(), Vec::new());
        for design in designs {
            let kernel = design
                .kernel(needles, &shares)
                .filter(|kernel| kernel.least_work(set) < plan.expected);
            let Some(mut kernel) = kernel else { continue };
            candidates.clear();
            let work = kernel.scan(set, sample, &mut scratch, &mut candidates);
            let expected = (work + verifying.work(&candidates)) / bytes;
            plan.price += work;
            plan.trials.push((design, expected));
            if expected < plan.expected {
                (plan.kernel, plan.expected) = (kernel, expected);
            }
        }
        plan.trials.sort_by(|a, b| a.1.total_cmp(&b.1));
        plan
    }

    pub fn is_like(&self, other: &Self) -> bool {
        self.trials[0].0 == other.trials[0].0
    }

    pub fn describe(&self) -> String {
        let trials = self.trials.iter().map(|(design, work)| match design {
            Design::Everything => format!("no filter ({work:.2})"),
            Design::Levels(0) => format!("levels, exact pieces ({work:.2})"),
            Design::Levels(edits) => format!("levels, pieces within {edits} ({work:.2})"),
            Design::Deltas(rows) => {
                format!("deltas, {} rows an edit ({work:.2})", *rows as f64 / 4.0)
            }
        });
        let trials: Vec<_> = trials.collect();
        let others = if trials.len() > 1 { trials[1..].join("; ") } else { "nothing else".into() };
        format!("{}, the least work a byte on a sample; also tried: {others}", trials[0])
    }
}

impl Design {
    fn kernel(self, needles: &[Needle], shares: &[Vec<f32>]) -> Option<Kernel> {
        let needles = needles.iter().zip(shares);
        match self {
            Self::Everything => Some(Kernel::Everything),
            Self::Levels(most) => {
                let mut probes = Vec::new();
                for (needle, shares) in needles {
                    for piece in pieces::split(needle.classes.len(), needle.edits, most)? {
                        let rows = rare_enough(shares, piece.range, piece.edits);
                        probes.push(Probe::new(
                            needle.pattern,
                            &needle.classes[rows.clone()],
                            &shares[rows],
                            piece.edits,
                        ));
                    }
                }
                Some(Kernel::Levels(Levels::new(probes)))
            }
            Self::Deltas(rows_for_four) => {
                let all = needles.map(|(needle, shares)| {
                    let len = (needle.edits * rows_for_four / 4 + 6)
                        .min(shares.len())
                        .min(deltas::MOST_ROWS);
                    let rows = rarest(shares, 0..shares.len(), len);
                    (needle.edits < len)
                        .then(|| Deltas::new(needle.pattern, &needle.classes[rows], needle.edits))
                });
                all.collect::<Option<_>>().map(Kernel::Deltas)
            }
        }
    }
}

/// How common each byte is. One that the sample lacks is taken to be merely rare.
fn byte_shares(sample: &[u8]) -> [f32; 256] {
    let mut counts = [0.5; 256];
    sample.iter().step_by(3).for_each(|&byte| counts[usize::from(byte)] += 1.0);
    counts.map(|count| count / (sample.len() / 3 + 128) as f32)
}

/// The shortest stretch of `range` that is very unlikely to match by chance, or failing that the
/// longest that fits. A longer one would only make the lanes overlap more.
fn rare_enough(shares: &[f32], range: Range<usize>, edits: usize) -> Range<usize> {
    const SAFE_BITS: f32 = 36.0;
    let longest = range.len().min(levels::LONGEST_MATCH - edits);
    let mut stretches =
        (longest.min(8 + 2 * edits)..longest).map(|len| rarest(shares, range.clone(), len));
    let is_safe = |stretch: &Range<usize>| {
        let bits: f32 = shares[stretch.clone()].iter().map(|share| -share.log2()).sum();
        bits - edits as f32 * (bits / stretch.len() as f32 + 3.0) >= SAFE_BITS
    };
    stretches.find(is_safe).unwrap_or_else(|| rarest(shares, range, longest))
}

/// The `len` neighbouring rows of `range` that are least common together.
fn rarest(shares: &[f32], range: Range<usize>, len: usize) -> Range<usize> {
    let (mut best, mut change, mut best_change) = (range.start, 0.0, 0.0);
    for start in range.start + 1..=range.end - len {
        change += (shares[start + len - 1] / shares[start - 1]).log2();
        if change < best_change {
            (best, best_change) = (start, change);
        }
    }
    best..best + len
}
