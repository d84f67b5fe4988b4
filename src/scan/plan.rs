//! The one place that chooses between the kernels for a few patterns.
//!
//! The best kernel depends on the text. So [`Plan::new`] runs the likely ones on a sample, and each
//! tile goes to the one whose own work, plus the verifier's work on what it lets through, has been
//! least. A kernel that might do better gets another try now and then. Work is counted, not timed,
//! in units of about one vector operation, so the choice does not depend on how busy the machine is.

use super::design::{Design, Kernel, Weighed};
use super::filter::Needle;
use super::pack::ByteSet;
use super::{Candidate, TILE};
use crate::simd::InstructionSet;
use crate::text::lines;

/// The verifier's work for each window that it is shown, and for each character and block.
const WINDOW_WORK: f64 = 250.0;
const CHAR_WORK: f64 = 20.0;

/// Trying a kernel again may waste this share of the work that it could save.
const CURIOSITY: f64 = 0.05;

/// A kernel's record reaches back about this many bytes.
const MEMORY: f64 = (8 << 20) as f64;

/// Hits come in bursts, which slow whichever kernel meets them. So another takes over only if it
/// promises this much of the work.
const WORTH_A_CHANGE: f64 = 0.85;

pub struct Plan {
    /// The one in use is first.
    options: Vec<Choice>,
    announced: Vec<Design>,
    verifying: Verifying,
    pub sample_len: usize,
    /// The work that it took to plan.
    pub price: f64,
}

struct Choice {
    design: Design,
    kernel: Kernel,
    /// For each byte: its own work at the least, and all the work that is expected with it.
    least: f64,
    expected: f64,
    /// The bytes behind that expectation.
    evidence: f64,
}

impl Plan {
    /// `sample` is packed text.
    pub fn new<'a>(needles: &'a [Needle], set: InstructionSet, sample: &[u8]) -> Self {
        let shares = byte_shares(sample);
        let share = |set: &ByteSet| set.bytes().map(|byte| shares[usize::from(byte)]).sum::<f32>();
        let weigh = |needle: &'a Needle| Weighed {
            needle,
            surprises: needle.sets.iter().map(|set| -share(set).log2()).collect(),
        };
        let weighed: Vec<_> = needles.iter().map(weigh).collect();
        let (evidence, verifying) = (sample.len().max(1) as f64, Verifying::new(needles, sample));
        let rows: usize = needles.iter().map(|needle| needle.sets.len()).sum();
        let mut price = 5.0 * evidence + 1000.0 * rows as f64;

        let mut best = verifying.of_everything();
        let (design, kernel) = (Design::Everything, Kernel::Everything);
        let mut options = vec![Choice { design, kernel, least: best, expected: best, evidence }];
        let (mut candidates, mut scratch) = (Vec::new(), Vec::new());
        for design in Design::all(needles.iter().map(|needle| needle.edits).max().unwrap_or(0)) {
            let Some(mut kernel) = design.kernel(&weighed, set) else { continue };
            let least = kernel.least_work(set);
            if matches!(kernel, Kernel::Deltas(_))
                && options.last().is_some_and(|last| last.least == least)
            {
                continue;
            }
            // One that cannot win on the sample is kept untried, for text that is harder.
            let mut choice = (least / WORTH_A_CHANGE, 0.0);
            if least < best {
                let work = kernel.scan(set, sample, &mut scratch, &mut candidates).work;
                choice = ((work + verifying.work(&candidates)) / evidence, evidence);
                (best, price) = (best.min(choice.0), price + work);
            }
            options.push(Choice { design, kernel, least, expected: choice.0, evidence: choice.1 });
        }
        options.sort_by(|a, b| a.expected.total_cmp(&b.expected));
        Self { options, announced: Vec::new(), verifying, sample_len: sample.len(), price }
    }

    pub fn kernel(&mut self) -> &mut Kernel {
        &mut self.options[0].kernel
    }

    /// Learns from the kernel's `work` on `len` bytes and from its candidates. Returns all the
    /// work that they make, and whether another kernel takes over.
    pub fn learn(&mut self, len: usize, work: f64, candidates: &[Candidate]) -> (f64, bool) {
        let (len, (current, others)) = (len as f64, self.options.split_at_mut(1));
        let current = &mut current[0];
        let work = match current.kernel {
            Kernel::Everything => current.least * len,
            _ => work + self.verifying.work(candidates),
        };
        current.expected += (work - current.expected * len) / (current.evidence + len);
        current.evidence = MEMORY.min(current.evidence + len);
        let mut best = (0, WORTH_A_CHANGE * current.expected);
        for (index, other) in (1..).zip(others) {
            let saving = (current.expected - other.least).max(0.0);
            other.expected -= CURIOSITY * saving * len / (other.evidence + TILE as f64);
            best = if other.expected < best.1 { (index, other.expected) } else { best };
        }
        self.options.swap(0, best.0);
        (work, best.0 != 0)
    }

    /// Says why the kernel in use was chosen, unless that has been said.
    pub fn news(&mut self) -> Option<String> {
        if self.announced.contains(&self.options[0].design) {
            return None;
        }
        self.announced.push(self.options[0].design);
        let mut options: Vec<_> = self.options.iter().collect();
        options.sort_by(|a, b| a.expected.total_cmp(&b.expected));
        let named = options.iter().map(|it| format!("{} ({:.2})", it.design, it.expected));
        let named: Vec<_> = named.take(4).collect();
        let others = if named.len() > 1 { named[1..].join(", ") } else { "nothing else".into() };
        Some(format!("{}, the least work a byte so far; next come {others}", named[0]))
    }
}

