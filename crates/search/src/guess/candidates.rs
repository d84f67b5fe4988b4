//! Counts equal proposals as candidates for the guess, and ranks the candidates.
//!
//! Proposals are first counted for each chunk, on the thread that searched it. The chunks' counts
//! are then merged into one table, which lasts through all the strategies.

use std::cmp::Reverse;
use std::ops::{ControlFlow, Range};
use std::sync::{Arc, Mutex};

use bstr::ByteSlice;
use foldhash::{HashMap, HashSet};
use neargrep_input::sync::lock;
use neargrep_input::{Error, Input, InputInternals};
use neargrep_matcher::hits::{Hit, HitInternals};
use neargrep_matcher::pattern::PatternId;
use neargrep_matcher::text::{chars, lines};

use super::strategy::{GuessKind, ProbedRecord, Proposal, Proposer};
use crate::engine::{Aggregator, ChunkPosition, ChunkSummary, FileSet};
use crate::rank::{Stage, gain_of_count};
use crate::records::Findings;
use crate::results::{Passage, PassageInfo, Sink, Suggestion};

const MAX_SUGGESTIONS: usize = 5;

/// When there are more candidates than this, the less likely half is dropped.
const MAX_CANDIDATES: usize = 1 << 16;

/// The most characters of a record that are kept on each side of the proposed text.
const MAX_CONTEXT: usize = 512;

/// The candidates from all the strategies that have run so far.
#[derive(Default)]
pub struct Candidates(Arc<Mutex<CandidateTable>>);

#[derive(Default)]
struct CandidateTable {
    /// The candidates, by their pattern and their [`Proposal::key`].
    candidates: HashMap<(PatternId, String), GuessCandidate>,
    /// The files in which the latest probe selected any record.
    files: FileSet,
}

/// A possible guess, which stands for all the proposals with one pattern and key.
#[derive(Clone)]
pub struct GuessCandidate {
    pub pattern: PatternId,
    pub kind: GuessKind,
    /// The lowest score among the proposals.
    score: u32,
    /// The number of records in which the guess was proposed.
    count: u64,
    /// The first occurrence among the proposals of the surest kind.
    first: Occurrence,
    /// The input of that occurrence, or `None` until its chunk is merged.
    input: Option<Input>,
}

/// A place where a candidate was seen, with enough of its record to show in a suggestion.
#[derive(Clone)]
struct Occurrence {
    text: Box<[u8]>,
    /// The proposed text, as a span of `text`.
    hit: Hit,
    /// The offset of `text`: from the start of its chunk at first, and of its input after merging.
    offset: u64,
    /// The number of line ends before `text`, counted from the same place as `offset`.
    lines: u64,
}

impl Occurrence {
    /// Copies the text around `hit`, which was proposed for a `record` of the chunk `text` that has
    /// `lines_before` lines before it. A hit that reaches beyond the record is kept with all its lines.
    fn new(text: &[u8], record: &Range<usize>, lines_before: u64, hit: Hit) -> Self {
        let span = hit.span();
        let start =
            if span.start < record.start { lines::start(text, span.start) } else { record.start };
        let end = if span.end > record.end { lines::end(text, span.end) } else { record.end };
        let kept = chars::behind(text, span.start, MAX_CONTEXT).max(start)
            ..chars::ahead(text, span.end, MAX_CONTEXT).min(end);
        Self {
            hit: hit.placed_at(span.start - kept.start..span.end - kept.start),
            offset: kept.start as u64,
            lines: lines_before - lines::count(&text[start..record.start])
                + lines::count(&text[start..kept.start]),
            text: text[kept].into(),
        }
    }
}

impl GuessCandidate {
    /// Returns the proposed text, as it is stored in the input.
    pub fn text(&self) -> &[u8] {
        &self.first.text[self.first.hit.span()]
    }

    fn is_sure(&self) -> bool {
        self.kind != GuessKind::Unsure
    }

