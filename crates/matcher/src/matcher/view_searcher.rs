//! The search of text that is read in one way: rewrite, scan, verify, choose the hits.

use std::ops::{ControlFlow, Range};
use std::sync::Arc;

use super::compiled::Compiled;
use super::excerpt::Excerpt;
use super::finder::{Finder, Line, Script, Wanted, Window};
use super::memo::{Memo, Question};
use super::prefilter::Prefilter;
use crate::cancel::Cancel;
use crate::edit::Cost;
use crate::edit::costs::UNBOUNDED;
use crate::hits::{
    AsRead, Border, Chooser, Direction, Hit, HitInternals, Region, Spans, Sweep, Tracer, Verifier,
};
use crate::pattern::{PatternId, WordBorders};
use crate::text::chars::Side;
use crate::text::reading::{Rewriter, View};
use crate::text::{lines, words};

/// When hits are not held, the text between two that are this near is verified too, so as not to hold
/// a region for each.
const COUNTING_SLACK: usize = 512;

/// Which hits of a line are wanted.
#[derive(Clone, Copy)]
pub struct HitQuery<'a> {
    pub window: Window,
    pub ceiling: Cost,
    /// As if the list had only these.
    pub patterns: Option<&'a [PatternId]>,
    pub with_edits: bool,
    /// Whether each is to tell how it was read.
    pub with_readings: bool,
}

impl HitQuery<'_> {
    pub const SPANS: Self = Self {
        window: Window::WHOLE,
        ceiling: Cost::MAX,
        patterns: None,
        with_edits: false,
        with_readings: false,
    };
}

