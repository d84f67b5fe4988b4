//! A chunk of text, with all that can be found out about it without the chunks before it.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};

use neargrep_input::{
    BinaryDetection, Charset, Chunk, ChunkEnding, Edges, EncodingGuesser, Ranges, Recoded,
    ends_in_utf16,
};
use neargrep_matcher::cancel::Cancel;
use neargrep_matcher::edit::Cost;
use neargrep_matcher::matcher::Script;

use super::aggregate::{Aggregator, ChunkSummary};
use super::census::FieldCensus;
use super::shared::PassState;
use crate::records::{Findings, Omitted};
use crate::results::EntryInfo;
use crate::select::{ChunkNotes, ChunkOptions, LogLayout, QueryPlan, Selector};

/// What the threads that search one text share. The reporter updates the atomic fields as it learns
/// more, and the threads read them before each chunk.
pub struct InputState<'a> {
    pub plan: &'a QueryPlan,
    pub aggregator: Option<&'a dyn Aggregator>,
    pub census: Option<&'a FieldCensus>,
    pub cancel: &'a Cancel,
    /// How the text writes its times and its fields, if the search reads logs.
    pub log_layout: Option<LogLayout>,
    /// How NUL bytes are looked for, and what they do.
    pub detection: BinaryDetection,
    /// For a *seam*, the offset at which its second half starts. A seam joins two neighbouring
    /// texts, such as pages, that are also searched apart, so only records that cross this offset
    /// are kept.
    pub seam: Option<usize>,
    /// Whether the encoding is unknown, so that the text may be in a legacy encoding.
    pub is_undeclared: AtomicBool,
    /// Whether the text may be in ISO-2022-JP, whose bytes look like ASCII.
    pub may_be_japanese: bool,
    /// Whether chunks of valid UTF-8 may have to be recoded too.
    pub doubts_utf8: AtomicBool,
    /// The guess at the legacy encoding, once it is final. Any thread can then recode its own
    /// chunks.
    pub settled: OnceLock<EncodingGuesser<'a>>,
    /// The highest cost that the ranking can still use from this text.
    pub ceiling: AtomicU64,
}

impl<'a> InputState<'a> {
    /// Returns the state for a text whose encoding is known.
    pub fn new(plan: &'a QueryPlan, pass: &PassState<'a>, detection: BinaryDetection) -> Self {
        Self {
            plan,
            aggregator: pass.aggregator,
            census: pass.census,
            cancel: &pass.settings.cancel,
            log_layout: None,
            detection,
            seam: None,
            is_undeclared: false.into(),
            may_be_japanese: false,
            doubts_utf8: false.into(),
            settled: OnceLock::new(),
            ceiling: Cost::MAX.into(),
        }
    }

    /// Returns whether the holes of a log are dropped before anything else sees its chunks.
    fn drops_holes(&self) -> bool {
        self.detection != BinaryDetection::None && self.log_layout.is_some()
    }

    /// Returns whether each thread can read its own part of a file. In a table, only the text before a
    /// line shows whether that line starts a row.
    pub fn can_divide(&self) -> bool {
        self.plan.records.can_divide()
            && self.log_layout.as_ref().is_none_or(|layout| layout.fields.table().is_none())
    }

    /// Classifies the bytes of a chunk, to tell whether it may need recoding.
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

    /// Returns the options for whole lines of a mapped file, whose bytes may change at any moment.
    fn options_in_place(&self) -> ChunkOptions {
        ChunkOptions {
            ceiling: self.ceiling.load(Relaxed),
            is_volatile: true,
            is_continuation: false,
            edges: Edges::default(),
        }
    }
}

