//! Phrases that run across lines.
//!
//! The text is searched as one line, and a passage is the lines that hits tie together. A quick scan
//! that ignores white space finds the stretches that may match, and only those are rewritten.

use std::collections::BTreeMap;
use std::ops::Range;

use bstr::ByteSlice;

use super::cutters::Backoff;
use super::kind::{RecordKind, RecordSearcher, Request, keep_lowest, script_of};
use crate::cancel::Cancel;
use crate::edit::Cost;
use crate::hits::{Hit, cheapest_apart};
use crate::input::{Cutter, Error, ErrorKind};
use crate::matcher::{Compiled, HitQuery, Script, Searcher, Window};
use crate::pattern::PatternId;
use crate::pattern::{Boundary, Form};
use crate::search::options::Options;
use crate::search::selection::{Found, Selection};
use crate::text::lines;
use crate::text::reading::Join;

/// A hit of a regex with no longest match is sure to be whole up to this many characters.
const UNBOUNDED_REACH: usize = 4096;

pub struct Wrapped;

/// `patterns` for text whose lines are joined.
pub fn joined(patterns: &Compiled) -> Result<Compiled, Error> {
    Ok(patterns.with(|options| options.reading.join = Some(Join::Space))?)
}

impl RecordKind for Wrapped {
    fn adapt(&self, patterns: &Compiled) -> Result<Compiled, Error> {
        joined(patterns)
    }

    fn searcher(&self, patterns: &Compiled, cancel: &Cancel) -> Box<dyn RecordSearcher> {
        Box::new(Unwrapped::new(patterns, cancel, false))
    }

    fn cutter(&self, patterns: &Compiled, options: &Options) -> Box<dyn Cutter> {
        let (patterns, cancel) = (patterns.clone(), options.cancel.clone());
        Backoff::boxed(BetweenPhrases { patterns, cancel, searcher: None }, options.line_limit)
    }
}

/// Refuses what needs the ends of lines, which wrapped text outside records does not have.
pub fn check(patterns: &Compiled) -> Result<(), Error> {
    let has_anchor = |form: &Form| matches!(form, Form::Regex(expr) if expr.has_anchor());
    if patterns.options.boundary == Boundary::Line
        || patterns.patterns.iter().any(|it| has_anchor(&it.form))
    {
        let why = "wrapped text has no line ends for ^ and $ to match; use \\b, or search paragraphs (--paragraph)";
        return Err(Error::new(ErrorKind::Options, why));
    }
    Ok(())
}

/// Shows the patterns a text as one line, in each way that its split words can be joined.
pub struct Unwrapped {
    patterns: Compiled,
    cancel: Cancel,
    /// The first has a space for every line end. The others are made when they are first needed.
    searchers: Vec<Searcher>,
    /// Whether the text is a record, whose ends count and have no space.
    is_record: bool,
}

impl Unwrapped {
    pub fn new(patterns: &Compiled, cancel: &Cancel, is_record: bool) -> Self {
        let searchers = vec![Searcher::new(patterns, cancel)];
        Self { patterns: patterns.clone(), cancel: cancel.clone(), searchers, is_record }
    }

    /// What is searched of `text`, where that starts, and the searchers that may read it differently.
    fn views<'t>(&mut self, text: &'t [u8]) -> (&'t [u8], usize, &mut [Searcher]) {
        let may_split_word = !text.is_ascii() || text.contains(&b'-');
        if may_split_word && self.searchers.len() == 1 {
            let view = |join| Searcher::new(&self.patterns.joining(join), &self.cancel);
            self.searchers.extend([Join::DropHyphen, Join::KeepHyphen].map(view));
        }
        let searchers =
            if may_split_word { &mut self.searchers[..] } else { &mut self.searchers[..1] };
        if !self.is_record {
            return (text, 0, searchers);
        }
        let rest = text.trim_start_with(char::is_whitespace);
        (rest.trim_end_with(char::is_whitespace), text.len() - rest.len(), searchers)
    }

    /// Whole lines of `text`, in order and apart, outside which no span matches.
    fn stretches(&mut self, text: &[u8]) -> Vec<Range<usize>> {
        let (mut parts, mut stretches) = (Vec::new(), Vec::<Range<usize>>::new());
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

    fn hits_in_stretches(&mut self, text: &[u8], query: HitQuery, hits: &mut Vec<Hit>) {
        for stretch in self.stretches(text) {
            let first = hits.len();
            self.hits(&text[stretch.clone()], query, hits);
            hits[first..].iter_mut().for_each(|hit| hit.shift(stretch.start));
        }
    }
}

impl RecordSearcher for Unwrapped {
    /// For records, it finds only the stretches in which they may match.
    fn find(&mut self, text: &[u8], request: Request, selection: &mut Selection) -> Option<Script> {
        if request.is_volatile {
            return None;
        }
        if self.is_record {
            selection.found.extend(self.stretches(text).into_iter().map(Found::from));
        } else {
            let query = HitQuery { with_edits: request.with_edits, ..HitQuery::SPANS };
            self.hits_in_stretches(text, query, &mut selection.hits);
            group_by_lines(text, request.is_ranked, selection);
        }
        Some(script_of(text))
    }

