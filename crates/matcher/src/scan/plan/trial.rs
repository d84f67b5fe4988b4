//! The second half of planning: finding the kernel that suits the text.
//!
//! [`KernelPlan::new`] runs the promising kernels on a sample. Each tile then goes to the kernel
//! with the least total work so far, which is its own work plus the verifier's work on its
//! candidates. A kernel that might do better gets another try now and then.

use crate::scan::bits::pack::ByteSet;
use crate::scan::candidate::ScanCandidate;
use crate::scan::cost::{self, VERIFIER_CHAR_WORK, VERIFIER_WINDOW_WORK};
use crate::scan::kernels::{self, Kernel, ScanStats};
use crate::scan::needle::{ByteNeedle, RatedNeedle};
use crate::simd::InstructionSet;
use crate::text::lines;

/// The kernels that can look for some needles, with a running estimate of the work of each.
pub struct KernelPlan {
    /// All choices, with the choice in use first. The list is never empty.
    choices: Vec<KernelChoice>,
    set: InstructionSet,
    verifier: VerifierEstimate,
    sample_len: usize,
    /// The work that it took to make this plan.
    planning_work: f64,
    /// The work of scanning and verifying since this plan was made.
    work: f64,
}

/// One way to scan, and what has been learnt about its work.
struct KernelChoice {
    /// The kernel, or `None` for the choice of letting the verifier read every line.
    kernel: Option<Box<dyn Kernel>>,
    /// The work per byte at best, when the kernel finds no candidates.
    min_work: f64,
    /// The expected work per byte of the kernel and the verifier together.
    expected_work: f64,
    /// The number of bytes that `expected_work` is based on.
    evidence: f64,
    /// The share of this choice's possible saving that may be wasted on trying it again.
    exploration: f64,
    /// Whether [`KernelPlan::announce`] has described this choice.
    is_announced: bool,
}

impl KernelChoice {
    fn new(
        kernel: Option<Box<dyn Kernel>>,
        min_work: f64,
        expected_work: f64,
        evidence: f64,
    ) -> Self {
        let exploration = cost::EXPLORATION_SHARE;
        Self { kernel, min_work, expected_work, evidence, exploration, is_announced: false }
    }

    fn scan(
        &mut self,
        set: InstructionSet,
        text: &[u8],
        out: &mut Vec<ScanCandidate>,
    ) -> ScanStats {
        out.clear();
        let Some(kernel) = &mut self.kernel else {
            return ScanStats { work: 0.0, is_ascii: text.is_ascii() };
        };
        let stats = kernel.scan(set.level, text, out);
        out.sort_by_key(|candidate| candidate.at.start);
        stats
    }
}

impl KernelPlan {
    /// Tries the kernels on `sample`, and starts with the best. The sample must be packed, unless
    /// the needles describe stored bytes.
    pub fn new<'a>(needles: &'a [ByteNeedle], set: InstructionSet, sample: &[u8]) -> Self {
        let shares = byte_shares(sample);
        let share = |set: &ByteSet| set.bytes().map(|byte| shares[usize::from(byte)]).sum::<f32>();
        let rate = |needle: &'a ByteNeedle| RatedNeedle {
            needle,
            surprises: needle.sets.iter().map(|set| -share(set).log2()).collect(),
        };
        let rated: Vec<_> = needles.iter().map(rate).collect();
        let evidence = sample.len().max(1) as f64;
        let verifier = VerifierEstimate::new(&rated, sample);
        let rows: usize = needles.iter().map(|needle| needle.sets.len()).sum();
        let mut planning_work =
            cost::PLANNING_BYTE_WORK * evidence + cost::PLANNING_ROW_WORK * rows as f64;

        let mut best = verifier.unfiltered_work_per_byte();
        let unfiltered = KernelChoice::new(None, best, best, evidence);
        let mut choices = vec![unfiltered];
        let mut candidates = Vec::new();
        for kernel in kernels::ALL.iter().flat_map(|variants| variants(&rated, set)) {
            // A kernel that cannot win on the sample is not run, but is kept for harder text.
            let min_work = kernel.min_work() / set.lanes as f64;
            let mut choice =
                KernelChoice::new(Some(kernel), min_work, min_work / cost::SWITCHING_SHARE, 0.0);
            if min_work < best {
                let work = choice.scan(set, sample, &mut candidates).work;
                choice.expected_work = (work + verifier.work(&candidates)) / evidence;
                choice.evidence = evidence;
                best = best.min(choice.expected_work);
                planning_work += work;
            }
            choices.push(choice);
        }
        choices.sort_by(|a, b| a.expected_work.total_cmp(&b.expected_work));
        Self { choices, set, verifier, sample_len: sample.len(), planning_work, work: 0.0 }
    }

    /// Returns true if a new plan should be made, either because enough work has been done to pay
    /// for planning again or because a sample of `sample_len` bytes would be much better.
    pub fn is_stale(&self, sample_len: usize) -> bool {
        self.work * cost::PLANNING_SHARE > self.planning_work
            || sample_len > cost::BETTER_SAMPLE_FACTOR * (self.sample_len + 1)
    }

    /// Returns the kernel in use, or `None` if verifying every line is less work.
    pub fn kernel(&self) -> Option<&dyn Kernel> {
        self.choices[0].kernel.as_deref()
    }

    /// Replaces `out` with the candidates of `text`, sorted by their start. With no kernel in use,
    /// `out` is left empty and the caller must treat all of `text` as a candidate.
    pub fn scan(&mut self, text: &[u8], out: &mut Vec<ScanCandidate>) -> ScanStats {
        self.choices[0].scan(self.set, text, out)
    }

    /// Updates the estimates after a scan of `len` bytes that took `work` and found `candidates`.
    /// Returns true if another choice takes over for the next scan.
    pub fn learn(&mut self, len: usize, work: f64, candidates: &[ScanCandidate]) -> bool {
        let len = len as f64;
        let (current, others) = self.choices.split_at_mut(1);
        let current = &mut current[0];
        let work = match current.kernel {
            None => current.min_work * len,
            Some(_) => work + self.verifier.work(candidates),
        };
        self.work += work;
        current.expected_work += (work - current.expected_work * len) / (current.evidence + len);
        current.evidence = cost::AVERAGED_BYTES.min(current.evidence + len);
        let mut best = 0;
        let mut to_beat = cost::SWITCHING_SHARE * current.expected_work;
        let hopeful = others.iter().filter(|other| other.min_work < current.expected_work).count();
        let crowding = (hopeful as f64 / cost::MAX_EXPLORED_KERNELS).max(1.0);
        // The estimate of each idle choice sinks in proportion to what the choice could save, so
        // that a promising kernel is tried again sooner or later.
        for (index, other) in (1..).zip(others) {
            let saving = (current.expected_work - other.min_work).max(0.0);
            let evidence = other.evidence + cost::TILE_BYTES as f64;
            other.expected_work -= other.exploration / crowding * saving * len / evidence;
            if other.expected_work < to_beat {
                best = index;
                to_beat = other.expected_work;
            }
        }
        if best != 0 {
            current.exploration = cost::MIN_EXPLORATION_SHARE.max(current.exploration / 4.0);
        }
        self.choices.swap(0, best);
        best != 0
    }

    /// Returns a line for `--debug` that says why the kernel in use was chosen, or `None` if that
    /// has already been said.
    pub fn announce(&mut self) -> Option<String> {
        if std::mem::replace(&mut self.choices[0].is_announced, true) {
            return None;
        }
        let mut choices: Vec<_> = self.choices.iter().collect();
        choices.sort_by(|a, b| a.expected_work.total_cmp(&b.expected_work));
        let describe = |choice: &&KernelChoice| match &choice.kernel {
            Some(kernel) => format!("{kernel} ({:.2})", choice.expected_work),
            None => format!("no filter ({:.2})", choice.expected_work),
        };
        let named: Vec<_> = choices.iter().take(4).map(describe).collect();
        let others = if named.len() > 1 { named[1..].join(", ") } else { "nothing else".into() };
        Some(format!("{}, the least work a byte so far; next come {others}", named[0]))
    }
}