/// A chunk and the results of searching it. Batches are reused, to keep their buffers.
#[derive(Default)]
pub struct Batch {
    pub chunk: Chunk,
    /// What the bytes of the chunk look like, which decides whether the reporter recodes it.
    pub charset: Charset,
    /// Which lines were converted from a legacy encoding, or `None` if no line was.
    pub recoded: Option<Recoded>,
    /// The offset in the chunk of its first NUL byte. It is `None` if there is none, or if chunks
    /// are not checked for them.
    pub nul: Option<usize>,
    /// Whether runs of NULs were dropped from the chunk, so that it is no longer as it is stored.
    pub had_holes: bool,
    /// Whether the chunk, as it was read, ends in what looks like UTF-16.
    pub ends_in_utf16: bool,
    /// Whether the reporter must search the chunk, perhaps for the second time, because the result
    /// depends on earlier chunks.
    pub is_deferred: bool,
    /// The bytes and lines that were dropped from the chunk because nothing needs them.
    pub omitted: Omitted,
    pub findings: Findings,
    /// Whether anything matches, which in an inverted search is not what is selected.
    pub has_match: bool,
    /// What the search of a log has noticed besides its records.
    pub notes: ChunkNotes,
    /// The aggregator's summary of the chunk, until the reporter merges it.
    pub summary: Option<Box<dyn ChunkSummary>>,
    /// The buffer that the chunk is recoded into.
    spare: Vec<u8>,
}

impl Batch {
    /// Clears all that was found out about the previous chunk.
    fn reset(&mut self) {
        self.charset = Charset::default();
        self.recoded = None;
        self.nul = None;
        self.had_holes = false;
        self.ends_in_utf16 = false;
        self.is_deferred = false;
        self.omitted = Omitted::default();
        self.findings.clear();
        self.has_match = false;
        self.notes = ChunkNotes::default();
        self.summary = None;
    }

    /// Searches the chunk that has been read into the batch, or marks it as deferred if its NUL
    /// bytes or its first log entry cannot be dealt with before the earlier chunks are known.
    ///
    /// `earlier` is the log entry in progress before the chunk, or `None` if that is not known yet.
    pub fn prepare(
        &mut self,
        state: &InputState,
        selector: &mut Selector,
        earlier: Option<EntryInfo>,
    ) {
        self.reset();
        self.had_holes = state.drops_holes() && self.chunk.drop_holes();
        self.ends_in_utf16 = ends_in_utf16(self.chunk.text());
        let mut settled = state.settled.get().and_then(EncodingGuesser::settled);
        self.nul = state.detection.first_nul(self.chunk.text());
        self.is_deferred = self.nul.is_some() && state.detection == BinaryDetection::Quit;
        if self.is_deferred || self.nul.is_some() && settled.is_none() {
            self.charset = state.charset(self.chunk.text(), self.chunk.text().is_ascii());
            self.is_deferred |= self.charset != Charset::Known;
        }
        if self.is_deferred {
            return;
        }
        if let Some(guesser) = &mut settled {
            // The chunk's offset is not known yet. Any offset far beyond the head of the text will
            // do.
            self.recode(guesser, u64::MAX / 2, state, selector);
        }
        let script = self.search(state, selector, earlier);
        self.is_deferred = self.notes.entries.lacks_earlier_entry;
        if settled.is_none() {
            self.charset = state.charset(self.chunk.text(), script == Script::Ascii);
        }
    }

    /// Has `guesser` recode the chunk, which starts at `offset` in its text. Returns whether the
    /// chunk changed.
    pub fn recode(
        &mut self,
        guesser: &mut EncodingGuesser,
        offset: u64,
        state: &InputState,
        selector: &mut Selector,
    ) -> bool {
        let distance = &mut |line: &[u8]| selector.distance(line);
        self.recoded = guesser.recode(self.chunk.text(), offset, distance, &mut self.spare);
        if self.recoded.is_some() {
            self.spare = self.chunk.replace(std::mem::take(&mut self.spare));
            self.nul = state.detection.first_nul(self.chunk.text());
        }
        self.recoded.is_some()
    }

