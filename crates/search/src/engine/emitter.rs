//! Turns the records found in each chunk into passages for the sink.
//!
//! This is where line numbers and context are added, and where the limit on records (`-m`) applies.

use std::ops::{ControlFlow, Range};

use foldhash::HashMap;
use neargrep_input::{BinaryDetector, Input, Storage};
use neargrep_matcher::edit::Cost;
use neargrep_matcher::pattern::PatternId;
use neargrep_matcher::text::lines;

use super::batch::Batch;
use super::context::{History, LineCounter, last_lines};
use super::recoding::overlaps;
use crate::query::Detail;
use crate::records::FoundRecord;
use crate::results::{Outcome, Passage, PassageInfo, Role, Sink};
use crate::select::{CostCeiling, QueryPlan, Selector};

/// The counts of what has been selected from an input. The members of an archive share them, unless
/// each member is reported on its own.
pub struct InputCounts {
    pub outcome: Outcome,
    /// The number of records that count against the limit. A group of wrapped lines is one record
    /// here, whereas `outcome` counts its lines.
    results: u64,
    /// The number of records of each pattern, if each pattern has a limit of its own.
    per_pattern: HashMap<PatternId, u64>,
    /// The number of patterns that have reached their limit.
    full_patterns: usize,
}

impl InputCounts {
    pub fn new(plan: &QueryPlan) -> Self {
        let best_cost = if plan.keeps_only_best() { Cost::MAX } else { 0 };
        let outcome = Outcome { best_cost, ..Outcome::default() };
        Self { outcome, results: 0, per_pattern: HashMap::default(), full_patterns: 0 }
    }

    /// Returns whether the limit on records has been reached, by every pattern if each has its own.
    fn is_full(&self, plan: &QueryPlan) -> bool {
        match plan.max_count() {
            Some(_) if plan.query.is_per_pattern => self.full_patterns == plan.query.patterns.len(),
            Some(max_count) => self.results >= max_count,
            None => false,
        }
    }

    /// Counts a record against the limit of `pattern`. Returns whether the record is within the
    /// limit.
    fn admits(&mut self, pattern: PatternId, plan: &QueryPlan) -> bool {
        let Some(max_count) = plan.max_count() else { return true };
        let count = self.per_pattern.entry(pattern).or_default();
        *count += 1;
        self.full_patterns += usize::from(*count == max_count);
        *count <= max_count
    }

    /// Returns whether no more records are wanted from the input. If only the best records are
    /// kept, that takes an exact match, since until then a record of a lower cost may still come.
    pub fn is_done(&self, plan: &QueryPlan) -> bool {
        let is_enough = plan.reporting.detail == Detail::Existence && self.outcome.selected > 0;
        self.outcome.best_cost == 0 && (is_enough || self.is_full(plan))
    }
}

/// The state that carries line numbers, context and limits from one chunk of a text to the next.
pub struct Emitter<'a> {
    plan: &'a QueryPlan,
    pub storage: Storage,
    ceiling: &'a CostCeiling,
    pub counts: &'a mut InputCounts,
    /// The detector that tracks whether the text is binary.
    pub binary: BinaryDetector,
    /// The offset of the current chunk. Like the offsets below, it counts from the start of the
    /// text.
    pub offset: u64,
    /// The number of the current chunk's first line, from 1.
    pub first_line: u64,
    /// The offset at which the last passage ended, or `None` before the first passage.
    pub reported_end: Option<u64>,
    /// The offset at which the last selected record within the limit ended, or 0 before the first.
    pub selected_end: u64,
    /// The number of lines of context that are still due after the last selected record.
    after_left: usize,
    history: History,
}

/// The chunk that is being reported, and the sink that gets its passages.
pub struct CurrentChunk<'c, 'q> {
    pub input: &'c Input,
    pub batch: &'c Batch,
    pub selector: &'c mut Selector<'q>,
    pub sink: &'c mut dyn Sink,
    /// Whether a line before the chunk has been recoded.
    pub follows_recoded: bool,
    pub counter: &'c mut LineCounter,
}