/// Estimates each byte value's share of the text from every third byte of `sample`. A value that is
/// never seen counts as rare rather than impossible.
fn byte_shares(sample: &[u8]) -> [f32; 256] {
    let mut counts = [0.5; 256];
    for &byte in sample.iter().step_by(3) {
        counts[usize::from(byte)] += 1.0;
    }
    counts.map(|count| count / (sample.len() / 3 + 128) as f32)
}

/// A model of the verifier's work on text like the sample.
#[derive(Clone, Copy)]
struct VerifierEstimate {
    /// The work of verifying one byte for one pattern.
    per_byte: f64,
    /// The number of bytes that the verifier reads around a candidate.
    window: usize,
    /// The number of patterns that the needles belong to.
    patterns: usize,
}

impl VerifierEstimate {
    fn new(rated: &[RatedNeedle], sample: &[u8]) -> Self {
        let needles = || rated.iter().map(|rated| rated.needle);
        let shortest = needles().map(|needle| needle.shortest_span).min().unwrap_or(0);
        let longest = needles().map(|needle| needle.longest_span).max().unwrap_or(0);
        let char_work = rated.iter().map(Self::char_work).fold(VERIFIER_CHAR_WORK, f64::max);
        let mut count = 0;
        let mut work = 0.0;
        for line in lines::within(sample, 0..sample.len()) {
            let read =
                line.len().saturating_sub(shortest / 2) * usize::from(line.len() >= shortest);
            count += 1;
            work += VERIFIER_WINDOW_WORK + char_work * read as f64;
        }
        Self {
            per_byte: work / sample.len().max(1) as f64,
            window: longest.min(sample.len() / count.max(1)),
            patterns: rated.chunk_by(|a, b| a.needle.shares_pattern(b.needle)).count(),
        }
    }

    /// Estimates the work of verifying one character of text for this needle's pattern.
    fn char_work(rated: &RatedNeedle) -> f64 {
        let needle = rated.needle;
        let rows = rated.active_rows();
        let later_blocks = rows.saturating_sub(1) / u64::BITS as usize;
        let has_weights = needle.weights.is_some();
        let weighted_rows = if has_weights && rows == needle.sets.len() { rows } else { 0 };
        VERIFIER_CHAR_WORK
            + cost::VERIFIER_BLOCK_WORK * later_blocks as f64
            + cost::VERIFIER_WEIGHTED_ROW_WORK * weighted_rows as f64
    }

    /// Returns the work per byte of verifying every line for every pattern.
    fn unfiltered_work_per_byte(self) -> f64 {
        self.per_byte * self.patterns as f64
    }

    /// Estimates the work of verifying `candidates`, which must be sorted by their start. If there
    /// is only one pattern, candidates that lie close together share a window.
    fn work(self, candidates: &[ScanCandidate]) -> f64 {
        let mut covered = 0;
        let mut bytes = 0;
        let mut windows = 0;
        for ScanCandidate { at, .. } in candidates {
            let start = if self.patterns == 1 { at.start.max(covered) } else { at.start };
            windows += usize::from(start == at.start);
            covered = covered.max(at.end + self.window);
            bytes += (at.end + self.window).saturating_sub(start);
        }
        bytes as f64 * self.per_byte
            + VERIFIER_WINDOW_WORK * (windows as f64 + candidates.len() as f64 / 2.0)
    }
}