    /// Returns a sort key that is lowest for the likeliest candidate. Within one kind, a candidate
    /// with a score of 0 comes first, however often the others occur.
    fn rank(&self) -> impl Ord + use<'_> {
        let likelihood = i64::from(self.score) - gain_of_count(self.count);
        (&self.kind, self.score > 0, likelihood, Reverse(self.count), self.text())
    }

    /// Merges in `other`, which has the same pattern and key. The surer kind is kept, and among
    /// equal kinds the earlier occurrence.
    fn absorb(&mut self, mut other: Self) {
        let place = |candidate: &Self| {
            (candidate.kind.clone(), candidate.input.clone(), candidate.first.offset)
        };
        if place(&other) < place(self) {
            std::mem::swap(self, &mut other);
        }
        self.count += other.count;
        self.score = self.score.min(other.score);
    }

    /// Returns the candidate as a suggestion, or `None` if its chunk has not been merged.
    fn suggestion(&self) -> Option<Suggestion> {
        let Occurrence { text, hit, offset, lines } = &self.first;
        let about = PassageInfo {
            line_number: Some(lines + 1),
            offset: *offset,
            is_guess: true,
            ..PassageInfo::default()
        };
        let hits = std::slice::from_ref(hit);
        let first = &Passage { input: self.input.as_ref()?, text, hits, continuation: None, about };
        let words: Vec<_> = self.text().fields().map(|word| word.to_str_lossy()).collect();
        Some(Suggestion {
            text: words.join(" "),
            is_sure: self.is_sure(),
            count: self.count,
            first: first.into(),
        })
    }
}

impl Candidates {
    /// Returns the aggregator for the next strategy's pass, and forgets the previous pass's files.
    pub fn aggregator<'a>(
        &mut self,
        proposer: &'a dyn Proposer,
        keeps_unsure: bool,
    ) -> ProposalAggregator<'a> {
        lock(&self.0).files.clear();
        ProposalAggregator { table: Arc::clone(&self.0), proposer, keeps_unsure }
    }

    /// Returns whether any candidate is sure.
    pub fn is_sure(&self) -> bool {
        lock(&self.0).candidates.values().any(GuessCandidate::is_sure)
    }

    /// Returns all the candidates, with the likeliest first.
    fn ranked(&self) -> Vec<GuessCandidate> {
        let mut all: Vec<_> = lock(&self.0).candidates.values().cloned().collect();
        all.sort_unstable_by(|a, b| (a.rank(), a.pattern).cmp(&(b.rank(), b.pattern)));
        all
    }

    /// Returns the likeliest sure candidate of each pattern that has one, in the order of the
    /// patterns.
    pub fn best_sure(&self) -> Vec<GuessCandidate> {
        let mut sure = self.ranked();
        sure.retain(GuessCandidate::is_sure);
        sure.sort_by_key(|candidate| candidate.pattern);
        sure.dedup_by_key(|candidate| candidate.pattern);
        sure
    }

    /// Returns the suggestions for the sink. If a guess is being reported, they are its spellings.
    /// Otherwise they are the likeliest of all the candidates.
    pub fn suggestions(&self, are_reported: bool) -> Vec<Suggestion> {
        let candidates = if are_reported { self.best_sure() } else { self.ranked() };
        let mut seen = HashSet::default();
        let distinct = candidates.iter().filter(|candidate| seen.insert(candidate.text()));
        distinct.filter_map(GuessCandidate::suggestion).take(MAX_SUGGESTIONS).collect()
    }

    /// Returns the files in which the latest probe selected any record.
    pub fn into_files(self) -> FileSet {
        std::mem::take(&mut lock(&self.0).files)
    }
}

/// Shows each selected record to a proposer, on the thread that found the record.
pub struct ProposalAggregator<'a> {
    table: Arc<Mutex<CandidateTable>>,
    proposer: &'a dyn Proposer,
    /// Whether proposals that can only become suggestions are counted.
    keeps_unsure: bool,
}

/// The candidates of one chunk, and the table that they will be merged into.
struct ChunkCandidates {
    table: Arc<Mutex<CandidateTable>>,
    candidates: HashMap<(PatternId, String), GuessCandidate>,
}