/// How common each byte is. One that the sample lacks is taken to be merely rare.
fn byte_shares(sample: &[u8]) -> [f32; 256] {
    let mut counts = [0.5; 256];
    sample.iter().step_by(3).for_each(|&byte| counts[usize::from(byte)] += 1.0);
    counts.map(|count| count / (sample.len() / 3 + 128) as f32)
}

/// What the verifier's work is likely to be on text like the sample.
#[derive(Clone, Copy)]
struct Verifying {
    per_byte: f64,
    /// The bytes that are read around a candidate.
    window: usize,
    patterns: usize,
}

impl Verifying {
    fn new(needles: &[Needle], sample: &[u8]) -> Self {
        let shortest = needles.iter().map(|needle| needle.spans.0).min().unwrap_or(0);
        let longest = needles.iter().map(|needle| needle.spans.1).max().unwrap_or(0);
        let blocks = needles.iter().map(|needle| 1 + needle.edits / 24).max().unwrap_or(1);
        let (mut count, mut work) = (0, 0.0);
        for line in lines::within(sample, 0..sample.len()) {
            let read =
                line.len().saturating_sub(shortest / 2) * usize::from(line.len() >= shortest);
            (count, work) = (count + 1, work + WINDOW_WORK + CHAR_WORK * (read * blocks) as f64);
        }
        Self {
            per_byte: work / sample.len().max(1) as f64,
            window: longest.min(sample.len() / count.max(1)),
            patterns: needles.chunk_by(Needle::shares_pattern).count(),
        }
    }

    /// For each byte, with no filter.
    fn of_everything(self) -> f64 {
        self.per_byte * self.patterns as f64
    }

    /// `candidates` are in order. Those of one pattern that lie close together share a window.
    fn work(self, candidates: &[Candidate]) -> f64 {
        let (mut covered, mut bytes, mut windows) = (0, 0, 0);
        for Candidate { at, .. } in candidates {
            let start = if self.patterns == 1 { at.start.max(covered) } else { at.start };
            windows += usize::from(start == at.start);
            covered = covered.max(at.end + self.window);
            bytes += (at.end + self.window).saturating_sub(start);
        }
        bytes as f64 * self.per_byte
            + WINDOW_WORK * (windows as f64 + candidates.len() as f64 / 2.0)
    }
}
