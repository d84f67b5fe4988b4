//! From what was found in each chunk to the passages of an input: numbers, context and limits.

use std::ops::{ControlFlow, Range};

use super::batch::Batch;
use super::binary::Detector;
use super::context::{History, LineCounter, last_lines};
use super::decoder::overlaps;
use super::options::{Detail, Options, Records};
use super::query::Query;
use super::selection::Found;
use super::selector::Selector;
use crate::edit::Cost;
use crate::input::{Input, Storage};
use crate::rank::Ceiling;
use crate::results::{About, Outcome, Passage, Role, Sink};
use crate::text::lines;

/// What has been selected from an input, or from all the members of one.
pub struct Account {
    pub outcome: Outcome,
    /// The passages that count against the limit.
    results: u64,
}

impl Account {
    pub fn new(query: &Query) -> Self {
        let level = if query.has_levels() { Cost::MAX } else { 0 };
        Self { outcome: Outcome { level, ..Outcome::default() }, results: 0 }
    }

    fn is_full(&self, options: &Options) -> bool {
        options.max_count.is_some_and(|most| self.results >= most)
    }

    /// Whether nothing more is wanted. While something better may yet come, it is.
    pub fn is_done(&self, options: &Options) -> bool {
        let is_enough = options.detail == Detail::Existence && self.outcome.selected > 0;
        self.outcome.level == 0 && (is_enough || self.is_full(options))
    }
}

/// Follows one text from chunk to chunk.
pub struct Passages<'a> {
    query: &'a Query,
    storage: Storage,
    ceiling: &'a Ceiling,
    pub account: &'a mut Account,
    pub binary: Detector,
    /// The offset of the current chunk, and the number of its first line.
    pub offset: u64,
    first_line: u64,
    /// The offset where the last passage ended, and the last selected one.
    pub shown_to: Option<u64>,
    pub selected_to: u64,
    /// The lines of context that are still due after it.
    after_left: usize,
    history: History,
}

/// The chunk in hand, and where its passages go.
pub struct Current<'c, 'q> {
    pub input: &'c Input,
    pub batch: &'c Batch,
    pub selector: &'c mut Selector<'q>,
    pub sink: &'c mut dyn Sink,
    /// Whether a line before the chunk has been recoded.
    pub follows_recoded: bool,
    pub counter: &'c mut LineCounter,
}

impl<'a> Passages<'a> {
    pub fn new(
        query: &'a Query,
        storage: Storage,
        ceiling: &'a Ceiling,
        account: &'a mut Account,
        binary: Detector,
    ) -> Self {
        let after_left = if query.options.context.is_endless { usize::MAX } else { 0 };
        let (offset, first_line, shown_to, selected_to, history) =
            (0, 1, None, 0, History::default());
        Self {
            query,
            storage,
            ceiling,
            account,
            binary,
            offset,
            first_line,
            shown_to,
            selected_to,
            after_left,
            history,
        }
    }

    /// Whether the sink may get anything from `batch`.
    pub fn has_any(&self, batch: &Batch) -> bool {
        self.query.options.detail >= Detail::Passages
            && (!batch.selection.found.is_empty() || self.after_left > 0)
    }

