//! Phrases that run across lines.
//!
//! The text is searched as one line. A quick scan that ignores white space finds the stretches that
//! may match, and only those are rewritten.

use std::ops::Range;

use neargrep_input::{Cutter, Error};
use neargrep_matcher::cancel::Cancel;
use neargrep_matcher::edit::Cost;
use neargrep_matcher::hits::{Hit, cheapest_apart};
use neargrep_matcher::matcher::{Compiled, HitQuery, Script, Searcher, Window, keep_lowest};
use neargrep_matcher::pattern::PatternId;
use neargrep_matcher::text::lines;
use neargrep_matcher::text::reading::Join;

use super::backoff::Backoff;
use super::findings::{Findings, Found};
use super::kind::{Cutting, RecordKind, RecordSearcher, Request, script_of};

/// Without a budget, a place that no pattern's hits cross is slow to find, and a large chunk is more
/// likely to hold each pattern's close match, which ends the search for it.
const UNBOUNDED_LIST_CHUNK: usize = 4 << 20;

/// A hit of a regex with no longest match is sure to be whole up to this many characters.
const UNBOUNDED_REACH: usize = 4096;

pub struct Wrapped;

impl RecordKind for Wrapped {
    fn adapt(&self, patterns: &Compiled) -> Result<Compiled, Error> {
        Ok(patterns.with(|options| options.reading.join = Some(Join::Space))?)
    }

    fn searcher(&self, patterns: &Compiled, cancel: &Cancel) -> Box<dyn RecordSearcher> {
        Box::new(Unwrapped::new(patterns, cancel))
    }

    fn cutter(&self, patterns: &Compiled, cutting: &Cutting) -> Box<dyn Cutter> {
        let cutter = BetweenPhrases {
            patterns: patterns.clone(),
            is_per_pattern: cutting.is_per_pattern,
            cancel: cutting.cancel.clone(),
            searcher: None,
        };
        let is_slow = cutting.is_per_pattern && cutting.is_unbounded;
        let least = if is_slow { UNBOUNDED_LIST_CHUNK } else { 0 };
        Backoff::boxed_from(least, cutter, cutting.line_limit)
    }
}

/// Shows the patterns a text as one line, in each way that its split words can be joined.
pub struct Unwrapped {
    patterns: Compiled,
    cancel: Cancel,
    /// The first has a space for every line end. The others are made when they are first needed.
    searchers: Vec<Searcher>,
}

impl Unwrapped {
    pub fn new(patterns: &Compiled, cancel: &Cancel) -> Self {
        let searchers = vec![Searcher::new(patterns, cancel)];
        Self { patterns: patterns.clone(), cancel: cancel.clone(), searchers }
    }

    /// The searchers that may read `text` differently.
    fn views(&mut self, text: &[u8]) -> &mut [Searcher] {
        let may_split_word = !text.is_ascii() || text.contains(&b'-');
        if !may_split_word {
            return &mut self.searchers[..1];
        }
        if self.searchers.len() == 1 {
            let view = |join| Searcher::new(&self.patterns.joining(join), &self.cancel);
            self.searchers.extend([Join::DropHyphen, Join::KeepHyphen].map(view));
        }
        &mut self.searchers
    }

    /// Whole lines of `text`, in order and apart, outside which no span matches.
    fn stretches(&mut self, text: &[u8]) -> Vec<Range<usize>> {
        let mut parts = Vec::new();
        let mut stretches = Vec::<Range<usize>>::new();
        self.searchers[0].find_stretches(text, &mut parts);
        parts.sort_unstable_by_key(|part| part.start);
        for Range { start, end } in parts {
            match stretches.last_mut() {
                Some(last) if end < last.end => {}
                Some(last) if start < last.end => last.end = lines::end(text, end),
                _ => stretches.push(lines::start(text, start)..lines::end(text, end)),
            }
        }
        stretches
    }

    /// For each byte of `text` that starts a line, whether a hit lies on both sides of it.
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

impl RecordSearcher for Unwrapped {
    fn find(&mut self, text: &[u8], request: Request, findings: &mut Findings) -> Option<Script> {
        if request.is_volatile {
            return None;
        }
        findings.found.extend(self.stretches(text).into_iter().map(Found::from));
        Some(script_of(text))
    }

    fn is_match(&mut self, record: &[u8]) -> bool {
        self.views(record).iter_mut().any(|searcher| searcher.is_match(record))
    }

    fn cost(&mut self, record: &[u8], _: Window) -> Option<Cost> {
        let views = self.views(record).iter_mut();
        views.filter_map(|searcher| searcher.cost(record, Window::WHOLE)).min()
    }

    fn cost_of_each(&mut self, record: &[u8], costs: &mut Vec<(PatternId, Cost)>) {
        let first = costs.len();
        for searcher in self.views(record) {
            searcher.cost_of_each(record, costs);
        }
        keep_lowest(costs, first);
    }

    fn hits(&mut self, record: &[u8], query: HitQuery, hits: &mut Vec<Hit>) {
        let first = hits.len();
        let views = self.views(record);
        for searcher in &mut *views {
            searcher.hits(record, HitQuery { window: Window::WHOLE, ..query }, hits);
        }
        if views.len() > 1 {
            let all = hits.split_off(first);
            hits.extend(cheapest_apart(all));
        }
    }

    fn read(&mut self, text: &[u8]) -> Vec<u8> {
        self.searchers[0].read(text).text().into()
    }

    fn take_log(&mut self) -> Vec<String> {
        self.searchers[0].take_log()
    }
}

/// Cuts at a line end that no hit crosses, whatever follows.
struct BetweenPhrases {
    patterns: Compiled,
    is_per_pattern: bool,
    cancel: Cancel,
    /// Made when first needed, which for a small file is never.
    searcher: Option<Unwrapped>,
}

impl Cutter for BetweenPhrases {
    fn cut(&mut self, text: &[u8], _: usize) -> usize {
        let searcher =
            self.searcher.get_or_insert_with(|| Unwrapped::new(&self.patterns, &self.cancel));
        let patterns = self.patterns.all_forms();
        let spans = patterns.clone().map(|pattern| pattern.longest_span());
        let reach = spans
            .map(|span| if span == usize::MAX { UNBOUNDED_REACH } else { span })
            .max()
            .unwrap_or(0);
        let text = &text[..lines::start(text, text.len())];
        // The end of the text nearly always has such a place, so that is tried first.
        let tail = lines::start(text, text.len().saturating_sub(16 * reach + 1024));
        for from in [tail, 0] {
            let part = &text[from..];
            let Some(last) = searcher.searchers[0].before_end(part, reach) else { continue };
            let mut cut = lines::start(part, last);
            for stretch in searcher.stretches(part).into_iter().rev() {
                cut = if stretch.start < cut && cut < stretch.end { stretch.start } else { cut };
            }
            if from == 0 && cut > 0
                || searcher.searchers[0].before_end(&part[..cut], reach).is_some()
            {
                return from + cut;
            }
        }
        // Matches are dense. A later hit can displace only a dearer one, so far enough from the end
        // the hits are final, and the cut need only avoid those.
        let most_edits = patterns.filter_map(|pattern| pattern.most_edits()).max().unwrap_or(0);
        let margin = reach.saturating_mul(most_edits.saturating_add(2));
        let Some(last) = searcher.searchers[0].before_end(text, margin) else { return 0 };
        let is_crossed = searcher.crossed_line_starts(text, self.is_per_pattern);
        let mut line_ends =
            lines::backwards(&text[..lines::start(text, last)]).map(|line| line.end);
        line_ends.find(|&at| !is_crossed[at]).unwrap_or(0)
    }
}