impl<'a> Emitter<'a> {
    pub fn new(
        plan: &'a QueryPlan,
        storage: Storage,
        ceiling: &'a CostCeiling,
        counts: &'a mut InputCounts,
        binary: BinaryDetector,
    ) -> Self {
        Self {
            plan,
            storage,
            ceiling,
            counts,
            binary,
            offset: 0,
            first_line: 1,
            reported_end: None,
            selected_end: 0,
            after_left: if plan.reporting.context.is_passthru { usize::MAX } else { 0 },
            history: History::default(),
        }
    }

    /// Returns whether the sink may get any passage from `batch`.
    pub fn has_output(&self, batch: &Batch) -> bool {
        self.plan.reporting.detail >= Detail::Passages
            && (!batch.findings.found.is_empty() || self.after_left > 0)
    }

    /// Reports the selected records of the chunk, with their context. Breaks if no more are wanted.
    pub fn report(&mut self, current: &mut CurrentChunk) -> ControlFlow<()> {
        let batch = current.batch;
        if self.plan.only_counts_records() {
            self.counts.outcome.selected += batch.findings.found.len() as u64;
            return ControlFlow::Continue(());
        }
        let end = batch.chunk.text().len();
        // The cursor is the offset in the chunk up to which lines have been dealt with.
        let mut cursor = 0;
        for found in &batch.findings.found {
            if self.stops_before(found.span.start as u64 + found.omitted.bytes) {
                break;
            }
            if !self.is_among_best(found)
                || found.pattern.is_some_and(|id| !self.counts.admits(id, self.plan))
            {
                continue;
            }
            // A record beyond the limit is still reported if it lies in the last record's context.
            let is_beyond_limit = found.pattern.is_none() && self.counts.is_full(self.plan);
            if is_beyond_limit && self.plan.reporting.context.is_passthru {
                break;
            }
            if self.after_left > 0 {
                self.emit_after_context(current, cursor..found.span.start)?;
            }
            if is_beyond_limit && self.after_left == 0 {
                cursor = end;
                break;
            }
            if self.plan.reporting.context.before > 0 {
                self.emit_before_context(current, found.span.start)?;
            }
            // If patterns are answered alone, a record comes once for each pattern that selects it.
            let is_repeat = found.pattern.is_some() && found.span.end <= cursor;
            self.emit_selected(current, found, is_repeat)?;
            cursor = cursor.max(found.span.end);
            if is_beyond_limit {
                self.after_left -= 1;
            } else if !self.plan.reporting.context.is_passthru {
                self.after_left = self.plan.reporting.context.after;
            }
        }
        let has_gap = self.stops_before(end as u64 + batch.omitted.bytes);
        if has_gap {
            // The line that ends the search is the last that is read.
            self.after_left = self.after_left.min(1);
        }
        self.emit_after_context(current, cursor..end)?;
        let is_done = has_gap || self.counts.is_done(self.plan) && self.after_left == 0;
        if is_done { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }

    /// Returns whether the search stops at a gap before offset `at` of the chunk. A gap is a line
    /// that is not selected after one that is. The offset includes omitted bytes.
    fn stops_before(&self, at: u64) -> bool {
        self.plan.query.stops_at_gap && (1..self.offset + at).contains(&self.selected_end)
    }

    /// Updates the line number and the history for the chunk after `batch`. The caller updates the
    /// offset. `counter` must be the one that was used to report `batch`.
    pub fn advance(&mut self, batch: &Batch, counter: &mut LineCounter) {
        let text = batch.chunk.text();
        if self.plan.reporting.counts_lines {
            self.first_line += counter.ends_before(text, text.len()) + batch.omitted.lines;
        }
        if self.plan.reporting.context.before > 0 {
            self.history.record(text, self.plan.reporting.context.before);
        }
    }

    /// Returns whether `found` has the input's lowest cost so far, or true if all costs are kept.
    /// If it lowers that cost and no other input has a lower one, the input's counts start over.
    fn is_among_best(&mut self, found: &FoundRecord) -> bool {
        let Some(cost) = found.cost else { return true };
        if !self.plan.keeps_only_best() {
            return true;
        }
        let InputCounts { outcome, results, .. } = &mut *self.counts;
        if cost < outcome.best_cost && self.ceiling.lower(cost) {
            outcome.best_cost = cost;
            outcome.selected = 0;
            outcome.hits = 0;
            *results = 0;
            self.reported_end = None;
            self.after_left = 0;
        }
        cost == outcome.best_cost
    }

    /// Counts a selected record and reports it. With `is_repeat`, the record has been counted for
    /// another pattern, and only its hits are counted now.
    fn emit_selected(
        &mut self,
        current: &mut CurrentChunk,
        found: &FoundRecord,
        is_repeat: bool,
    ) -> ControlFlow<()> {
        let query = &self.plan.query;
        let batch = current.batch;
        let mut passage = self.passage(current, found.span.clone(), Role::Selected);
        passage.hits = batch.findings.hits_of(found);
        // Only a chunk's first record can continue a sequence, and not if it has a FASTA header.
        if let Some(continuation) = &batch.chunk.continuation
            && found.span.start == 0
            && !passage.text.starts_with(b">")
        {
            passage.continuation = Some(continuation);
        }
        let about = &mut passage.about;
        about.line_number = about.line_number.map(|number| number + found.omitted.lines);
        about.offset += found.omitted.bytes;
        about.cost = found.cost;
        about.pattern = found.pattern;
        about.entry = found.entry;

        // A long sequence comes in pieces, and counts only once.
        let is_already_counted = is_repeat
            || passage
                .continuation
                .is_some_and(|earlier| self.selected_end + earlier.bytes > self.offset);
        let count = if self.plan.groups_lines() {
            lines::within(passage.text, 0..passage.text.len()).count()
        } else {
            1
        };
        if !is_already_counted {
            self.counts.results += 1;
            self.counts.outcome.selected += count as u64;
        }
        self.counts.outcome.hits += passage.hits.len() as u64 + found.counted_hits;
        if self.counts.results <= query.max_count.unwrap_or(u64::MAX) {
            self.selected_end = passage.about.offset + passage.text.len() as u64;
        }
        self.emit(current, passage)
    }

    /// Reports the first lines of `gap`, a range of the chunk, as far as context is still due.
    fn emit_after_context(
        &mut self,
        current: &mut CurrentChunk,
        gap: Range<usize>,
    ) -> ControlFlow<()> {
        let mut at = gap.start;
        while self.after_left > 0 && at < gap.end {
            let line = at..lines::end(&current.batch.chunk.text()[..gap.end], at);
            at = line.end;
            self.after_left -= 1;
            let passage = self.passage(current, line, Role::Context);
            self.emit_context(current, passage)?;
        }
        ControlFlow::Continue(())
    }

    /// Reports the context before the record that starts at offset `end` of the chunk. The lines
    /// may come from earlier chunks. No line is reported twice.
    fn emit_before_context(&mut self, current: &mut CurrentChunk, end: usize) -> ControlFlow<()> {
        let text = current.batch.chunk.text();
        let wanted = self.plan.reporting.context.before;
        let offset = self.offset;
        let reported_end = self.reported_end.unwrap_or(0);
        let floor = reported_end.saturating_sub(offset) as usize;
        let (start, count) = last_lines(&text[floor..end], wanted);
        let history = std::mem::take(&mut self.history);
        let earlier = history.last(wanted - count, offset.saturating_sub(reported_end));
        let first_number = self.first_line.saturating_sub(lines::count(earlier));
        let mut flow = ControlFlow::Continue(());
        for (number, line) in (first_number..).zip(lines::within(earlier, 0..earlier.len())) {
            let mut passage: Passage = self.passage(current, 0..0, Role::Context);
            if passage.about.line_number.is_some() {
                passage.about.line_number = Some(number);
            }
            passage.about.offset = offset - (earlier.len() - line.start) as u64;
            passage.about.storage = self.storage_if(current.follows_recoded);
            passage.text = &earlier[line];
            flow = self.emit_context(current, passage);
            if flow.is_break() {
                break;
            }
        }
        self.history = history;
        flow?;
        for line in lines::within(text, floor + start..end) {
            let passage = self.passage(current, line, Role::Context);
            self.emit_context(current, passage)?;
        }
        ControlFlow::Continue(())
    }

    /// Reports one line of context.
    fn emit_context(&mut self, current: &mut CurrentChunk, passage: Passage) -> ControlFlow<()> {
        let query = &self.plan.query;
        // When the search is inverted, it is the context that has the hits.
        let has_hits = query.is_inverted && self.plan.reporting.detail.has_hits();
        let hits =
            if has_hits { current.selector.hits_of_context(passage.text) } else { Vec::new() };
        self.emit(current, Passage { hits: &hits, ..passage })
    }

    /// Returns how a passage relates to the stored bytes, given whether it was recoded.
    fn storage_if(&self, is_recoded: bool) -> Storage {
        if is_recoded && matches!(self.storage, Storage::Verbatim) {
            Storage::Recoded
        } else {
            self.storage
        }
    }

    /// Returns the passage for a `span` of the chunk, without hits.
    fn passage<'c>(
        &self,
        current: &mut CurrentChunk<'c, '_>,
        span: Range<usize>,
        role: Role,
    ) -> Passage<'c> {
        let batch = current.batch;
        let text = current.batch.chunk.text();
        let line_number = if self.plan.reporting.counts_lines {
            Some(self.first_line + current.counter.ends_before(text, span.start))
        } else {
            None
        };
        let about = PassageInfo {
            role,
            line_number,
            offset: self.offset + span.start as u64,
            storage: self.storage_if(
                batch.recoded.as_ref().is_some_and(|recoded| overlaps(&recoded.lines, &span)),
            ),
            best_cost: self.counts.outcome.best_cost,
            ..PassageInfo::default()
        };
        Passage { input: current.input, text: &text[span], hits: &[], continuation: None, about }
    }

    /// Hands `passage` to the sink, if the sink wants passages. Breaks if the sink does, or if this
    /// passage settles all that was asked about the input.
    fn emit(&mut self, current: &mut CurrentChunk, mut passage: Passage) -> ControlFlow<()> {
        let about = &mut passage.about;
        let end = about.offset + passage.text.len() as u64;
        let previous_end = self.reported_end.replace(end);
        about.follows_gap = previous_end.is_some_and(|previous| previous < about.offset);
        let is_enough = if self.plan.reporting.detail < Detail::Passages {
            self.plan.reporting.detail == Detail::Existence
        } else {
            about.binary_offset = self.binary.passage(passage.text, about.offset);
            let is_binary_match = about.binary_offset.is_some() && about.role == Role::Selected;
            current.sink.passage(&passage)?;
            is_binary_match && self.plan.reporting.stops_at_binary_match
        };
        // While the input's best cost is above 0, a record of a lower cost may still come.
        if is_enough && self.counts.outcome.best_cost == 0 {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    }
}

