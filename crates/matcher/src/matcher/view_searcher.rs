//! Searches text under one list of readings.
//!
//! The steps are to rewrite the text, scan it, verify the candidates, choose the hits, and map
//! their spans back to the stored text.

use std::ops::{ControlFlow, Range};
use std::sync::Arc;

use super::compiled::Compiled;
use super::excerpt::LineExcerpt;
use super::finder::{Finder, Line, Script, Wanted, Window};
use super::memo::{Memo, MemoQuery};
use super::prefilter::Prefilter;
use crate::cancel::Cancel;
use crate::edit::Cost;
use crate::edit::costs::UNBOUNDED;
use crate::hits::{
    AsRead, Chooser, Direction, Hit, HitInternals, Region, SpanBorder, Spans, Sweep, Tracer,
    Verifier,
};
use crate::pattern::{PatternId, WordBorders};
use crate::text::chars::Side;
use crate::text::reading::{Rewriter, TextView};
use crate::text::{lines, words};

/// The distance in bytes up to which regions are merged when hits are only visited. Verifying the
/// text between them avoids storing a region for each hit of a long line.
const COUNTING_SLACK: usize = 512;

/// Which hits of a line are wanted, and in how much detail.
#[derive(Clone, Copy)]
pub struct HitQuery<'a> {
    /// The part of the line that holds all its matching spans, as [`Line::window`] gives it.
    pub window: Window,
    /// The highest cost of a hit, whatever the budgets of the patterns.
    pub ceiling: Cost,
    /// The patterns to search for, as if the list had no others, or `None` for all of them.
    pub patterns: Option<&'a [PatternId]>,
    /// Whether [`Hit::edits`] must work. Otherwise the hits report no edits.
    pub with_edits: bool,
    /// Whether each hit must record its spelling after the readings, for [`HitInternals::in_word`].
    pub with_readings: bool,
}

impl HitQuery<'_> {
    /// The query for all the hits of a whole line, with only their spans, costs and patterns.
    pub const SPANS: Self = Self {
        window: Window::WHOLE,
        ceiling: Cost::MAX,
        patterns: None,
        with_edits: false,
        with_readings: false,
    };
}

/// One thread's search of text under one list of readings. The rewritten text is called a [`TextView`].
///
/// The methods that take a `line` expect it without its terminator.
pub struct ViewSearcher {
    /// A rewriter with all the readings.
    for_lines: Rewriter,
    /// A rewriter with only the readings that are fast enough to run on a whole buffer.
    for_buffers: Rewriter,
    /// The filter that stands in for the readings that `for_buffers` lacks, if there are any.
    prefilter: Option<Box<Prefilter>>,
    excerpt: Option<Box<LineExcerpt>>,
    /// Whether the last buffer had to be rewritten, in which case the next probably has to be too.
    expects_rewriting: bool,
    /// The rule for the borders of words, or `None` if the verifier need not be told them.
    borders: Option<WordBorders>,
    /// The value of [`Compiled::twins`].
    twins: Arc<[(PatternId, PatternId)]>,
    finder: Finder,
    chooser: Chooser,
    tracer: Tracer,
    memo: Memo,
}

impl ViewSearcher {
    pub fn new(compiled: &Compiled, cancel: &Cancel) -> Self {
        let set = compiled.instruction_set;
        let mut finder = Finder::new(&compiled.patterns, &compiled.filter, set);
        finder.verifier.cancel = cancel.clone();
        let prefilter = compiled
            .projected
            .as_ref()
            .map(|projected| Prefilter::new(projected, set, cancel).into());
        Self {
            for_lines: Rewriter::new(compiled.readings.clone()),
            for_buffers: Rewriter::new(compiled.readings.for_buffers()),
            prefilter,
            excerpt: LineExcerpt::new(compiled),
            expects_rewriting: false,
            borders: if compiled.needs_borders() {
                Some(compiled.options.word_borders)
            } else {
                None
            },
            twins: Arc::clone(&compiled.twins),
            finder,
            chooser: Chooser::default(),
            tracer: Tracer::default(),
            memo: Memo::default(),
        }
    }

