//! From what was found in each chunk to the passages of an input: numbers, context and limits.

use std::ops::{ControlFlow, Range};

use foldhash::HashMap;
use neargrep_input::{Detector, Input, Storage};
use neargrep_matcher::edit::Cost;
use neargrep_matcher::pattern::PatternId;
use neargrep_matcher::text::lines;

use super::batch::Batch;
use super::context::{History, LineCounter, last_lines};
use super::recoding::overlaps;
use crate::query::Detail;
use crate::records::Found;
use crate::results::{About, Outcome, Passage, Role, Sink};
use crate::select::{CostCeiling, QueryPlan, Selector};

/// What has been selected from an input, or from all the members of one.
pub struct InputCounts {
    pub outcome: Outcome,
    /// The passages that count against the limit.
    results: u64,
    /// If each pattern has a limit of its own: its passages, and how many patterns have reached it.
    of_patterns: HashMap<PatternId, u64>,
    full_patterns: usize,
}

impl InputCounts {
    pub fn new(plan: &QueryPlan) -> Self {
        let level = if plan.has_levels() { Cost::MAX } else { 0 };
        let outcome = Outcome { level, ..Outcome::default() };
        Self { outcome, results: 0, of_patterns: HashMap::default(), full_patterns: 0 }
    }

    fn is_full(&self, plan: &QueryPlan) -> bool {
        match plan.max_count() {
            Some(_) if plan.query.is_per_pattern => self.full_patterns == plan.query.patterns.len(),
            Some(most) => self.results >= most,
            None => false,
        }
    }

    /// Counts a passage against the limit of its `pattern`. Returns whether it is within that.
    fn admits(&mut self, pattern: PatternId, plan: &QueryPlan) -> bool {
        let Some(most) = plan.max_count() else { return true };
        let count = self.of_patterns.entry(pattern).or_default();
        *count += 1;
        self.full_patterns += usize::from(*count == most);
        *count <= most
    }

    /// Whether nothing more is wanted. While something better may yet come, it is.
    pub fn is_done(&self, plan: &QueryPlan) -> bool {
        let is_enough = plan.reporting.detail == Detail::Existence && self.outcome.selected > 0;
        self.outcome.level == 0 && (is_enough || self.is_full(plan))
    }
}

/// Follows one text from chunk to chunk.
pub struct Emitter<'a> {
    plan: &'a QueryPlan,
    pub storage: Storage,
    ceiling: &'a CostCeiling,
    pub counts: &'a mut InputCounts,
    pub binary: Detector,
    /// The offset of the current chunk, and the number of its first line.
    pub offset: u64,
    pub first_line: u64,
    /// The offset where the last passage ended, and the last selected one.
    pub shown_to: Option<u64>,
    pub selected_to: u64,
    /// The lines of context that are still due after it.
    after_left: usize,
    history: History,
}