    fn is_match(&mut self, record: &[u8]) -> bool {
        let (text, _, searchers) = self.views(record);
        searchers.iter_mut().any(|searcher| searcher.is_match(text))
    }

    fn cost(&mut self, record: &[u8], _: Window) -> Option<Cost> {
        let (text, _, searchers) = self.views(record);
        searchers.iter_mut().filter_map(|searcher| searcher.cost(text, Window::WHOLE)).min()
    }

    fn cost_of_each(&mut self, record: &[u8], costs: &mut Vec<(PatternId, Cost)>) {
        let (first, (text, _, searchers)) = (costs.len(), self.views(record));
        searchers.iter_mut().for_each(|searcher| searcher.cost_of_each(text, costs));
        keep_lowest(costs, first);
    }

    fn hits(&mut self, record: &[u8], query: HitQuery, hits: &mut Vec<Hit>) {
        let (first, (text, start, searchers)) = (hits.len(), self.views(record));
        let query = HitQuery { window: Window::WHOLE, ..query };
        searchers.iter_mut().for_each(|searcher| searcher.hits(text, query, hits));
        if searchers.len() > 1 {
            let all = hits.split_off(first);
            hits.extend(cheapest_apart(all));
        }
        hits[first..].iter_mut().for_each(|hit| hit.shift(start));
    }

    fn take_log(&mut self) -> Vec<String> {
        self.searchers[0].take_log()
    }
}

/// Makes a passage of each run of lines that wrapped hits tie together.
fn group_by_lines(text: &[u8], is_ranked: bool, Selection { found, hits }: &mut Selection) {
    let mut touching = with_lines(text, hits);
    if is_ranked {
        keep_locally_best(&mut touching);
    }
    for (hit, lines) in touching {
        if found.last().is_none_or(|last| last.span.end <= lines.start) {
            found.push(Found { cost: Some(hit.cost), hits: hits.len()..0, ..lines.clone().into() });
        }
        let Some(last) = found.last_mut() else { continue };
        (last.span.end, last.cost) = (lines.end, last.cost.min(Some(hit.cost)));
        hits.push(hit);
        last.hits.end = hits.len();
    }
    for Found { span, hits: own, .. } in found {
        for hit in &mut hits[own.clone()] {
            if span.start <= hit.start && hit.end <= span.end {
                (hit.start, hit.end) = (hit.start - span.start, hit.end - span.start);
            } else {
                let within = |at: usize| at.clamp(span.start, span.end) - span.start;
                hit.relocate(0, |part| within(part.start)..within(part.end));
            }
        }
    }
}

/// Each of `hits`, which are in order, with the lines that it touches with more than white space.
fn with_lines(text: &[u8], hits: &mut Vec<Hit>) -> Vec<(Hit, Range<usize>)> {
    // Remembering the last line keeps the time linear when it holds many hits.
    let mut line = 0..0;
    let mut line_at = |at: usize| {
        if !line.contains(&at) {
            line = lines::around(text, at);
        }
        line.clone()
    };
    let touched = hits.drain(..).map(|hit| {
        let spelling = &text[hit.span()];
        let (first, len) = match spelling.trim_ascii().len() {
            0 => (hit.start, 1),
            len => (hit.end - spelling.trim_ascii_start().len(), len),
        };
        (hit, line_at(first).start..line_at(first + len - 1).end)
    });
    touched.collect()
}

/// Drops each hit that shares a line with a cheaper one, so that ranking has passages to compare.
fn keep_locally_best(hits: &mut Vec<(Hit, Range<usize>)>) {
    hits.sort_by_key(|(hit, _)| hit.cost);
    // The end and the cost of each stretch of lines, by its start.
    let mut taken = BTreeMap::<usize, (usize, Cost)>::new();
    hits.retain(|(hit, lines)| {
        let mut overlapping =
            taken.range(..lines.end).rev().take_while(|(_, (end, _))| *end > lines.start);
        let is_best = overlapping.all(|(_, &(_, cost))| cost == hit.cost);
        if is_best {
            let (end, _) = taken.entry(lines.start).or_insert((lines.end, hit.cost));
            *end = lines.end.max(*end);
        }
        is_best
    });
    hits.sort_by_key(|(hit, _)| hit.start);
}

/// Cuts at a line end that no hit crosses, whatever follows.
struct BetweenPhrases {
    patterns: Compiled,
    cancel: Cancel,
    /// Made when first needed, which for a small file is never.
    searcher: Option<Unwrapped>,
}

impl Cutter for BetweenPhrases {
    fn cut(&mut self, text: &[u8], _: usize) -> usize {
        let searcher = self
            .searcher
            .get_or_insert_with(|| Unwrapped::new(&self.patterns, &self.cancel, false));
        let patterns = self.patterns.patterns.iter();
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
        let mut hits = Vec::new();
        searcher.hits_in_stretches(text, HitQuery::SPANS, &mut hits);
        let is_crossed = |at: usize| {
            let later = hits.partition_point(|hit| hit.end <= at);
            hits.get(later).is_some_and(|hit| hit.start < at)
        };
        let mut line_ends =
            lines::backwards(&text[..lines::start(text, last)]).map(|line| line.end);
        line_ends.find(|&at| !is_crossed(at)).unwrap_or(0)
    }
}