    /// Reports the passages of the chunk in hand. Breaks if no more are wanted.
    pub fn report(&mut self, current: &mut Current) -> ControlFlow<()> {
        let (options, mut cursor) = (&self.query.options, 0);
        for found in &current.batch.selection.found {
            if !self.is_among_best(found) {
                continue;
            }
            let is_repeat = found.pattern.is_some() && found.span.end == cursor;
            let is_extra = self.account.is_full(options) && !is_repeat;
            if is_extra && options.context.is_endless {
                break;
            }
            self.show_after(current, cursor..found.span.start)?;
            if is_extra && self.after_left == 0 {
                cursor = current.batch.chunk.text().len();
                break;
            }
            if options.context.before > 0 {
                self.show_before(current, found.span.start)?;
            }
            self.show_found(current, found, is_repeat)?;
            cursor = found.span.end;
            if is_extra {
                self.after_left -= 1;
            } else if !options.context.is_endless {
                self.after_left = options.context.after;
            }
        }
        self.show_after(current, cursor..current.batch.chunk.text().len())?;
        let is_done = self.account.is_done(options) && self.after_left == 0;
        if is_done { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }

    /// Moves on beyond the chunk of `batch`, whose lines `counter` has been counting.
    pub fn advance(&mut self, batch: &Batch, counter: &mut LineCounter) {
        let (options, text) = (&self.query.options, batch.chunk.text());
        if options.counts_lines {
            self.first_line += counter.ends_before(text, text.len()) + batch.omitted.lines;
        }
        if options.context.before > 0 {
            self.history.record(text, options.context.before);
        }
    }

    /// Also starts the input over if `found` is better than what was reported of it.
    fn is_among_best(&mut self, found: &Found) -> bool {
        let Some(cost) = found.cost.filter(|_| self.query.has_levels()) else { return true };
        let Account { outcome, results } = &mut *self.account;
        if cost < outcome.level && self.ceiling.lower(cost) {
            (outcome.level, outcome.selected, outcome.hits, *results) = (cost, 0, 0, 0);
            (self.shown_to, self.after_left) = (None, 0);
        }
        cost == outcome.level
    }

    fn show_found(
        &mut self,
        current: &mut Current,
        found: &Found,
        is_repeat: bool,
    ) -> ControlFlow<()> {
        let (options, batch) = (&self.query.options, current.batch);
        let mut passage = self.passage(current, found.span.clone(), Role::Selected);
        passage.hits = &batch.selection.hits[found.hits.clone()];
        passage.continuation = batch
            .chunk
            .continuation
            .as_ref()
            .filter(|_| found.span.start == 0 && !passage.text.starts_with(b">"));
        let about = &mut passage.about;
        about.line_number = about.line_number.map(|number| number + found.omitted.lines);
        (about.offset, about.cost, about.pattern) =
            (about.offset + found.omitted.bytes, found.cost, found.pattern);

        let is_counted = is_repeat
            || passage.continuation.is_some_and(|it| self.selected_to + it.bytes > self.offset);
        let are_lines_tied = options.is_wrapped && options.records == Records::Lines;
        let count = if are_lines_tied {
            lines::within(passage.text, 0..passage.text.len()).count()
        } else {
            1
        };
        if !is_counted {
            self.account.results += 1;
            self.account.outcome.selected += count as u64;
        }
        self.account.outcome.hits += passage.hits.len() as u64 + found.counted_hits;
        if self.account.results <= options.max_count.unwrap_or(u64::MAX) {
            self.selected_to = passage.about.offset + passage.text.len() as u64;
        }
        self.show(current, passage)
    }

    /// Shows the lines of `gap` that are due as context.
    fn show_after(&mut self, current: &mut Current, gap: Range<usize>) -> ControlFlow<()> {
        let mut at = gap.start;
        while self.after_left > 0 && at < gap.end {
            let line = at..lines::end(&current.batch.chunk.text()[..gap.end], at);
            (at, self.after_left) = (line.end, self.after_left - 1);
            let passage = self.passage(current, line, Role::Context);
            self.show_context(current, passage)?;
        }
        ControlFlow::Continue(())
    }

    fn show_before(&mut self, current: &mut Current, end: usize) -> ControlFlow<()> {
        let (text, wanted) = (current.batch.chunk.text(), self.query.options.context.before);
        let (offset, shown_to) = (self.offset, self.shown_to.unwrap_or(0));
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

    fn show_context(&mut self, current: &mut Current, passage: Passage) -> ControlFlow<()> {
        let (options, mut hits) = (&self.query.options, Vec::new());
        // When the search is inverted, it is the context that has the hits.
        if options.is_inverted && options.detail.has_hits() {
            current.selector.add_hits(passage.text, &mut (0..0).into(), &mut hits);
        }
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
        current: &mut Current<'c, '_>,
        span: Range<usize>,
        role: Role,
    ) -> Passage<'c> {
        let (batch, text) = (current.batch, current.batch.chunk.text());
        let number = || self.first_line + current.counter.ends_before(text, span.start);
        let about = About {
            role,
            line_number: self.query.options.counts_lines.then(number),
            offset: self.offset + span.start as u64,
            storage: self
                .storage_if(batch.recoded.as_ref().is_some_and(|it| overlaps(&it.lines, &span))),
            level: self.account.outcome.level,
            ..About::default()
        };
        Passage { input: current.input, text: &text[span], hits: &[], continuation: None, about }
    }

    fn show(&mut self, current: &mut Current, mut passage: Passage) -> ControlFlow<()> {
        let (options, about) = (&self.query.options, &mut passage.about);
        let end = about.offset + passage.text.len() as u64;
        about.follows_gap = self.shown_to.replace(end).is_some_and(|to| to < about.offset);
        let is_enough = if options.detail < Detail::Passages {
            options.detail == Detail::Existence
        } else {
            about.binary_offset = self.binary.passage(passage.text, about.offset);
            let is_binary_match = about.binary_offset.is_some() && about.role == Role::Selected;
            current.sink.passage(&passage)?;
            is_binary_match && options.stops_at_binary_match
        };
        // Something better may yet come.
        if is_enough && self.account.outcome.level == 0 {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    }
}