#[cfg(test)]
mod tests {
    use neargrep_matcher::matcher::Compiled;
    use neargrep_matcher::pattern::Options;

    use super::*;
    use crate::query::{Query, RankBy, Reporting};

    /// Returns the plan for two patterns and a limit of two records, after `change` to its query.
    fn limited_plan(change: impl FnOnce(&mut Query)) -> QueryPlan {
        let sources = ["apple".to_string(), "pear".to_string()];
        let mut query = Query::new(Compiled::new(sources.into(), Options::default()).unwrap());
        query.max_count = Some(2);
        change(&mut query);
        QueryPlan::new(&query, &Reporting::default()).unwrap()
    }

    #[test]
    fn an_input_is_done_when_it_reaches_the_limit() {
        let plan = limited_plan(|_| ());
        let mut counts = InputCounts::new(&plan);
        counts.results = 1;
        assert!(!counts.is_done(&plan));
        counts.results = 2;
        assert!(counts.is_done(&plan));
    }

    #[test]
    fn patterns_that_are_answered_alone_each_have_their_own_limit() {
        let plan = limited_plan(|query| query.is_per_pattern = true);
        let mut counts = InputCounts::new(&plan);
        let mut admits = |index| counts.admits(PatternId::new(index), &plan);
        assert_eq!([admits(0), admits(0), admits(0), admits(1)], [true, true, false, true]);
        assert!(!counts.is_done(&plan));
        assert!(counts.admits(PatternId::new(1), &plan));
        assert!(counts.is_done(&plan));
    }

    #[test]
    fn a_full_input_is_not_done_while_a_lower_cost_may_come() {
        let plan = limited_plan(|query| query.ranking = Some(RankBy::Best));
        let mut counts = InputCounts::new(&plan);
        counts.results = 2;
        counts.outcome.best_cost = 1;
        assert!(!counts.is_done(&plan));
        counts.outcome.best_cost = 0;
        assert!(counts.is_done(&plan));
    }
}