    /// Selects the records of the chunk, and has the aggregator summarise them. Returns the script
    /// of the text, or `Script::Other` if the search did not find that out.
    pub fn search(
        &mut self,
        state: &InputState,
        selector: &mut Selector,
        earlier: Option<EntryInfo>,
    ) -> Script {
        if self.nul.is_some() && state.detection == BinaryDetection::Convert {
            self.chunk.end_lines_at_nul();
        }
        let text = self.chunk.text();
        if let Some(layout) = &state.log_layout {
            selector.begin_log_chunk(layout, earlier);
            if let Some(census) = state.census.filter(|census| !census.is_complete()) {
                let records = state.plan.records.split_in(&layout.fields, text, self.chunk.edges);
                census.add(text, records, &layout.fields);
            }
        }
        let script = selector.find(text, state.options_for(&self.chunk), &mut self.findings);
        self.has_match = selector.refine(text, self.chunk.edges, &mut self.findings);
        if state.log_layout.is_some() {
            self.notes = selector.end_log_chunk(text);
        }
        if let Some(at) = state.seam {
            self.findings.found.retain(|found| found.span.start < at && at < found.span.end);
        }
        self.summary = match state.aggregator {
            // A chunk that lacks its earlier entry will be searched again.
            Some(_) if self.notes.entries.lacks_earlier_entry => None,
            Some(aggregator) => aggregator.summarise(text, &self.findings),
            None => None,
        };
        script.unwrap_or(Script::Other)
    }

    /// Counts the lines of a chunk that has no results, and drops its text. This takes work off the
    /// reporter, which only one thread runs at a time.
    pub fn omit_if_empty(&mut self, state: &InputState) {
        if self.summary.is_none() && self.findings.found.is_empty() && self.may_omit(state) {
            self.omitted.add(self.chunk.text(), state.plan.reporting.counts_lines);
            self.chunk.keep(0..0);
        }
    }

    /// Searches chunk number `index` where it lies in the file's mapping, and copies only the lines
    /// that will be needed. Returns false if the chunk has to be read from the file instead.
    pub fn prepare_in_place(
        &mut self,
        ranges: &Ranges,
        index: u64,
        state: &InputState,
        selector: &mut Selector,
    ) -> bool {
        let text = ranges.peek(index, &|text| state.plan.next_cut(text));
        let Some(text) = text else { return false };
        if !state.drops_holes() && state.detection.first_nul(text).is_some() {
            return false;
        }
        debug_assert!(
            state.aggregator.is_none(),
            "an aggregator needs the lines that are left out here"
        );
        self.reset();
        self.chunk.ending = ChunkEnding::More;
        if let Some(layout) = &state.log_layout {
            selector.begin_log_chunk(layout, None);
        }
        let script = match state.settled.get() {
            None => selector.find(text, state.options_in_place(), &mut self.findings),
            Some(_) => None,
        };
        if state.log_layout.is_some() {
            self.notes = selector.end_log_chunk(text);
            self.is_deferred = self.notes.entries.lacks_earlier_entry;
        }
        // Holes are rare, and looking for them costs little now that the text is in the cache.
        if state.drops_holes() && memchr::memchr(0, text).is_some() {
            return false;
        }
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
            self.prepare(state, selector, None);
            self.omit_if_empty(state);
        }
        true
    }

    /// Returns roughly how much memory the batch holds. The result has a minimum, so that a limit
    /// on bytes also limits the number of batches.
    pub fn footprint(&self) -> usize {
        let Findings { found, hits } = &self.findings;
        (self.chunk.footprint() + size_of_val(&found[..]) + size_of_val(&hits[..])).max(24 << 10)
    }

    /// Returns whether the lines that do not match can be dropped, because nothing will need them.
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
            && self.notes.first_broken.is_none()
            && !query.is_inverted
            && state.plan.reporting.context.is_none()
    }

    /// Copies the matching records from the mapped `text` into the chunk, and counts the rest as
    /// omitted.
    fn copy_found(&mut self, text: &[u8], state: &InputState) {
        let mut done = 0;
        let counts_lines = state.plan.reporting.counts_lines;
        self.chunk.set(&[]);
        // If the file changed during the search, records may overlap. The later one is dropped.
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