    /// Returns messages that describe the choices of kernel made since the last call.
    pub fn take_kernel_messages(&mut self) -> Vec<String> {
        let finder = match &mut self.prefilter {
            Some(prefilter) => &mut prefilter.finder,
            None => &mut self.finder,
        };
        let skimming = self.excerpt.as_mut().and_then(|excerpt| excerpt.take_kernel_messages());
        skimming.into_iter().chain(finder.scanner.take_kernel_messages()).collect()
    }

    /// Returns whether to scan a buffer before rewriting it. The result of that scan stands if the
    /// buffer turns out to be ASCII, or the readings leave it unchanged.
    fn reads_most_text_as_stored(&self) -> bool {
        !self.for_lines.changes_ascii() && !self.expects_rewriting && self.borders.is_none()
    }

    /// Returns whether [`find_lines`](Self::find_lines) may report lines that do not match, which
    /// the caller must then verify.
    pub fn has_false_positives(&self) -> bool {
        self.prefilter.is_some() || self.borders.is_some()
    }

    /// Replaces the contents of `found` with the lines of `text` that may match, in order. Returns
    /// whether the text is ASCII.
    pub fn find_lines(&mut self, text: &[u8], wanted: Wanted, found: &mut Vec<Line>) -> Script {
        match self.find_in_excerpt(text, wanted, found) {
            Some(script) => script,
            None => self.find_in_all(text, wanted, found),
        }
    }

    /// Finds the lines by searching an excerpt of `text`. Returns `None`, leaving `found` as it is,
    /// if no excerpt is made.
    fn find_in_excerpt(
        &mut self,
        text: &[u8],
        wanted: Wanted,
        found: &mut Vec<Line>,
    ) -> Option<Script> {
        let mut excerpt = self.excerpt.take()?;
        let mut script = None;
        if let Some(lines) = excerpt.of(text) {
            self.find_in_all(lines, wanted, found);
            excerpt.restore(found);
            script = Some(Script::Other);
        }
        self.excerpt = Some(excerpt);
        script
    }

    /// Finds the lines by searching all of `text`, which is rewritten first if necessary.
    fn find_in_all(&mut self, text: &[u8], wanted: Wanted, found: &mut Vec<Line>) -> Script {
        found.clear();
        self.finder.verifier.borders.clear();
        let wanted = if self.has_false_positives() { Wanted::All } else { wanted };
        let is_scanned = self.reads_most_text_as_stored();
        if is_scanned && self.finder.find_lines(text, wanted, found) == Script::Ascii {
            return Script::Ascii;
        }
        let view = self.for_buffers.rewrite(text);
        let script = if view.is_ascii() { Script::Ascii } else { Script::Other };
        self.expects_rewriting = !view.is_stored();
        let scanned = match &mut self.prefilter {
            None if view.is_stored() && is_scanned => return script,
            None if view.is_stored() => return self.finder.find_lines(text, wanted, found),
            None => {
                found.clear();
                self.finder.find_lines(view.text(), wanted, found);
                view.text()
            }
            Some(prefilter) => prefilter.find_lines(view.text(), found),
        };
        // A last line without a terminator leaves no trace if all its bytes are removed. The finder
        // has then not seen it, so it is tested separately below.
        let is_last_line_gone =
            !text.ends_with(b"\n") && scanned.last().is_none_or(|&end| end == b'\n');
        for line in &mut *found {
            let last_byte = view.stored_span(line.span.end - 1..line.span.end).end - 1;
            *line = lines::around(text, last_byte).into();
        }
        let last = if is_last_line_gone { &text[lines::start(text, text.len())..] } else { &[] };
        if !last.is_empty() && (self.has_false_positives() || self.is_match(last)) {
            found.push((text.len() - last.len()..text.len()).into());
        }
        script
    }

    /// Works like [`find_lines`](Self::find_lines), for a text that may change during the call.
    /// Returns `None` if the text may need rewriting, for which the caller has to copy it first.
    pub fn find_lines_in_place(
        &mut self,
        text: &[u8],
        wanted: Wanted,
        found: &mut Vec<Line>,
    ) -> Option<Script> {
        if let Some(script) = self.find_in_excerpt(text, wanted, found) {
            return Some(script);
        }
        if !self.reads_most_text_as_stored() {
            return None;
        }
        found.clear();
        self.finder.is_volatile = true;
        let script = self.finder.find_lines(text, wanted, found);
        self.finder.is_volatile = false;
        self.expects_rewriting = script != Script::Ascii && self.for_buffers.may_change(text);
        if self.expects_rewriting { None } else { Some(script) }
    }

