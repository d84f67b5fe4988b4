//! A chunk with all that can be found out about it without knowing the chunks before it.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};

use neargrep_input::{
    Charset, Chunk, Detection, Edges, Ending, Guesser, Interruption, Ranges, Recoded,
};
use neargrep_matcher::cancel::Cancel;
use neargrep_matcher::edit::Cost;
use neargrep_matcher::matcher::Script;

use super::aggregate::{Aggregator, ChunkSummary};
use super::shared::PassState;
use crate::records::{Findings, Omitted};
use crate::select::{ChunkOptions, QueryPlan, Selector};

/// What the threads that search one input share.
pub struct InputState<'a> {
    pub plan: &'a QueryPlan,
    pub aggregator: Option<&'a dyn Aggregator>,
    pub cancel: &'a Cancel,
    pub detection: Detection,
    /// If the text is two that are also searched apart: where the later starts.
    pub seam: Option<usize>,
    /// Whether the input may be in a legacy encoding, and whether in the one that looks like ASCII.
    pub is_undeclared: AtomicBool,
    pub may_be_japanese: bool,
    /// Whether chunks of valid UTF-8 may have to be recoded too.
    pub doubts_utf8: AtomicBool,
    /// The guess at that encoding, once it is final.
    pub settled: OnceLock<Guesser<'a>>,
    /// The highest cost that is still of use.
    pub ceiling: AtomicU64,
}

impl<'a> InputState<'a> {
    /// For a text whose encoding is not in doubt.
    pub fn new(plan: &'a QueryPlan, pass: &PassState<'a>, detection: Detection) -> Self {
        Self {
            plan,
            aggregator: pass.aggregator,
            cancel: &pass.settings.cancel,
            detection,
            seam: None,
            is_undeclared: false.into(),
            may_be_japanese: false,
            doubts_utf8: false.into(),
            settled: OnceLock::new(),
            ceiling: Cost::MAX.into(),
        }
    }

    fn charset(&self, text: &[u8], is_ascii: bool) -> Charset {
        if !self.is_undeclared.load(Relaxed) {
            return Charset::Known;
        }
        let level = self.plan.patterns.instruction_set.level;
        Charset::of(text, is_ascii, self.may_be_japanese, level)
    }

    fn options_for(&self, chunk: &Chunk) -> ChunkOptions {
        ChunkOptions {
            ceiling: self.ceiling.load(Relaxed),
            is_volatile: false,
            is_continuation: chunk.continuation.is_some(),
            edges: chunk.edges,
        }
    }

    /// For whole lines of a mapped file.
    fn options_in_place(&self) -> ChunkOptions {
        ChunkOptions {
            ceiling: self.ceiling.load(Relaxed),
            is_volatile: true,
            is_continuation: false,
            edges: Edges::default(),
        }
    }
}

#[derive(Default)]
pub struct Batch {
    pub chunk: Chunk,
    pub charset: Charset,
    pub recoded: Option<Recoded>,
    /// The first NUL byte, if each one matters.
    pub nul: Option<usize>,
    /// Whether it ends in UTF-16, as it was read.
    pub ends_wide: bool,
    /// Whether it is still to be searched, because that depends on the chunks before it.
    pub is_deferred: bool,
    /// What the chunk lacks of the input, if only its matching lines were copied.
    pub omitted: Omitted,
    pub findings: Findings,
    /// Whether anything matches, which in an inverted search is not what is selected.
    pub has_match: bool,
    pub summary: Option<Box<dyn ChunkSummary>>,
    spare: Vec<u8>,
}

impl Batch {
    /// Forgets all that was found out about the last chunk.
    fn forget(&mut self) {
        self.charset = Charset::default();
        self.recoded = None;
        self.nul = None;
        self.ends_wide = false;
        self.is_deferred = false;
        self.omitted = Omitted::default();
        self.findings.clear();
        self.has_match = false;
        self.summary = None;
    }

    /// Searches the chunk that has been read into the batch, as far as it can be on its own.
    pub fn prepare(&mut self, state: &InputState, selector: &mut Selector) {
        self.forget();
        self.ends_wide = Interruption::ends_wide(self.chunk.text());
        let mut settled = state.settled.get().and_then(Guesser::settled);
        self.nul = state.detection.first_nul(self.chunk.text());
        self.is_deferred = self.nul.is_some() && state.detection == Detection::Quit;
        if self.is_deferred || self.nul.is_some() && settled.is_none() {
            self.charset = state.charset(self.chunk.text(), self.chunk.text().is_ascii());
            self.is_deferred |= self.charset != Charset::Known;
        }
        if self.is_deferred {
            return;
        }
        if let Some(guesser) = &mut settled {
            self.recode(guesser, u64::MAX / 2, state, selector);
        }
        let script = self.search(state, selector);
        if settled.is_none() {
            self.charset = state.charset(self.chunk.text(), script == Script::Ascii);
        }
    }

