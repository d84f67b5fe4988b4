//! Counting what the judges propose, and choosing among it.

use std::cmp::Reverse;
use std::ops::ControlFlow;
use std::sync::{Arc, Mutex};

use bstr::ByteSlice;
use foldhash::{HashMap, HashSet};
use neargrep_input::sync::lock;
use neargrep_input::{Error, Input, InputInternals};
use neargrep_matcher::hits::{Hit, HitInternals};
use neargrep_matcher::pattern::PatternId;
use neargrep_matcher::text::{chars, lines};

use super::strategy::{GuessKind, ProbedRecord, Proposal, Proposer};
use crate::engine::{Aggregator, ChunkPosition, ChunkSummary};
use crate::rank::{Stage, gain_of_count};
use crate::records::Findings;
use crate::results::{About, Passage, Sink, Suggestion};

const MOST_SUGGESTIONS: usize = 5;

/// Beyond this many candidates, the less likely half is forgotten.
const MOST_CANDIDATES: usize = 1 << 16;

/// Of a longer passage, only this much is kept on each side of what is proposed.
const MOST_CONTEXT: usize = 512;

#[derive(Default)]
pub struct Candidates(Arc<Mutex<Tallies>>);

#[derive(Default)]
struct Tallies {
    candidates: HashMap<(PatternId, String), GuessCandidate>,
    /// Those in which the last round's probe found anything.
    files: HashSet<Input>,
}

#[derive(Clone)]
pub struct GuessCandidate {
    pub pattern: PatternId,
    pub kind: GuessKind,
    score: u32,
    /// Of passages.
    count: u64,
    first: Sighting,
    /// Absent until its chunk is merged.
    input: Option<Input>,
}

/// A passage, or as much of it as is worth keeping.
#[derive(Clone)]
struct Sighting {
    text: Box<[u8]>,
    hit: Hit,
    offset: u64,
    /// The line ends before it.
    lines: u64,
}

impl GuessCandidate {
    /// As it is stored.
    pub fn text(&self) -> &[u8] {
        &self.first.text[self.first.hit.span()]
    }

    fn is_sure(&self) -> bool {
        self.kind != GuessKind::Unsure
    }

    /// The likeliest is the lowest. What is spelt as it was typed needs no count to speak for it.
    fn rank(&self) -> impl Ord + use<'_> {
        let likelihood = i64::from(self.score) - gain_of_count(self.count);
        (&self.kind, self.score > 0, likelihood, Reverse(self.count), self.text())
    }

    fn absorb(&mut self, mut other: Self) {
        let place = |it: &Self| (it.kind.clone(), it.input.clone(), it.first.offset);
        if place(&other) < place(self) {
            std::mem::swap(self, &mut other);
        }
        self.count += other.count;
        self.score = self.score.min(other.score);
    }

    fn suggestion(&self) -> Option<Suggestion> {
        let Sighting { text, hit, offset, lines } = &self.first;
        let about = About {
            line_number: Some(lines + 1),
            offset: *offset,
            is_guess: true,
            ..About::default()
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
    /// For the next round.
    pub fn aggregator<'a>(&mut self, judge: &'a dyn Proposer, keeps_unsure: bool) -> Judging<'a> {
        lock(&self.0).files.clear();
        Judging { tallies: Arc::clone(&self.0), judge, keeps_unsure }
    }

    pub fn is_sure(&self) -> bool {
        lock(&self.0).candidates.values().any(GuessCandidate::is_sure)
    }

    fn ranked(&self) -> Vec<GuessCandidate> {
        let mut all: Vec<_> = lock(&self.0).candidates.values().cloned().collect();
        all.sort_unstable_by(|a, b| (a.rank(), a.pattern).cmp(&(b.rank(), b.pattern)));
        all
    }

    /// The likeliest sure candidate of each pattern that has one, in the order of the patterns.
    pub fn surest(&self) -> Vec<GuessCandidate> {
        let mut sure = self.ranked();
        sure.retain(GuessCandidate::is_sure);
        sure.sort_by_key(|candidate| candidate.pattern);
        sure.dedup_by_key(|candidate| candidate.pattern);
        sure
    }

    /// Those that are reported, if any are, and else the likeliest of all.
    pub fn suggestions(&self, are_reported: bool) -> Vec<Suggestion> {
        let candidates = if are_reported { self.surest() } else { self.ranked() };
        let mut seen = HashSet::default();
        let distinct = candidates.iter().filter(|candidate| seen.insert(candidate.text()));
        distinct.filter_map(GuessCandidate::suggestion).take(MOST_SUGGESTIONS).collect()
    }

    pub fn into_files(self) -> HashSet<Input> {
        std::mem::take(&mut lock(&self.0).files)
    }
}