    /// Appends ranges of `text` such that every span that matches lies in one of them. The whole
    /// text is taken as one line. The ranges are in no particular order, and may overlap.
    pub fn find_stretches(&mut self, text: &[u8], stretches: &mut Vec<Range<usize>>) {
        let first = stretches.len();
        let view = self.for_buffers.rewrite(text);
        match &mut self.prefilter {
            Some(prefilter) => prefilter.find_stretches(view.text(), stretches),
            None => stretches.push(0..view.text().len()),
        }
        for span in &mut stretches[first..] {
            *span = view.stored_span(span.clone());
        }
    }

    /// Returns an offset in `text` after which at least `count` characters remain once the readings
    /// have rewritten it. Returns `None` if the text may be too short, or there is no prefilter.
    pub fn before_end(&mut self, text: &[u8], count: usize) -> Option<usize> {
        let view = self.for_buffers.rewrite(text);
        let at = self.prefilter.as_mut()?.before_end(view.text(), count)?;
        Some(view.stored_span(at..at + 1).start)
    }

    /// Returns `text` as the readings rewrite it.
    pub fn read<'a>(&'a mut self, text: &'a [u8]) -> TextView<'a> {
        self.for_lines.rewrite(text)
    }

    /// Returns whether `line` matches.
    pub fn is_match(&mut self, line: &[u8]) -> bool {
        self.cheapest(line, Window::WHOLE, UNBOUNDED).is_some()
    }

    /// Returns the lowest cost of a span of `line`, or `None` if the line does not match.
    pub fn cost(&mut self, line: &[u8], window: Window) -> Option<Cost> {
        self.cheapest(line, window, 0)
    }

    /// Works like [`cost`](Self::cost), but stops at the first span that costs at most `enough` and
    /// returns the cost of that span.
    fn cheapest(&mut self, line: &[u8], window: Window, enough: Cost) -> Option<Cost> {
        let view = self.for_lines.rewrite(line);
        set_borders(&mut self.finder.verifier, view, self.borders);
        self.finder.find_regions(view.text(), window);
        cheapest_in(&mut self.finder.verifier, view.text(), &self.finder.regions, enough)
    }

    /// Appends each pattern that matches `line` with its lowest cost there. A pattern that repeats
    /// an earlier one comes right after it, so the result need not be sorted.
    pub fn cost_of_each(&mut self, line: &[u8], costs: &mut Vec<(PatternId, Cost)>) {
        let view = self.for_lines.rewrite(line);
        set_borders(&mut self.finder.verifier, view, self.borders);
        self.finder.find_regions(view.text(), Window::WHOLE);
        for regions in self.finder.regions.chunk_by(|a, b| a.pattern == b.pattern) {
            let id = regions[0].pattern;
            let verifier = &mut self.finder.verifier;
            let Some(cost) = cheapest_in(verifier, view.text(), regions, 0) else { continue };
            let later = &self.twins[self.twins.partition_point(|&(first, _)| first < id)..];
            let twins = later.iter().take_while(|&&(first, _)| first == id);
            costs.push((id, cost));
            costs.extend(twins.map(|&(_, twin)| (twin, cost)));
        }
    }

