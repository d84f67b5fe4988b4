//! The stage that sees the chunks of one input in order, and tells the sink.

use std::ops::{ControlFlow, Range};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::Instant;

use super::batch::{Batch, Orders, Purity};
use super::context::{History, LineCounter, last_lines};
use super::query::{Binary, Keep, Query};
use super::sifter::{Found, Selection, Sifter};
use super::sink::{Outcome, Passage, Role, Sink};
use crate::console::{self, progress};
use crate::edit::Cost;
use crate::input::legacy::{Guesser, Recoded};
use crate::input::{Ending, Form, Subject};
use crate::text::lines;

/// A NUL byte makes the whole block of this size binary, as it does in ripgrep.
const BINARY_BLOCK: u64 = 64 << 10;

pub struct Reporter<'a> {
    query: &'a Query,
    subject: &'a Subject,
    orders: &'a Orders,
    best: &'a AtomicU64,
    sink: &'a mut dyn Sink,
    started: Instant,
    /// Its `bytes` are the offset of the current chunk.
    outcome: Outcome,
    /// The number of the current chunk's first line.
    first_line: u64,
    /// The passages that count against the limit.
    results: u64,
    /// Their cost, if only the best are kept.
    level: Cost,
    /// The offset where the last passage ended.
    shown_to: Option<u64>,
    /// The lines of context that are still due after it.
    after_left: usize,
    history: History,
    guesser: Guesser<'a>,
    has_named_guess: bool,
}

/// The chunk in hand.
struct Current<'c, 'q> {
    text: &'c [u8],
    recoded: &'c [Range<usize>],
    counter: LineCounter,
    sifter: &'c mut Sifter<'q>,
}

impl<'a> Reporter<'a> {
    pub fn new(
        query: &'a Query,
        subject: &'a Subject,
        orders: &'a Orders,
        best: &'a AtomicU64,
        sink: &'a mut dyn Sink,
    ) -> Self {
        sink.begin(subject);
        orders.lower_ceiling(sink.ceiling().unwrap_or(0).min(best.load(Relaxed)));
        Self {
            query,
            subject,
            orders,
            best,
            sink,
            started: Instant::now(),
            outcome: Outcome::default(),
            first_line: 1,
            results: 0,
            level: if query.keeps() == Some(Keep::Best) { Cost::MAX } else { 0 },
            shown_to: None,
            after_left: if query.context.is_endless { usize::MAX } else { 0 },
            history: History::default(),
            guesser: Guesser::new(&query.beyond_ascii),
            has_named_guess: false,
        }
    }

    pub fn bytes(&self) -> u64 {
        self.outcome.bytes
    }

    /// Reports the next chunk. Breaks if no more are wanted, or there are none.
    pub fn take(&mut self, batch: &mut Batch, sifter: &mut Sifter) -> ControlFlow<()> {
        self.note_binary(batch);
        let mut recoded = None;
        match batch.purity {
            Purity::Plain => {}
            Purity::Utf8 => self.guesser.saw_utf8(),
            Purity::Doubtful => recoded = self.guesser.recode(batch.chunk.text()),
        }
        let text = recoded.as_ref().map_or(batch.chunk.text(), |recoded| &recoded.text);
        if recoded.is_some() || batch.is_to_be_cut(self.orders) {
            sifter.sift(text, self.orders.ceiling(), &mut batch.selection);
        }
        recoded.as_ref().inspect(|recoded| self.name_guess(recoded, &batch.selection));
        let lines = recoded.as_ref().map_or(&[][..], |recoded| &recoded.lines);
        let mut current = Current { text, recoded: lines, counter: LineCounter::default(), sifter };
        let flow = self.report(&mut current, &batch.selection);
        self.outcome.bytes += text.len() as u64 + batch.omitted.bytes;
        progress::count_bytes(text.len() as u64 + batch.omitted.bytes);
        if flow.is_break() && !self.is_binary_up_to(self.shown_to.unwrap_or(0)) {
            // The search was done before it came to the NUL.
            (self.outcome.binary_offset, self.outcome.is_cut_short) = (None, false);
        }
        // Damage to an archive may be what made its text look binary.
        if let Ending::Error(error) = &batch.chunk.ending
            && (flow.is_continue() || self.outcome.binary_offset.is_some())
        {
            self.sink.pause();
            console::fail(format_args!("{}: {error}", self.subject.path.display()));
        }
        if flow.is_break() || batch.chunk.is_last() || self.outcome.is_cut_short {
            return ControlFlow::Break(());
        }
        if self.query.needs.line_numbers {
            self.first_line += current.counter.ends_before(text, text.len()) + batch.omitted.lines;
        }
        if self.query.context.before > 0 {
            self.history.record(text, self.query.context.before);
        }
        recoded.into_iter().for_each(|recoded| self.guesser.recycle(recoded));
        self.sink.pause();
        let Some(ceiling) = self.sink.ceiling() else { return ControlFlow::Break(()) };
        self.orders.lower_ceiling(ceiling.min(self.best.load(Relaxed)));
        ControlFlow::Continue(())
    }