/// Has a judge see each passage on the thread that found it.
pub struct Judging<'a> {
    tallies: Arc<Mutex<Tallies>>,
    judge: &'a dyn Proposer,
    keeps_unsure: bool,
}

struct OfChunk {
    tallies: Arc<Mutex<Tallies>>,
    candidates: HashMap<(PatternId, String), GuessCandidate>,
}

impl Aggregator for Judging<'_> {
    fn summarise(&self, text: &[u8], findings: &Findings) -> Option<Box<dyn ChunkSummary>> {
        findings.found.first()?;
        let mut candidates = HashMap::<_, GuessCandidate>::default();
        let mut proposals = Vec::new();
        let mut counted_to = 0;
        let mut lines_before = 0;
        for found in &findings.found {
            let passage = &text[found.span.clone()];
            let probed =
                ProbedRecord { text: passage, cost: found.cost, hits: findings.hits_of(found) };
            self.judge.judge(probed, &mut proposals);
            proposals.retain(|it| self.keeps_unsure || it.kind != GuessKind::Unsure);
            proposals
                .sort_by(|a, b| (a.pattern, &a.key, &a.kind).cmp(&(b.pattern, &b.key, &b.kind)));
            proposals.dedup_by(|a, b| a.pattern == b.pattern && a.key == b.key);
            for Proposal { pattern, span, key, kind, score } in proposals.drain(..) {
                let key = (pattern, key);
                if let Some(known) = candidates.get_mut(&key).filter(|it| it.kind == kind) {
                    known.count += 1;
                    known.score = known.score.min(score);
                    continue;
                }
                lines_before += lines::count(&text[counted_to..found.span.start]);
                counted_to = found.span.start;
                let kept = chars::behind(passage, span.start, MOST_CONTEXT)
                    ..chars::ahead(passage, span.end, MOST_CONTEXT);
                let first = Sighting {
                    hit: Hit::new(span.start - kept.start..span.end - kept.start, 0, pattern),
                    offset: (found.span.start + kept.start) as u64,
                    lines: lines_before + lines::count(&passage[..kept.start]),
                    text: passage[kept].into(),
                };
                add(
                    &mut candidates,
                    key,
                    GuessCandidate { pattern, kind, score, count: 1, first, input: None },
                );
            }
        }
        Some(Box::new(OfChunk { tallies: Arc::clone(&self.tallies), candidates }))
    }
}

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

impl ChunkSummary for OfChunk {
    fn merge(self: Box<Self>, position: ChunkPosition) {
        let Tallies { candidates, files } = &mut *lock(&self.tallies);
        files.insert(position.input.file());
        for (key, mut candidate) in self.candidates {
            candidate.input = Some(position.input.clone());
            candidate.first.offset += position.offset;
            candidate.first.lines += position.first_line - 1;
            add(candidates, key, candidate);
        }
        if candidates.len() > MOST_CANDIDATES {
            let mut all: Vec<_> = candidates.drain().collect();
            all.select_nth_unstable_by(MOST_CANDIDATES / 2, |(_, a), (_, b)| {
                a.rank().cmp(&b.rank())
            });
            candidates.extend(all.into_iter().take(MOST_CANDIDATES / 2));
        }
    }
}

/// Takes the results of a probe, which only its fold needs. As a sink, it drops the errors too.
pub struct Unheard;

impl Stage for Unheard {
    fn passage(&mut self, _: &Passage, _: &mut dyn Sink) {}

    fn finish(&mut self, _: &mut dyn Sink) -> Result<(), Error> {
        Ok(())
    }
}

impl Sink for Unheard {
    fn passage(&mut self, _: &Passage) -> ControlFlow<()> {
        ControlFlow::Continue(())
    }

    fn error(&mut self, _: Error) -> Result<(), Error> {
        Ok(())
    }
}
