//! The second half of planning: which kernel suits the text.
//!
//! [`Plan::new`] runs the likely ones on a sample, and each tile goes to the one whose own work, plus
//! the verifier's work on what it lets through, has been least. A kernel that might do better gets
//! another try now and then.

use crate::scan::bits::pack::ByteSet;
use crate::scan::candidate::Candidate;
use crate::scan::cost::{self, VERIFIER_CHAR_WORK, VERIFIER_WINDOW_WORK};
use crate::scan::kernels::{self, Kernel, Pass};
use crate::scan::needle::{Needle, Weighed};
use crate::simd::InstructionSet;
use crate::text::lines;

pub struct Plan {
    /// The one in use is first.
    choices: Vec<Choice>,
    set: InstructionSet,
    verifying: Verifying,
    sample_len: usize,
    /// The work that it took to plan, and the work that has been done since.
    price: f64,
    work: f64,
}

struct Choice {
    /// With none, no filter pays, and the verifier reads every line.
    kernel: Option<Box<dyn Kernel>>,
    /// For each byte: its own work at the least, and all the work that is expected with it.
    least: f64,
    expected: f64,
    /// The bytes behind that expectation.
    evidence: f64,
    /// The share of what it could save that may be wasted on trying it again.
    exploration: f64,
    is_announced: bool,
}

impl Choice {
    fn new(kernel: Option<Box<dyn Kernel>>, least: f64, expected: f64, evidence: f64) -> Self {
        let exploration = cost::EXPLORATION_SHARE;
        Self { kernel, least, expected, evidence, exploration, is_announced: false }
    }

    fn scan(&mut self, set: InstructionSet, text: &[u8], out: &mut Vec<Candidate>) -> Pass {
        out.clear();
        let Some(kernel) = &mut self.kernel else {
            return Pass { work: 0.0, is_ascii: text.is_ascii() };
        };
        let pass = kernel.scan(set.level, text, out);
        out.sort_by_key(|candidate| candidate.at.start);
        pass
    }
}

