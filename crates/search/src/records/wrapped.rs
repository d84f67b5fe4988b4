//! Wrapped text, in which a hit may run across line ends.
//!
//! The text is searched as if it were one line. Rewriting all of it into that form would be slow,
//! so a quick scan that ignores white space first finds the *stretches* of lines that may match,
//! and only those are rewritten.

use std::ops::Range;

use neargrep_input::{Cutter, Error};
use neargrep_matcher::cancel::Cancel;
use neargrep_matcher::edit::Cost;
use neargrep_matcher::hits::{Hit, merge_by_lowest_cost};
use neargrep_matcher::matcher::{Compiled, HitQuery, Script, Searcher, Window, keep_lowest};
use neargrep_matcher::pattern::PatternId;
use neargrep_matcher::text::lines;
use neargrep_matcher::text::reading::Join;

use super::backoff::Backoff;
use super::findings::{Findings, FoundRecord};
use super::kind::{CutterOptions, FindRequest, RecordKind, RecordSearcher, script_of};

/// The least size of a chunk, in bytes, when each pattern is searched for on its own with no
/// budget.
///
/// In such a search it is slow to find a cut that no pattern's hits cross. A large chunk is also
/// more likely to hold a close match for each pattern, which ends the search for that pattern.
const UNBOUNDED_LIST_CHUNK: usize = 4 << 20;

/// The length in characters that is assumed for the longest match of a pattern that has no such
/// limit. A longer hit may be split by the end of a chunk.
const UNBOUNDED_REACH: usize = 4096;

/// The kind of record for wrapped text that has no borders. What is selected is the lines that a
/// hit touches.
pub struct WrappedText {
    /// The number of bytes besides white space that are found on each side of a possible hit, for a
    /// searcher that moves the ends of hits.
    pub margin: usize,
}

impl RecordKind for WrappedText {
    fn adapt(&self, patterns: &Compiled) -> Result<Compiled, Error> {
        Ok(patterns.with(|options| options.reading.join = Some(Join::Space))?)
    }

    fn searcher(&self, patterns: &Compiled, cancel: &Cancel) -> Box<dyn RecordSearcher> {
        Box::new(WrappedSearcher { margin: self.margin, ..WrappedSearcher::new(patterns, cancel) })
    }

    fn cutter(&self, patterns: &Compiled, cutting: &CutterOptions) -> Box<dyn Cutter> {
        let cutter = WrappedCutter {
            patterns: patterns.clone(),
            is_per_pattern: cutting.is_per_pattern,
            cancel: cutting.cancel.clone(),
            margin: self.margin,
            searcher: None,
        };
        let is_slow = cutting.is_per_pattern && cutting.is_unbounded;
        let min_len = if is_slow { UNBOUNDED_LIST_CHUNK } else { 0 };
        Backoff::boxed_with_min_len(min_len, cutter, cutting.line_limit)
    }
}

/// A searcher that matches the patterns against a text as if the text were one line.
///
/// A line end may split a word, and a hyphen there may or may not belong to the word. So the text
/// is searched once for each way of joining its lines.
pub struct WrappedSearcher {
    patterns: Compiled,
    cancel: Cancel,
    /// One searcher for each way of joining lines. The first reads every line end as a space, and
    /// the other two are created when they are first needed.
    searchers: Vec<Searcher>,
    /// See [`WrappedText::margin`].
    margin: usize,
}

impl WrappedSearcher {
    pub fn new(patterns: &Compiled, cancel: &Cancel) -> Self {
        let searchers = vec![Searcher::new(patterns, cancel)];
        Self { patterns: patterns.clone(), cancel: cancel.clone(), searchers, margin: 0 }
    }

    /// Returns the searchers that have to be tried on `text`. ASCII text without a hyphen reads the
    /// same in all of them, so the first is enough for it.
    fn searchers_for(&mut self, text: &[u8]) -> &mut [Searcher] {
        let may_split_word = !text.is_ascii() || text.contains(&b'-');
        if !may_split_word {
            return &mut self.searchers[..1];
        }
        if self.searchers.len() == 1 {
            let new_searcher = |join| Searcher::new(&self.patterns.joining(join), &self.cancel);
            self.searchers.extend([Join::DropHyphen, Join::KeepHyphen].map(new_searcher));
        }
        &mut self.searchers
    }

    /// Returns ranges of whole lines of `text`, outside which nothing matches. The ranges are in
    /// order and do not overlap.
    fn stretches(&mut self, text: &[u8]) -> Vec<Range<usize>> {
        let mut parts = Vec::new();
        let mut stretches = Vec::<Range<usize>>::new();
        self.searchers[0].find_stretches(text, &mut parts);
        parts.sort_unstable_by_key(|part| part.start);
        for part in parts {
            let Range { start, end } = widened(text, part, self.margin);
            match stretches.last_mut() {
                Some(last) if end < last.end => {}
                Some(last) if start < last.end => last.end = lines::end(text, end),
                _ => stretches.push(lines::start(text, start)..lines::end(text, end)),
            }
        }
        stretches
    }