    pub fn finish(mut self) {
        self.outcome.elapsed = self.started.elapsed();
        self.sink.end(&self.outcome);
    }

    fn note_binary(&mut self, batch: &mut Batch) {
        let (offset, text) = (self.outcome.bytes, batch.chunk.text());
        let nul = batch.nul.or_else(|| {
            let head = text.len().min(BINARY_BLOCK.saturating_sub(offset) as usize);
            memchr::memchr(0, &text[..head]).filter(|_| self.orders.binary == Binary::MarkIfMet)
        });
        let Some(nul) = nul.map(|at| offset + at as u64) else { return };
        self.outcome.binary_offset.get_or_insert(nul);
        if self.orders.binary == Binary::Skip {
            let text_len = (nul - nul % BINARY_BLOCK).saturating_sub(offset) as usize;
            batch.chunk.keep(0..lines::start(text, text_len));
            self.outcome.is_cut_short = true;
        }
    }

    fn is_binary_up_to(&self, end: u64) -> bool {
        self.outcome.binary_offset.is_some_and(|nul| end > nul - nul % BINARY_BLOCK)
    }

    /// Says once which encoding was guessed, if the guess may have changed the result.
    fn name_guess(&mut self, recoded: &Recoded, selection: &Selection) {
        let is_shown = |found: &Found| overlaps(&recoded.lines, &found.span);
        if !self.has_named_guess
            && (self.query.depends_on_encoding || selection.found.iter().any(is_shown))
        {
            self.has_named_guess = true;
            recoded.name_guess(&self.subject.path);
        }
    }

