//! One thread's search: rewrite, scan, verify, select.

use std::ops::{ControlFlow, Range};

use super::compiled::Compiled;
use super::finder::{Finder, Line, Script, Wanted, Window};
use super::memo::{Memo, Question};
use super::prefilter::Prefilter;
use crate::cancel::Cancel;
use crate::edit::Cost;
use crate::edit::costs::UNBOUNDED;
use crate::hits::{Border, Direction, Hit, Region, Selector, Spans, Sweep, Tracer, Verifier};
use crate::text::chars::Side;
use crate::text::lines;
use crate::text::reading::{Rewriter, View};

/// The hits of a line of more bytes than this are counted without being held,
const LONG_LINE: usize = 64 << 10;
/// and the text between two that are this near is verified too, so as not to hold a region for each.
const COUNTING_SLACK: usize = 512;

/// Which hits of a line are wanted.
#[derive(Clone, Copy)]
pub struct HitQuery {
    pub window: Window,
    pub ceiling: Cost,
    /// As if the list had only these two, which may be the same.
    pub patterns: Option<[u32; 2]>,
    pub with_edits: bool,
}

impl HitQuery {
    pub const SPANS: Self =
        Self { window: Window::WHOLE, ceiling: Cost::MAX, patterns: None, with_edits: false };
}

pub struct Searcher {
    /// All the readings, and those that are cheap enough for a whole buffer.
    for_lines: Rewriter,
    for_buffers: Rewriter,
    /// Stands in for the other readings.
    prefilter: Option<Box<Prefilter>>,
    /// Whether the last buffer had to be rewritten, so that the next one probably has too.
    expects_rewriting: bool,
    has_hidden_words: bool,
    finder: Finder,
    selector: Selector,
    tracer: Tracer,
    memo: Memo,
}

impl Searcher {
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
            expects_rewriting: false,
            has_hidden_words: compiled.has_hidden_words(),
            finder,
            selector: Selector::default(),
            tracer: Tracer::default(),
            memo: Memo::default(),
        }
    }

    /// What is new about the choice of kernel, in words.
    pub fn take_log(&mut self) -> Vec<String> {
        match &mut self.prefilter {
            Some(prefilter) => prefilter.finder.scanner.take_log(),
            None => self.finder.scanner.take_log(),
        }
    }

    fn reads_most_text_as_stored(&self) -> bool {
        !self.for_lines.changes_ascii() && !self.expects_rewriting
    }

    /// Replaces `found` with the lines of `text` that match, in order.
    pub fn find_lines(&mut self, text: &[u8], wanted: Wanted, found: &mut Vec<Line>) -> Script {
        found.clear();
        self.finder.verifier.borders.clear();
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
        if self.prefilter.is_some() {
            let mut is_enough = false;
            found.retain(|line| {
                let is_match =
                    !is_enough && self.is_match(lines::content(&text[line.span.clone()]));
                is_enough |= is_match && wanted == Wanted::Any;
                is_match
            });
        }
        if is_last_line_gone {
            let last = lines::start(text, text.len())..text.len();
            found.extend(
                (!last.is_empty() && self.is_match(&text[last.clone()])).then(|| last.into()),
            );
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
        let (first, view) = (stretches.len(), self.for_buffers.rewrite(text));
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
        show_borders(&mut self.finder.verifier, view, self.has_hidden_words);
        self.finder.find_regions(view.text(), window);
        cheapest_in(&mut self.finder.verifier, view.text(), &self.finder.regions, enough)
    }

    /// Appends each pattern that matches `line`, which has no terminator, with its cost there.
    pub fn cost_of_each(&mut self, line: &[u8], costs: &mut Vec<(u32, Cost)>) {
        let view = self.for_lines.rewrite(line);
        show_borders(&mut self.finder.verifier, view, self.has_hidden_words);
        self.finder.find_regions(view.text(), Window::WHOLE);
        for regions in self.finder.regions.chunk_by(|a, b| a.pattern == b.pattern) {
            let cost = cheapest_in(&mut self.finder.verifier, view.text(), regions, 0);
            costs.extend(cost.map(|cost| (regions[0].pattern, cost)));
        }
    }

    /// Appends the hits of `line`, which has no terminator.
    pub fn hits(&mut self, line: &[u8], query: HitQuery, hits: &mut Vec<Hit>) {
        let HitQuery { window, ceiling, patterns, with_edits } = query;
        let (view, first) = (self.for_lines.rewrite(line), hits.len());
        let line = view.text();
        let mut find = |hits: &mut Vec<Hit>| {
            show_borders(&mut self.finder.verifier, view, self.has_hidden_words);
            self.finder.find_regions(line, window);
            let Finder { verifier, regions, .. } = &mut self.finder;
            patterns.inspect(|only| regions.retain(|region| only.contains(&region.pattern)));
            self.selector.select(verifier, line, regions, ceiling, hits);
            for hit in &mut hits[first..] {
                let (index, pattern) = (hit.pattern, verifier.pattern(hit.pattern));
                if with_edits && pattern.costs.most_edits(hit.cost) != Some(0) {
                    let traceback =
                        self.tracer.traceback(index, pattern, line, hit.span(), hit.cost);
                    hit.traceback = Some(traceback);
                }
            }
        };
        if self.has_hidden_words || patterns.is_some() {
            find(hits);
        } else {
            self.memo.hits(line, window.within(line), Question { ceiling, with_edits }, hits, find);
        }
        if !view.is_stored() {
            let (mut floor, mut found) = (0, hits.split_off(first));
            for hit in &mut found {
                hit.relocate(floor, |span| view.stored_span(span));
                floor = hit.end;
            }
            hits.extend(found.into_iter().filter(|hit| hit.start < hit.end));
        }
    }

    /// The number of those hits. Only for a short line do they pass through `scratch`.
    pub fn count_hits(&mut self, line: &[u8], query: HitQuery, scratch: &mut Vec<Hit>) -> u64 {
        if line.len() > LONG_LINE
            && query.patterns.is_none()
            && let view = self.for_lines.rewrite(line)
            && view.is_stored()
        {
            show_borders(&mut self.finder.verifier, view, self.has_hidden_words);
            let slack = if self.finder.scanner.is_indexed() { 0 } else { COUNTING_SLACK };
            self.finder.find_regions_apart(line, query.window, slack);
            let Finder { verifier, regions, .. } = &mut self.finder;
            return self.selector.count(verifier, line, regions, query.ceiling);
        }
        let first = scratch.len();
        self.hits(line, query, scratch);
        scratch.drain(first..).len() as u64
    }
}

/// Tells the verifier where the words of the line end, if its reading hides that.
#[inline]
fn show_borders(verifier: &mut Verifier, view: View, has_hidden_words: bool) {
    if has_hidden_words {
        let border = |(before, after): (Side, Side)| Border {
            may_start: !before.is_word(),
            may_end: !after.is_word(),
        };
        verifier.borders.clear();
        verifier.borders.extend((0..=view.text().len()).map(|at| border(view.sides(at))));
    }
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