    /// Returns a flag for each offset in `text`, which is set if a hit lies on both sides of that
    /// offset. With `is_per_pattern` set, the hits of each pattern are chosen separately and all
    /// count.
    fn crossed_line_starts(&mut self, text: &[u8], is_per_pattern: bool) -> Vec<bool> {
        let mut is_crossed = vec![false; text.len() + 1];
        let mut hits = Vec::new();
        let mut costs = Vec::new();
        for stretch in self.stretches(text) {
            let part = &text[stretch.clone()];
            if is_per_pattern {
                self.cost_of_each(part, &mut costs);
            } else {
                self.hits(part, HitQuery::SPANS, &mut hits);
            }
            for (pattern, _) in costs.drain(..) {
                let query = HitQuery { patterns: Some(&[pattern]), ..HitQuery::SPANS };
                self.hits(part, query, &mut hits);
            }
            for hit in hits.drain(..) {
                is_crossed[stretch.start + hit.span().start + 1..stretch.start + hit.span().end]
                    .fill(true);
            }
        }
        is_crossed
    }
}

/// Returns the range `span` of `text` with `margin` more bytes on each side, not counting white space.
pub fn widened(text: &[u8], span: Range<usize>, margin: usize) -> Range<usize> {
    let Some(skipped) = margin.checked_sub(1) else { return span };
    let counts = |&at: &usize| !text[at].is_ascii_whitespace();
    let start = (0..span.start).rev().filter(counts).nth(skipped).unwrap_or(0);
    start..(span.end..text.len()).filter(counts).nth(skipped).map_or(text.len(), |last| last + 1)
}

impl RecordSearcher for WrappedSearcher {
    fn find(
        &mut self,
        text: &[u8],
        request: FindRequest,
        findings: &mut Findings,
    ) -> Option<Script> {
        if request.is_volatile {
            return None;
        }
        findings.found.extend(self.stretches(text).into_iter().map(FoundRecord::from));
        Some(script_of(text))
    }

    fn is_match(&mut self, record: &[u8]) -> bool {
        self.searchers_for(record).iter_mut().any(|searcher| searcher.is_match(record))
    }

    fn cost(&mut self, record: &[u8], _: Window) -> Option<Cost> {
        let searchers = self.searchers_for(record).iter_mut();
        searchers.filter_map(|searcher| searcher.cost(record, Window::WHOLE)).min()
    }

    fn cost_of_each(&mut self, record: &[u8], costs: &mut Vec<(PatternId, Cost)>) {
        let first = costs.len();
        for searcher in self.searchers_for(record) {
            searcher.cost_of_each(record, costs);
        }
        keep_lowest(costs, first);
    }

    fn hits(&mut self, record: &[u8], query: HitQuery, hits: &mut Vec<Hit>) {
        let first = hits.len();
        let searchers = self.searchers_for(record);
        for searcher in &mut *searchers {
            searcher.hits(record, HitQuery { window: Window::WHOLE, ..query }, hits);
        }
        if searchers.len() > 1 {
            let all = hits.split_off(first);
            hits.extend(merge_by_lowest_cost(all));
        }
    }

    fn read(&mut self, text: &[u8]) -> Vec<u8> {
        self.searchers[0].read(text).text().into()
    }

    fn take_kernel_messages(&mut self) -> Vec<String> {
        self.searchers[0].take_kernel_messages()
    }
}

/// Cuts a chunk at a line end that no hit crosses, whatever text follows.
struct WrappedCutter {
    patterns: Compiled,
    is_per_pattern: bool,
    cancel: Cancel,
    margin: usize,
    /// The searcher is created for the first cut, so a file that fits in one chunk never pays for
    /// it.
    searcher: Option<WrappedSearcher>,
}

impl Cutter for WrappedCutter {
    fn cut(&mut self, text: &[u8], _: usize) -> usize {
        let searcher = self.searcher.get_or_insert_with(|| WrappedSearcher {
            margin: self.margin,
            ..WrappedSearcher::new(&self.patterns, &self.cancel)
        });
        let patterns = self.patterns.all_forms();
        let spans = patterns.clone().map(|pattern| pattern.longest_span());
        let reach = spans
            .map(|span| if span == usize::MAX { UNBOUNDED_REACH } else { span })
            .max()
            .unwrap_or(0)
            + self.margin;
        let text = &text[..lines::start(text, text.len())];
        // A safe cut lies outside every stretch, and at least one longest match before the end.
        // There is nearly always one close to the end, so the tail is tried before the whole text.
        let tail = lines::start(text, text.len().saturating_sub(16 * reach + 1024));
        for from in [tail, 0] {
            let part = &text[from..];
            let Some(last) = searcher.searchers[0].before_end(part, reach) else { continue };
            let mut cut = lines::start(part, last);
            for stretch in searcher.stretches(part).into_iter().rev() {
                if stretch.start < cut && cut < stretch.end {
                    cut = stretch.start;
                }
            }
            if from == 0 && cut > 0
                || searcher.searchers[0].before_end(&part[..cut], reach).is_some()
            {
                return from + cut;
            }
        }
        // The stretches are too dense to cut between them. But a later hit can only displace a hit
        // of higher cost, so far enough from the end the hits are final, and the cut need only
        // avoid those hits.
        let max_edits = patterns.filter_map(|pattern| pattern.max_edits()).max().unwrap_or(0);
        let margin = reach.saturating_mul(max_edits.saturating_add(2));
        let Some(last) = searcher.searchers[0].before_end(text, margin) else { return 0 };
        let is_crossed = searcher.crossed_line_starts(text, self.is_per_pattern);
        let mut line_ends =
            lines::backwards(&text[..lines::start(text, last)]).map(|line| line.end);
        line_ends.find(|&at| !is_crossed[at]).unwrap_or(0)
    }
}