    /// Appends the hits of `line` from left to right, with offsets into the stored line.
    pub fn hits(&mut self, line: &[u8], query: HitQuery, hits: &mut Vec<Hit>) {
        let HitQuery { window, ceiling, patterns, with_edits, with_readings } = query;
        let first = hits.len();
        let view = self.for_lines.rewrite(line);
        let line = view.text();
        // A pattern that repeats an earlier one is never searched for. Its twin stands in for it,
        // and the hits are relabelled below.
        let stand_in = |&id: &PatternId| self.finder.verifier.pattern(id).twin.unwrap_or(id);
        let stand_ins: Option<Vec<_>> = patterns.map(|ids| ids.iter().map(stand_in).collect());
        let mut find = |hits: &mut Vec<Hit>| {
            set_borders(&mut self.finder.verifier, view, self.borders);
            match &stand_ins {
                Some(only) => self.finder.find_regions_of(line, window, only),
                None => self.finder.find_regions(line, window),
            }
            let Finder { verifier, regions, .. } = &mut self.finder;
            self.chooser.select(verifier, line, regions, ceiling, hits);
            for hit in &mut hits[first..] {
                let pattern = verifier.pattern(hit.pattern);
                if with_edits && pattern.costs.max_edits(hit.cost) != Some(0) {
                    let traceback =
                        self.tracer.traceback(hit.pattern, pattern, line, hit.span(), hit.cost);
                    hit.traceback = Some(traceback);
                }
            }
        };
        if self.borders.is_some() || patterns.is_some() {
            find(hits);
        } else {
            self.memo.hits(
                line,
                window.within(line),
                MemoQuery { ceiling, with_edits },
                hits,
                find,
            );
        }
        if let (Some(asked), Some(stand_ins)) = (patterns, stand_ins) {
            for hit in &mut hits[first..] {
                if let Some(place) = stand_ins.iter().position(|&id| id == hit.pattern) {
                    hit.pattern = asked[place];
                }
            }
        }
        if view.is_stored() {
            return;
        }
        let mut floor = 0;
        for mut hit in hits.split_off(first) {
            if with_readings {
                let word = view.word_around(hit.span());
                let within = hit.start - word.start..hit.end - word.start;
                hit.as_read = Some(Arc::new(AsRead { word: line[word].into(), hit: within }));
            }
            hit.relocate(floor, |span| view.stored_span(span));
            floor = hit.end;
            if hit.start < hit.end {
                hits.push(hit);
            }
        }
    }

    /// Calls `visit` with the span of each hit of `line`, in no particular order, without
    /// collecting the hits. Two spans may share a stored character. The query must be for all
    /// patterns.
    pub fn visit_spans(
        &mut self,
        line: &[u8],
        query: HitQuery,
        visit: &mut dyn FnMut(Range<usize>),
    ) {
        debug_assert!(query.patterns.is_none());
        let view = self.for_lines.rewrite(line);
        set_borders(&mut self.finder.verifier, view, self.borders);
        let slack = if self.finder.scanner.is_indexed() { 0 } else { COUNTING_SLACK };
        self.finder.find_regions_apart(view.text(), query.window, slack);
        let Finder { verifier, regions, .. } = &mut self.finder;
        self.chooser.for_each(verifier, view.text(), regions, query.ceiling, |hit| {
            visit(view.stored_span(hit.span()))
        });
    }
}

/// Tells the verifier where the words of `view` start and end under the rule `borders`. It does
/// nothing if there is no rule.
#[inline]
fn set_borders(verifier: &mut Verifier, view: TextView, borders: Option<WordBorders>) {
    let Some(borders) = borders else { return };
    let border_at = |at: usize| {
        let (text, start, end) = view.among_words(at);
        match borders {
            WordBorders::OfRegexes => SpanBorder {
                may_start: !Side::before(text, start).is_word(),
                may_end: !Side::after(text, end).is_word(),
            },
            WordBorders::OfNames => SpanBorder {
                may_start: words::may_start_in_name(text, start),
                may_end: words::may_end_in_name(text, end),
            },
        }
    };
    verifier.borders.clear();
    verifier.borders.extend((0..=view.text().len()).map(border_at));
}

/// Returns the lowest cost of a span in `regions`, or `None` if no span matches. It stops early at
/// the first span that costs at most `enough`.
fn cheapest_in(
    verifier: &mut Verifier,
    line: &[u8],
    regions: &[Region],
    enough: Cost,
) -> Option<Cost> {
    let mut best: Option<Cost> = None;
    for region in regions {
        let budget = verifier.pattern(region.pattern).budget;
        let limit = match best {
            Some(best) => budget.min(best - 1),
            None => budget.min(UNBOUNDED),
        };
        let sweep = Sweep::new(line, region.range.clone(), Direction::Forward, Spans::All, limit);
        let flow = verifier.sweep(region.pattern, sweep, |_, cost| {
            best = Some(cost.min(best.unwrap_or(cost)));
            if cost <= enough { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        });
        if flow.is_break() {
            break;
        }
    }
    best
}