impl Aggregator for ProposalAggregator<'_> {
    fn summarise(&self, text: &[u8], findings: &Findings) -> Option<Box<dyn ChunkSummary>> {
        if findings.found.is_empty() {
            return None;
        }
        let mut candidates = HashMap::<_, GuessCandidate>::default();
        let mut proposals = Vec::new();
        let mut seen = HashSet::default();
        let mut counted_to = 0;
        let mut lines_before = 0;
        for found in &findings.found {
            let record = &text[found.span.clone()];
            let probed = ProbedRecord {
                text: record,
                chunk: text,
                offset: found.span.start,
                cost: found.cost,
                hits: findings.hits_of(found),
            };
            self.proposer.propose(probed, &mut proposals);
            proposals.retain(|proposal| self.keeps_unsure || proposal.kind != GuessKind::Unsure);
            // Each line of a string that is spread over several proposes it, and it counts once.
            proposals.retain(|proposal| {
                seen.insert((proposal.pattern, proposal.span.clone(), proposal.kind.clone()))
            });
            proposals
                .sort_by(|a, b| (a.pattern, &a.key, &a.kind).cmp(&(b.pattern, &b.key, &b.kind)));
            proposals.dedup_by(|a, b| a.pattern == b.pattern && a.key == b.key);
            for Proposal { pattern, span, key, kind, score } in proposals.drain(..) {
                let key = (pattern, key);
                if let Some(known) = candidates.get_mut(&key)
                    && known.kind == kind
                {
                    known.count += 1;
                    known.score = known.score.min(score);
                    continue;
                }
                lines_before += lines::count(&text[counted_to..found.span.start]);
                counted_to = found.span.start;
                let first =
                    Occurrence::new(text, &found.span, lines_before, Hit::new(span, 0, pattern));
                add(
                    &mut candidates,
                    key,
                    GuessCandidate { pattern, kind, score, count: 1, first, input: None },
                );
            }
        }
        Some(Box::new(ChunkCandidates { table: Arc::clone(&self.table), candidates }))
    }
}

/// Inserts the `new` candidate, or merges it with the one that has the same key.
fn add(
    all: &mut HashMap<(PatternId, String), GuessCandidate>,
    key: (PatternId, String),
    new: GuessCandidate,
) {
    match all.get_mut(&key) {
        Some(known) => known.absorb(new),
        None => drop(all.insert(key, new)),
    }
}

impl ChunkSummary for ChunkCandidates {
    fn merge(self: Box<Self>, position: ChunkPosition) {
        let CandidateTable { candidates, files } = &mut *lock(&self.table);
        files.insert(position.input.file());
        for (key, mut candidate) in self.candidates {
            candidate.input = Some(position.input.clone());
            candidate.first.offset += position.offset;
            candidate.first.lines += position.first_line - 1;
            add(candidates, key, candidate);
        }
        if candidates.len() > MAX_CANDIDATES {
            let mut all: Vec<_> = candidates.drain().collect();
            all.select_nth_unstable_by(MAX_CANDIDATES / 2, |(_, a), (_, b)| {
                a.rank().cmp(&b.rank())
            });
            candidates.extend(all.into_iter().take(MAX_CANDIDATES / 2));
        }
    }
}

/// Drops the results of a probe, since only the aggregator needs them. Used as a stage, it lets
/// errors and notices reach the sink. Used as the sink itself, it drops those too.
pub struct Discard;

impl Stage for Discard {
    fn passage(&mut self, _: &Passage, _: &mut dyn Sink) {}

    fn finish(&mut self, _: &mut dyn Sink) -> Result<(), Error> {
        Ok(())
    }
}

impl Sink for Discard {
    fn passage(&mut self, _: &Passage) -> ControlFlow<()> {
        ControlFlow::Continue(())
    }

    fn error(&mut self, _: Error) -> Result<(), Error> {
        Ok(())
    }
}