/// The chunk in hand, and where its passages go.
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
        binary: Detector,
    ) -> Self {
        Self {
            plan,
            storage,
            ceiling,
            counts,
            binary,
            offset: 0,
            first_line: 1,
            shown_to: None,
            selected_to: 0,
            after_left: if plan.reporting.context.is_passthru { usize::MAX } else { 0 },
            history: History::default(),
        }
    }

    /// Whether the sink may get anything from `batch`.
    pub fn has_any(&self, batch: &Batch) -> bool {
        self.plan.reporting.detail >= Detail::Passages
            && (!batch.findings.found.is_empty() || self.after_left > 0)
    }

    /// Reports the passages of the chunk in hand. Breaks if no more are wanted.
    pub fn report(&mut self, current: &mut CurrentChunk) -> ControlFlow<()> {
        let batch = current.batch;
        let end = batch.chunk.text().len();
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
            // Beyond the limit, a passage is still shown as the context of the last one.
            let is_extra = found.pattern.is_none() && self.counts.is_full(self.plan);
            if is_extra && self.plan.reporting.context.is_passthru {
                break;
            }
            self.show_after(current, cursor..found.span.start)?;
            if is_extra && self.after_left == 0 {
                cursor = end;
                break;
            }
            if self.plan.reporting.context.before > 0 {
                self.show_before(current, found.span.start)?;
            }
            let is_repeat = found.pattern.is_some() && found.span.end <= cursor;
            self.show_found(current, found, is_repeat)?;
            cursor = cursor.max(found.span.end);
            if is_extra {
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
        self.show_after(current, cursor..end)?;
        let is_done = has_gap || self.counts.is_done(self.plan) && self.after_left == 0;
        if is_done { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }

    /// Whether the search ends at a line that is not selected, before `at` in the chunk's text.
    fn stops_before(&self, at: u64) -> bool {
        self.plan.query.stops_at_gap && (1..self.offset + at).contains(&self.selected_to)
    }

    /// Moves on beyond the chunk of `batch`, whose lines `counter` has been counting.
    pub fn advance(&mut self, batch: &Batch, counter: &mut LineCounter) {
        let text = batch.chunk.text();
        if self.plan.reporting.counts_lines {
            self.first_line += counter.ends_before(text, text.len()) + batch.omitted.lines;
        }
        if self.plan.reporting.context.before > 0 {
            self.history.record(text, self.plan.reporting.context.before);
        }
    }

    /// Also starts the input over if `found` is better than what was reported of it.
    fn is_among_best(&mut self, found: &Found) -> bool {
        let Some(cost) = found.cost.filter(|_| self.plan.has_levels()) else { return true };
        let InputCounts { outcome, results, .. } = &mut *self.counts;
        if cost < outcome.level && self.ceiling.lower(cost) {
            outcome.level = cost;
            outcome.selected = 0;
            outcome.hits = 0;
            *results = 0;
            self.shown_to = None;
            self.after_left = 0;
        }
        cost == outcome.level
    }

    fn show_found(
        &mut self,
        current: &mut CurrentChunk,
        found: &Found,
        is_repeat: bool,
    ) -> ControlFlow<()> {
        let query = &self.plan.query;
        let batch = current.batch;
        let mut passage = self.passage(current, found.span.clone(), Role::Selected);
        passage.hits = batch.findings.hits_of(found);
        passage.continuation = batch
            .chunk
            .continuation
            .as_ref()
            .filter(|_| found.span.start == 0 && !passage.text.starts_with(b">"));
        let about = &mut passage.about;
        about.line_number = about.line_number.map(|number| number + found.omitted.lines);
        about.offset += found.omitted.bytes;
        about.cost = found.cost;
        about.pattern = found.pattern;

        let is_counted = is_repeat
            || passage.continuation.is_some_and(|it| self.selected_to + it.bytes > self.offset);
        let count = if self.plan.groups_lines() {
            lines::within(passage.text, 0..passage.text.len()).count()
        } else {
            1
        };
        if !is_counted {
            self.counts.results += 1;
            self.counts.outcome.selected += count as u64;
        }
        self.counts.outcome.hits += passage.hits.len() as u64 + found.counted_hits;
        if self.counts.results <= query.max_count.unwrap_or(u64::MAX) {
            self.selected_to = passage.about.offset + passage.text.len() as u64;
        }
        self.show(current, passage)
    }

    /// Shows the lines of `gap` that are due as context.
    fn show_after(&mut self, current: &mut CurrentChunk, gap: Range<usize>) -> ControlFlow<()> {
        let mut at = gap.start;
        while self.after_left > 0 && at < gap.end {
            let line = at..lines::end(&current.batch.chunk.text()[..gap.end], at);
            at = line.end;
            self.after_left -= 1;
            let passage = self.passage(current, line, Role::Context);
            self.show_context(current, passage)?;
        }
        ControlFlow::Continue(())
    }

    fn show_before(&mut self, current: &mut CurrentChunk, end: usize) -> ControlFlow<()> {
        let text = current.batch.chunk.text();
        let wanted = self.plan.reporting.context.before;
        let offset = self.offset;
        let shown_to = self.shown_to.unwrap_or(0);
        let floor = shown_to.saturating_sub(offset) as usize;
        let (start, count) = last_lines(&text[floor..end], wanted);
        let history = std::mem::take(&mut self.history);
        let earlier = history.last(wanted - count, offset.saturating_sub(shown_to));
        let numbers = self.first_line.saturating_sub(lines::count(earlier))..;
        let flow =
            numbers.zip(lines::within(earlier, 0..earlier.len())).try_for_each(|(number, line)| {
                let mut passage: Passage = self.passage(current, 0..0, Role::Context);
                passage.about.line_number = passage.about.line_number.and(Some(number));
                passage.about.offset = offset - (earlier.len() - line.start) as u64;
                passage.about.storage = self.storage_if(current.follows_recoded);
                passage.text = &earlier[line];
                self.show_context(current, passage)
            });
        self.history = history;
        flow?;
        lines::within(text, floor + start..end).try_for_each(|line| {
            let passage = self.passage(current, line, Role::Context);
            self.show_context(current, passage)
        })
    }

    fn show_context(&mut self, current: &mut CurrentChunk, passage: Passage) -> ControlFlow<()> {
        let query = &self.plan.query;
        // When the search is inverted, it is the context that has the hits.
        let has_hits = query.is_inverted && self.plan.reporting.detail.has_hits();
        let hits =
            if has_hits { current.selector.hits_of_context(passage.text) } else { Vec::new() };
        self.show(current, Passage { hits: &hits, ..passage })
    }

    fn storage_if(&self, is_recoded: bool) -> Storage {
        if is_recoded && matches!(self.storage, Storage::Verbatim) {
            Storage::Recoded
        } else {
            self.storage
        }
    }

    fn passage<'c>(
        &self,
        current: &mut CurrentChunk<'c, '_>,
        span: Range<usize>,
        role: Role,
    ) -> Passage<'c> {
        let batch = current.batch;
        let text = current.batch.chunk.text();
        let number = || self.first_line + current.counter.ends_before(text, span.start);
        let about = About {
            role,
            line_number: self.plan.reporting.counts_lines.then(number),
            offset: self.offset + span.start as u64,
            storage: self
                .storage_if(batch.recoded.as_ref().is_some_and(|it| overlaps(&it.lines, &span))),
            level: self.counts.outcome.level,
            ..About::default()
        };
        Passage { input: current.input, text: &text[span], hits: &[], continuation: None, about }
    }

    fn show(&mut self, current: &mut CurrentChunk, mut passage: Passage) -> ControlFlow<()> {
        let about = &mut passage.about;
        let end = about.offset + passage.text.len() as u64;
        about.follows_gap = self.shown_to.replace(end).is_some_and(|to| to < about.offset);
        let is_enough = if self.plan.reporting.detail < Detail::Passages {
            self.plan.reporting.detail == Detail::Existence
        } else {
            about.binary_offset = self.binary.passage(passage.text, about.offset);
            let is_binary_match = about.binary_offset.is_some() && about.role == Role::Selected;
            current.sink.passage(&passage)?;
            is_binary_match && self.plan.reporting.stops_at_binary_match
        };
        // Something better may yet come.
        if is_enough && self.counts.outcome.level == 0 {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    }
}