    /// Has `guesser` recode the chunk, which is at `offset`. Returns whether that changed it.
    pub fn recode(
        &mut self,
        guesser: &mut Guesser,
        offset: u64,
        state: &InputState,
        selector: &mut Selector,
    ) -> bool {
        let judge = &mut |line: &[u8]| selector.distance(line);
        self.recoded = guesser.recode(self.chunk.text(), offset, judge, &mut self.spare);
        if self.recoded.is_some() {
            self.spare = self.chunk.replace(std::mem::take(&mut self.spare));
            self.nul = state.detection.first_nul(self.chunk.text());
        }
        self.recoded.is_some()
    }

    /// Selects the passages of the chunk.
    pub fn search(&mut self, state: &InputState, selector: &mut Selector) -> Script {
        if self.nul.is_some() && state.detection == Detection::Convert {
            self.chunk.end_lines_at_nul();
        }
        let text = self.chunk.text();
        let script = selector.find(text, state.options_for(&self.chunk), &mut self.findings);
        self.has_match = selector.refine(text, self.chunk.edges, &mut self.findings);
        if let Some(at) = state.seam {
            self.findings.found.retain(|found| found.span.start < at && at < found.span.end);
        }
        self.summary =
            state.aggregator.and_then(|aggregator| aggregator.summarise(text, &self.findings));
        script.unwrap_or(Script::Other)
    }

    /// Counts the lines of a chunk with no results, and drops it. That takes work off the reporter,
    /// which only one thread runs at a time.
    pub fn omit_if_empty(&mut self, state: &InputState) {
        if self.summary.is_none() && self.findings.found.is_empty() && self.may_omit(state) {
            self.omitted.add(self.chunk.text(), state.plan.reporting.counts_lines);
            self.chunk.keep(0..0);
        }
    }

    /// Searches a chunk where it lies in the file's mapping, and copies what will be read of it.
    /// Returns false if it has to be read from the file instead.
    pub fn prepare_in_place(
        &mut self,
        ranges: &Ranges,
        index: u64,
        state: &InputState,
        selector: &mut Selector,
    ) -> bool {
        let text = ranges.peek(index, &|text| state.plan.records.next_cut(text));
        let Some(text) = text.filter(|text| state.detection.first_nul(text).is_none()) else {
            return false;
        };
        debug_assert!(
            state.aggregator.is_none(),
            "a aggregator needs the lines that are left out here"
        );
        self.forget();
        self.chunk.ending = Ending::More;
        let script = match state.settled.get() {
            None => selector.find(text, state.options_in_place(), &mut self.findings),
            Some(_) => None,
        };
        self.charset = match script {
            Some(script) => state.charset(text, script == Script::Ascii),
            None => Charset::Doubtful,
        };
        if self.may_omit(state) {
            self.copy_found(text, state);
        } else {
            self.chunk.set(text);
        }
        if !ranges.is_whole() {
            return false;
        }
        if script.is_some() {
            self.has_match =
                selector.refine(self.chunk.text(), Edges::default(), &mut self.findings);
        } else {
            self.prepare(state, selector);
            self.omit_if_empty(state);
        }
        true
    }

    /// Roughly the memory that it holds, at least enough to keep the number of batches small.
    pub fn footprint(&self) -> usize {
        let Findings { found, hits } = &self.findings;
        (self.chunk.footprint() + size_of_val(&found[..]) + size_of_val(&hits[..])).max(24 << 10)
    }

    /// Whether nothing will need the lines that the patterns do not match.
    fn may_omit(&self, state: &InputState) -> bool {
        let query = &state.plan.query;
        let is_final = match self.charset {
            Charset::Known => true,
            Charset::Utf8 => !state.doubts_utf8.load(Relaxed),
            Charset::Doubtful => false,
        };
        is_final
            && !self.is_deferred
            && self.nul.is_none()
            && !query.is_inverted
            && state.plan.reporting.context.is_none()
    }

    fn copy_found(&mut self, text: &[u8], state: &InputState) {
        let mut done = 0;
        let counts_lines = state.plan.reporting.counts_lines;
        self.chunk.set(&[]);
        // Bytes that changed during the search can make lines overlap.
        self.findings.found.retain_mut(|found| {
            let Some(between) = text.get(done..found.span.start) else { return false };
            self.omitted.add(between, counts_lines);
            done = found.span.end;
            found.span = self.chunk.push(&text[found.span.clone()]);
            found.omitted = self.omitted;
            true
        });
        self.omitted.add(&text[done..], counts_lines);
    }
}