impl Plan {
    /// `sample` is text as the needles describe it.
    pub fn new<'a>(needles: &'a [Needle], set: InstructionSet, sample: &[u8]) -> Self {
        let shares = byte_shares(sample);
        let share = |set: &ByteSet| set.bytes().map(|byte| shares[usize::from(byte)]).sum::<f32>();
        let weigh = |needle: &'a Needle| Weighed {
            needle,
            surprises: needle.sets.iter().map(|set| -share(set).log2()).collect(),
        };
        let weighed: Vec<_> = needles.iter().map(weigh).collect();
        let evidence = sample.len().max(1) as f64;
        let verifying = Verifying::new(&weighed, sample);
        let rows: usize = needles.iter().map(|needle| needle.sets.len()).sum();
        let mut price = cost::PLANNING_BYTE_WORK * evidence + cost::PLANNING_ROW_WORK * rows as f64;

        let mut best = verifying.of_everything();
        let unfiltered = Choice::new(None, best, best, evidence);
        let mut choices = vec![unfiltered];
        let mut candidates = Vec::new();
        for kernel in kernels::ALL.iter().flat_map(|variants| variants(&weighed, set)) {
            // One that cannot win on the sample is kept untried, for text that is harder.
            let least = kernel.least_work() / set.lanes as f64;
            let mut choice = Choice::new(Some(kernel), least, least / cost::SWITCHING_SHARE, 0.0);
            if least < best {
                let work = choice.scan(set, sample, &mut candidates).work;
                choice.expected = (work + verifying.work(&candidates)) / evidence;
                choice.evidence = evidence;
                best = best.min(choice.expected);
                price += work;
            }
            choices.push(choice);
        }
        choices.sort_by(|a, b| a.expected.total_cmp(&b.expected));
        Self { choices, set, verifying, sample_len: sample.len(), price, work: 0.0 }
    }

    /// Whether it is time to plan again, given a sample of this length.
    pub fn is_stale(&self, sample_len: usize) -> bool {
        self.work * cost::PLANNING_SHARE > self.price
            || sample_len > cost::BETTER_SAMPLE_FACTOR * (self.sample_len + 1)
    }

    /// The kernel in use, if a filter pays.
    pub fn kernel(&self) -> Option<&dyn Kernel> {
        self.choices[0].kernel.as_deref()
    }

    /// Replaces `out` with the candidates of packed `text`, in order.
    pub fn scan(&mut self, text: &[u8], out: &mut Vec<Candidate>) -> Pass {
        self.choices[0].scan(self.set, text, out)
    }

    /// Learns from the kernel's `work` on `len` bytes and from its candidates. Returns whether
    /// another kernel takes over.
    pub fn learn(&mut self, len: usize, work: f64, candidates: &[Candidate]) -> bool {
        let len = len as f64;
        let (current, others) = self.choices.split_at_mut(1);
        let current = &mut current[0];
        let work = match current.kernel {
            None => current.least * len,
            Some(_) => work + self.verifying.work(candidates),
        };
        self.work += work;
        current.expected += (work - current.expected * len) / (current.evidence + len);
        current.evidence = cost::AVERAGED_BYTES.min(current.evidence + len);
        let mut best = 0;
        let mut to_beat = cost::SWITCHING_SHARE * current.expected;
        let hopeful = others.iter().filter(|other| other.least < current.expected).count();
        let crowding = (hopeful as f64 / cost::MOST_EXPLORED).max(1.0);
        for (index, other) in (1..).zip(others) {
            let saving = (current.expected - other.least).max(0.0);
            let evidence = other.evidence + cost::TILE_BYTES as f64;
            other.expected -= other.exploration / crowding * saving * len / evidence;
            if other.expected < to_beat {
                best = index;
                to_beat = other.expected;
            }
        }
        if best != 0 {
            current.exploration = cost::LEAST_EXPLORATION_SHARE.max(current.exploration / 4.0);
        }
        self.choices.swap(0, best);
        best != 0
    }

    /// Says why the kernel in use was chosen, unless that has been said.
    pub fn announce(&mut self) -> Option<String> {
        if std::mem::replace(&mut self.choices[0].is_announced, true) {
            return None;
        }
        let mut choices: Vec<_> = self.choices.iter().collect();
        choices.sort_by(|a, b| a.expected.total_cmp(&b.expected));
        let describe = |choice: &&Choice| match &choice.kernel {
            Some(kernel) => format!("{kernel} ({:.2})", choice.expected),
            None => format!("no filter ({:.2})", choice.expected),
        };
        let named: Vec<_> = choices.iter().take(4).map(describe).collect();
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
    fn new(weighed: &[Weighed], sample: &[u8]) -> Self {
        let needles = || weighed.iter().map(|it| it.needle);
        let shortest = needles().map(|needle| needle.shortest_span).min().unwrap_or(0);
        let longest = needles().map(|needle| needle.longest_span).max().unwrap_or(0);
        let char_work = weighed.iter().map(Self::char_work).fold(VERIFIER_CHAR_WORK, f64::max);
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
            patterns: weighed.chunk_by(|a, b| a.needle.shares_pattern(b.needle)).count(),
        }
    }

    fn char_work(weighed: &Weighed) -> f64 {
        let needle = weighed.needle;
        let rows = weighed.active_rows();
        let later_blocks = rows.saturating_sub(1) / u64::BITS as usize;
        let has_weights = needle.weights.is_some();
        let weighted_rows = if has_weights && rows == needle.sets.len() { rows } else { 0 };
        VERIFIER_CHAR_WORK
            + cost::VERIFIER_BLOCK_WORK * later_blocks as f64
            + cost::VERIFIER_WEIGHTED_ROW_WORK * weighted_rows as f64
    }

    /// For each byte, with no filter.
    fn of_everything(self) -> f64 {
        self.per_byte * self.patterns as f64
    }

    /// `candidates` are in order. Those of one pattern that lie close together share a window.
    fn work(self, candidates: &[Candidate]) -> f64 {
        let mut covered = 0;
        let mut bytes = 0;
        let mut windows = 0;
        for Candidate { at, .. } in candidates {
            let start = if self.patterns == 1 { at.start.max(covered) } else { at.start };
            windows += usize::from(start == at.start);
            covered = covered.max(at.end + self.window);
            bytes += (at.end + self.window).saturating_sub(start);
        }
        bytes as f64 * self.per_byte
            + VERIFIER_WINDOW_WORK * (windows as f64 + candidates.len() as f64 / 2.0)
    }
}