pub struct ViewSearcher {
    /// All the readings, and those that are cheap enough for a whole buffer.
    for_lines: Rewriter,
    for_buffers: Rewriter,
    /// Stands in for the other readings.
    prefilter: Option<Box<Prefilter>>,
    excerpt: Option<Box<Excerpt>>,
    /// Whether the last buffer had to be rewritten, so that the next one probably has too.
    expects_rewriting: bool,
    /// Set if the verifier has to be told them.
    borders: Option<WordBorders>,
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
        let prefilter =
            compiled.projected.as_ref().map(|it| Prefilter::new(it, set, cancel).into());
        Self {
            for_lines: Rewriter::new(compiled.readings.clone()),
            for_buffers: Rewriter::new(compiled.readings.for_buffers()),
            prefilter,
            excerpt: Excerpt::new(compiled),
            expects_rewriting: false,
            borders: compiled.needs_borders().then_some(compiled.options.word_borders),
            twins: Arc::clone(&compiled.twins),
            finder,
            chooser: Chooser::default(),
            tracer: Tracer::default(),
            memo: Memo::default(),
        }
    }

    /// What is new about the choice of kernel, in words.
    pub fn take_log(&mut self) -> Vec<String> {
        let finder = self.prefilter.as_mut().map_or(&mut self.finder, |it| &mut it.finder);
        let skimming = self.excerpt.as_mut().and_then(|excerpt| excerpt.take_log());
        skimming.into_iter().chain(finder.scanner.take_log()).collect()
    }

    fn reads_most_text_as_stored(&self) -> bool {
        !self.for_lines.changes_ascii() && !self.expects_rewriting && self.borders.is_none()
    }

    /// Whether [`find_lines`](Self::find_lines) may give lines that do not match.
    pub fn finds_too_much(&self) -> bool {
        self.prefilter.is_some() || self.borders.is_some()
    }

    /// Replaces `found` with the lines of `text` that match, or may, in order.
    pub fn find_lines(&mut self, text: &[u8], wanted: Wanted, found: &mut Vec<Line>) -> Script {
        self.find_in_excerpt(text, wanted, found)
            .unwrap_or_else(|| self.find_in_all(text, wanted, found))
    }

    fn find_in_excerpt(
        &mut self,
        text: &[u8],
        wanted: Wanted,
        found: &mut Vec<Line>,
    ) -> Option<Script> {
        let mut excerpt = self.excerpt.take()?;
        let script = excerpt.of(text).map(|lines| self.find_in_all(lines, wanted, found));
        if script.is_some() {
            excerpt.restore(found);
        }
        self.excerpt = Some(excerpt);
        script.map(|_| Script::Other)
    }

    fn find_in_all(&mut self, text: &[u8], wanted: Wanted, found: &mut Vec<Line>) -> Script {
        found.clear();
        self.finder.verifier.borders.clear();
        let wanted = if self.finds_too_much() { Wanted::All } else { wanted };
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
        let is_last_line_gone =
            !text.ends_with(b"\n") && scanned.last().is_none_or(|&end| end == b'\n');
        for line in &mut *found {
            let last_byte = view.stored_span(line.span.end - 1..line.span.end).end - 1;
            *line = lines::around(text, last_byte).into();
        }
        let last = if is_last_line_gone { &text[lines::start(text, text.len())..] } else { &[] };
        if !last.is_empty() && (self.finds_too_much() || self.is_match(last)) {
            found.push((text.len() - last.len()..text.len()).into());
        }
        script
    }

    /// The same for a text that may change meanwhile. Returns `None` if it has to be copied first.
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
        (!self.expects_rewriting).then_some(script)
    }

    /// Appends parts of `text`, taken as one line, which between them hold every span that matches.
    /// They are in no order, and may overlap.
    pub fn find_stretches(&mut self, text: &[u8], stretches: &mut Vec<Range<usize>>) {
        let first = stretches.len();
        let view = self.for_buffers.rewrite(text);
        match &mut self.prefilter {
            Some(prefilter) => prefilter.find_stretches(view.text(), stretches),
            None => stretches.push(0..view.text().len()),
        }
        stretches[first..].iter_mut().for_each(|span| *span = view.stored_span(span.clone()));
    }

    /// An offset in `text` after which at least `count` characters are read, if it has so many.
    pub fn before_end(&mut self, text: &[u8], count: usize) -> Option<usize> {
        let view = self.for_buffers.rewrite(text);
        let at = self.prefilter.as_mut()?.before_end(view.text(), count)?;
        Some(view.stored_span(at..at + 1).start)
    }

    /// `text` as the patterns see it.
    pub fn read<'a>(&'a mut self, text: &'a [u8]) -> View<'a> {
        self.for_lines.rewrite(text)
    }

    /// Whether `line`, which has no terminator, matches.
    pub fn is_match(&mut self, line: &[u8]) -> bool {
        self.cheapest(line, Window::WHOLE, UNBOUNDED).is_some()
    }

    /// The cost of `line`, which has no terminator, if it matches.
    pub fn cost(&mut self, line: &[u8], window: Window) -> Option<Cost> {
        self.cheapest(line, window, 0)
    }

    /// The line's cost, or any cost of a span that is at most `enough`.
    fn cheapest(&mut self, line: &[u8], window: Window, enough: Cost) -> Option<Cost> {
        let view = self.for_lines.rewrite(line);
        show_borders(&mut self.finder.verifier, view, self.borders);
        self.finder.find_regions(view.text(), window);
        cheapest_in(&mut self.finder.verifier, view.text(), &self.finder.regions, enough)
    }

    /// Appends each pattern that matches `line`, which has no terminator, with its cost there.
    pub fn cost_of_each(&mut self, line: &[u8], costs: &mut Vec<(PatternId, Cost)>) {
        let view = self.for_lines.rewrite(line);
        show_borders(&mut self.finder.verifier, view, self.borders);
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

    /// Appends the hits of `line`, which has no terminator.
    pub fn hits(&mut self, line: &[u8], query: HitQuery, hits: &mut Vec<Hit>) {
        let HitQuery { window, ceiling, patterns, with_edits, with_readings } = query;
        let first = hits.len();
        let view = self.for_lines.rewrite(line);
        let line = view.text();
        let stand_in = |&id: &PatternId| self.finder.verifier.pattern(id).twin.unwrap_or(id);
        let stand_ins: Option<Vec<_>> = patterns.map(|ids| ids.iter().map(stand_in).collect());
        let mut find = |hits: &mut Vec<Hit>| {
            show_borders(&mut self.finder.verifier, view, self.borders);
            match &stand_ins {
                Some(only) => self.finder.find_regions_of(line, window, only),
                None => self.finder.find_regions(line, window),
            }
            let Finder { verifier, regions, .. } = &mut self.finder;
            self.chooser.select(verifier, line, regions, ceiling, hits);
            for hit in &mut hits[first..] {
                let pattern = verifier.pattern(hit.pattern);
                if with_edits && pattern.costs.most_edits(hit.cost) != Some(0) {
                    let traceback =
                        self.tracer.traceback(hit.pattern, pattern, line, hit.span(), hit.cost);
                    hit.traceback = Some(traceback);
                }
            }
        };
        if self.borders.is_some() || patterns.is_some() {
            find(hits);
        } else {
            self.memo.hits(line, window.within(line), Question { ceiling, with_edits }, hits, find);
        }
        if let Some((asked, stand_ins)) = patterns.zip(stand_ins) {
            for hit in &mut hits[first..] {
                let place = stand_ins.iter().position(|&id| id == hit.pattern);
                hit.pattern = place.map_or(hit.pattern, |place| asked[place]);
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

    /// Shows `visit` the spans of those hits without holding them, in no order. Two may share a character.
    pub fn visit_spans(
        &mut self,
        line: &[u8],
        query: HitQuery,
        visit: &mut dyn FnMut(Range<usize>),
    ) {
        debug_assert!(query.patterns.is_none());
        let view = self.for_lines.rewrite(line);
        show_borders(&mut self.finder.verifier, view, self.borders);
        let slack = if self.finder.scanner.is_indexed() { 0 } else { COUNTING_SLACK };
        self.finder.find_regions_apart(view.text(), query.window, slack);
        let Finder { verifier, regions, .. } = &mut self.finder;
        self.chooser.for_each(verifier, view.text(), regions, query.ceiling, |hit| {
            visit(view.stored_span(hit.span()))
        });
    }
}

/// Tells the verifier where the words of the line start and end, if it has to be told.
#[inline]
fn show_borders(verifier: &mut Verifier, view: View, borders: Option<WordBorders>) {
    let Some(borders) = borders else { return };
    let border_at = |at: usize| {
        let (text, start, end) = view.among_words(at);
        match borders {
            WordBorders::OfRegexes => Border {
                may_start: !Side::before(text, start).is_word(),
                may_end: !Side::after(text, end).is_word(),
            },
            WordBorders::OfNames => Border {
                may_start: words::may_start_in_name(text, start),
                may_end: words::may_end_in_name(text, end),
            },
        }
    };
    verifier.borders.clear();
    verifier.borders.extend((0..=view.text().len()).map(border_at));
}

/// The least cost of a span in `regions`, or any that is at most `enough`.
fn cheapest_in(
    verifier: &mut Verifier,
    line: &[u8],
    regions: &[Region],
    enough: Cost,
) -> Option<Cost> {
    let mut best: Option<Cost> = None;
    let _ = regions.iter().try_for_each(|region| {
        let budget = verifier.pattern(region.pattern).budget;
        let limit = budget.min(best.map_or(UNBOUNDED, |best| best - 1));
        let sweep = Sweep::new(line, region.range.clone(), Direction::Forward, Spans::All, limit);
        verifier.sweep(region.pattern, sweep, |_, cost| {
            best = Some(best.map_or(cost, |best| best.min(cost)));
            if cost <= enough { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        })
    });
    best
}