    fn report(&mut self, current: &mut Current, selection: &Selection) -> ControlFlow<()> {
        let mut cursor = 0;
        for found in &selection.found {
            if !self.is_among_best(found) {
                continue;
            }
            if self.is_full() && self.query.context.is_endless {
                break;
            }
            cursor = self.show_after(current, cursor..found.span.start)?;
            let is_extra = self.is_full();
            if is_extra && self.after_left == 0 {
                break;
            }
            if self.query.context.before > 0 {
                self.show_before(current, found.span.start)?;
            }
            let hits = &selection.hits[found.hits.clone()];
            self.results += 1;
            self.outcome.hits += hits.len() as u64;
            self.outcome.selected += if self.query.is_wrapped && self.query.records.is_none() {
                lines::within(current.text, found.span.clone()).count() as u64
            } else {
                1
            };
            let passage = self.passage(current, found.span.clone(), Role::Selected);
            let line_number = passage.line_number + found.omitted.lines;
            let offset = passage.offset + found.omitted.bytes;
            self.show(Passage { line_number, offset, cost: found.cost, hits, ..passage })?;
            cursor = found.span.end;
            if is_extra {
                self.after_left -= 1;
            } else if !self.query.context.is_endless {
                self.after_left = self.query.context.after;
            }
        }
        self.show_after(current, cursor..current.text.len())?;
        let is_done = self.is_full() && self.after_left == 0 && self.level == 0;
        if is_done { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }

    fn is_full(&self) -> bool {
        self.query.max_count.is_some_and(|most| self.results >= most)
    }

    /// Also starts the input over if `found` is better than what was reported of it.
    fn is_among_best(&mut self, found: &Found) -> bool {
        let (Some(Keep::Best), Some(cost)) = (self.query.keeps(), found.cost) else { return true };
        if cost < self.level && cost <= self.best.fetch_min(cost, Relaxed) {
            (self.level, self.results, self.shown_to, self.after_left) = (cost, 0, None, 0);
            (self.outcome.selected, self.outcome.hits) = (0, 0);
            self.sink.restart(cost);
        }
        cost == self.level
    }

    /// Shows the lines of `gap` that are due as context, and returns where they end.
    fn show_after(&mut self, current: &mut Current, gap: Range<usize>) -> ControlFlow<(), usize> {
        let mut at = gap.start;
        while self.after_left > 0 && at < gap.end {
            let line = at..lines::end(&current.text[..gap.end], at);
            (at, self.after_left) = (line.end, self.after_left - 1);
            let passage = self.passage(current, line, Role::Context);
            self.show_context(current, passage)?;
        }
        ControlFlow::Continue(at)
    }

    fn show_before(&mut self, current: &mut Current, end: usize) -> ControlFlow<()> {
        let (offset, shown_to) = (self.outcome.bytes, self.shown_to.unwrap_or(0));
        let floor = shown_to.saturating_sub(offset) as usize;
        let (start, count) = last_lines(&current.text[floor..end], self.query.context.before);
        let history = std::mem::take(&mut self.history);
        let earlier =
            history.last(self.query.context.before - count, offset.saturating_sub(shown_to));
        let first_number = self.first_line.saturating_sub(lines::count(earlier));
        let flow = (first_number..).zip(lines::within(earlier, 0..earlier.len())).try_for_each(
            |(line_number, line)| {
                let offset = offset - (earlier.len() - line.start) as u64;
                let passage = self.passage(current, 0..0, Role::Context);
                let form = if self.guesser.has_guessed() { Form::Recoded } else { passage.form };
                let text = &earlier[line];
                self.show_context(current, Passage { text, line_number, offset, form, ..passage })
            },
        );
        self.history = history;
        flow?;
        lines::within(current.text, floor + start..end).try_for_each(|line| {
            let passage = self.passage(current, line, Role::Context);
            self.show_context(current, passage)
        })
    }

    fn show_context(&mut self, current: &mut Current, passage: Passage) -> ControlFlow<()> {
        let mut hits = Vec::new();
        // When the search is inverted, it is the context that has the hits.
        if self.query.is_inverted {
            current.sifter.add_hits(passage.text, &mut (0..0).into(), &mut hits);
        }
        self.show(Passage { hits: &hits, ..passage })
    }

    fn passage<'c>(
        &self,
        current: &mut Current<'c, '_>,
        span: Range<usize>,
        role: Role,
    ) -> Passage<'c> {
        let numbered = self.query.needs.line_numbers;
        let ends = if numbered { current.counter.ends_before(current.text, span.start) } else { 0 };
        Passage {
            role,
            line_number: self.first_line + ends,
            offset: self.outcome.bytes + span.start as u64,
            cost: None,
            hits: &[],
            follows_gap: false,
            binary_offset: None,
            form: if overlaps(current.recoded, &span) { Form::Recoded } else { self.orders.form },
            text: &current.text[span],
        }
    }

    fn show(&mut self, mut passage: Passage) -> ControlFlow<()> {
        let end = passage.offset + passage.text.len() as u64;
        if self.orders.binary == Binary::MarkIfMet && self.outcome.binary_offset.is_none() {
            let nul = memchr::memchr(0, passage.text);
            self.outcome.binary_offset = nul.map(|at| passage.offset + at as u64);
        }
        passage.binary_offset = self.outcome.binary_offset.filter(|_| self.is_binary_up_to(end));
        passage.follows_gap = self.shown_to.replace(end).is_some_and(|to| to < passage.offset);
        let flow = self.sink.passage(&passage);
        // Something better may yet come.
        if self.level > 0 { ControlFlow::Continue(()) } else { flow }
    }
}

fn overlaps(sorted: &[Range<usize>], span: &Range<usize>) -> bool {
    let later = sorted.partition_point(|range| range.end <= span.start);
    sorted.get(later).is_some_and(|range| range.start < span.end)
}
