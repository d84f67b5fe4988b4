//! One thread's judgement of a chunk: which passages are selected, at what cost, with which hits.

use std::ops::Range;

use super::query::{Keep, Query};
use super::wrapped::{self, Unwrapper};
use crate::edit::Cost;
use crate::hits::Hit;
use crate::matcher::Compiled;
use crate::matcher::searcher::{Detail, Hull, Line, Script, Searcher, Wanted};
use crate::text::lines;

#[derive(Default)]
pub struct Selection {
    pub found: Vec<Found>,
    /// With offsets from the start of their passage.
    pub hits: Vec<Hit>,
}

pub struct Found {
    pub span: Range<usize>,
    /// What the chunk lacks before it.
    pub omitted: Omitted,
    hull: Hull,
    pub cost: Option<Cost>,
    /// Into [`Selection::hits`].
    pub hits: Range<usize>,
}

#[derive(Clone, Copy, Default)]
pub struct Omitted {
    pub bytes: u64,
    pub lines: u64,
}

impl Omitted {
    pub fn add(&mut self, text: &[u8], counts_lines: bool) {
        self.bytes += text.len() as u64;
        self.lines += if counts_lines { lines::count(text) } else { 0 };
    }
}

impl From<Range<usize>> for Found {
    fn from(span: Range<usize>) -> Self {
        Line::from(span).into()
    }
}

impl From<Line> for Found {
    fn from(Line { span, hull }: Line) -> Self {
        Self { span, omitted: Omitted::default(), hull, cost: None, hits: 0..0 }
    }
}

pub struct Sifter<'a> {
    query: &'a Query,
    main: Searcher,
    /// The main patterns under the last two ceilings, which let the scanner rule out more.
    capped: Vec<(Cost, Searcher)>,
    highest_budget: Cost,
    also: Vec<Searcher>,
    filters: Vec<Searcher>,
    not: Option<Searcher>,
    reader: Reader,
    lines: Vec<Line>,
    records: Vec<Range<usize>>,
}

impl<'a> Sifter<'a> {
    pub fn new(query: &'a Query) -> Self {
        let mut main = query.patterns.searcher();
        query.report_plans.inspect(|&report| main.report_plans(report));
        let budgets = query.patterns.patterns.iter().map(|pattern| pattern.budget);
        Self {
            query,
            main,
            capped: Vec::new(),
            highest_budget: budgets.max().unwrap_or(0),
            also: query.also.iter().map(Compiled::searcher).collect(),
            filters: query.filters.iter().map(Compiled::searcher).collect(),
            not: query.not.as_ref().map(Compiled::searcher),
            reader: Reader {
                unwrapper: query.is_wrapped.then(Unwrapper::default),
                is_record: query.records.is_some(),
            },
            lines: Vec::new(),
            records: Vec::new(),
        }
    }

    /// Selects the passages of `text` that cost at most `ceiling`.
    pub fn sift(&mut self, text: &[u8], ceiling: Cost, selection: &mut Selection) {
        self.match_patterns(text, ceiling, selection);
        self.refine(text, selection);
    }

    /// The second half of sifting: conditions, inversion, costs and hits.
    pub fn refine(&mut self, text: &[u8], selection: &mut Selection) {
        if self.query.has_conditions() {
            selection.found.retain(|found| self.meets_conditions(&text[found.span.clone()]));
        }
        if self.query.is_inverted {
            return self.invert(text, &mut selection.found);
        }
        if self.query.needs.costs || self.query.ranking.is_some() {
            for found in selection.found.iter_mut().filter(|found| found.cost.is_none()) {
                found.cost =
                    self.reader.cost(&mut self.main, &text[found.span.clone()], found.hull);
            }
        }
        self.query.keeps().inspect(|&keep| keep_cheapest(keep, &mut selection.found));
        if self.query.needs.hits.is_some() {
            for found in &mut selection.found {
                self.add_hits(&text[found.span.clone()], found, &mut selection.hits);
            }
        }
    }

    /// The first half of sifting, and for most chunks the only one with work to do.
    pub fn match_patterns(
        &mut self,
        text: &[u8],
        ceiling: Cost,
        selection: &mut Selection,
    ) -> Script {
        selection.found.clear();
        selection.hits.clear();
        let query = self.query;
        let searcher = if ceiling >= self.highest_budget {
            &mut self.main
        } else {
            let known = self.capped.iter().position(|&(cap, _)| cap == ceiling);
            let index = known.unwrap_or_else(|| {
                self.capped.truncate(1);
                self.capped.insert(0, (ceiling, query.patterns.capped(ceiling).searcher()));
                0
            });
            &mut self.capped[index].1
        };
        match (&query.records, &mut self.reader.unwrapper) {
            (None, None) => {
                let is_plain = !query.has_conditions() && !query.is_inverted;
                let one_will_do = query.needs.is_yes_or_no && is_plain && query.ranking.is_none();
                let wanted = if one_will_do { Wanted::Any } else { Wanted::All };
                let script = searcher.find_lines(text, wanted, &mut self.lines);
                selection.found.extend(self.lines.drain(..).map(Found::from));
                return script;
            }
            (None, Some(unwrapper)) => {
                let detail = query.needs.hits.unwrap_or(Detail::Spans);
                unwrapper.hits(searcher, (text, false), Cost::MAX, detail, &mut selection.hits);
                group_by_lines(text, query.ranking.is_some(), selection);
            }
            (Some(records), unwrapper) => {
                records.split(text, &mut self.records);
                let is_wrapped = unwrapper.is_some();
                if !is_wrapped {
                    searcher.find_lines(text, Wanted::All, &mut self.lines);
                }
                let is_line_edge = |at| at == 0 || at == text.len() || text[at - 1] == b'\n';
                let matching = self.records.iter().filter(|&record| {
                    if is_wrapped || !is_line_edge(record.start) || !is_line_edge(record.end) {
                        return self.reader.is_match(searcher, &text[record.clone()]);
                    }
                    let later = self.lines.partition_point(|line| line.span.start < record.start);
                    self.lines.get(later).is_some_and(|line| line.span.start < record.end)
                });
                selection.found.extend(matching.cloned().map(Found::from));
            }
        }
        if text.is_ascii() { Script::Ascii } else { Script::Other }
    }

    fn meets_conditions(&mut self, passage: &[u8]) -> bool {
        let Self { reader, filters, also, not, .. } = self;
        filters.iter_mut().chain(also).all(|searcher| reader.is_match(searcher, passage))
            && not.as_mut().is_none_or(|searcher| !reader.is_match(searcher, passage))
    }

    fn invert(&self, text: &[u8], found: &mut Vec<Found>) {
        let mut matching = std::mem::take(found).into_iter().map(|found| found.span).peekable();
        let is_left_out = |Found { span: passage, .. }: &Found| {
            while matching.next_if(|span| span.end <= passage.start).is_some() {}
            matching.peek().is_none_or(|span| span.start >= passage.end)
        };
        if self.query.records.is_some() {
            found.extend(self.records.iter().cloned().map(Found::from).filter(is_left_out));
        } else {
            found.extend(lines::within(text, 0..text.len()).map(Found::from).filter(is_left_out));
        }
    }

    /// Appends the hits of `passage` to `hits`, and has `found` point at them.
    pub fn add_hits(&mut self, passage: &[u8], found: &mut Found, hits: &mut Vec<Hit>) {
        let Some(detail) = self.query.needs.hits else { return };
        let first = hits.len();
        if found.hits.is_empty() {
            let hides_worse = self.query.ranking.is_some_and(|ranking| ranking.hides_worse_hits);
            let ceiling = found.cost.filter(|_| hides_worse).unwrap_or(Cost::MAX);
            // A hull that was found under a ceiling leaves out the dearer hits.
            let is_capped = self.query.ranking.is_some() && !hides_worse;
            let hull = if is_capped { Hull::WHOLE } else { found.hull };
            self.reader.hits(&mut self.main, (passage, hull), ceiling, detail, hits);
        } else {
            hits.extend_from_within(found.hits.clone());
        }
        let further = self.also.iter_mut().filter(|_| self.query.needs.further_hits);
        for (pattern, searcher) in (self.query.patterns.patterns.len() as u32..).zip(further) {
            let mut extra = Vec::new();
            self.reader.hits(searcher, (passage, Hull::WHOLE), Cost::MAX, detail, &mut extra);
            let earlier = &hits[first..];
            extra.retain_mut(|hit| {
                hit.pattern = pattern;
                let later = earlier.partition_point(|other| other.end <= hit.start);
                earlier.get(later).is_none_or(|other| other.start >= hit.end)
            });
            hits.append(&mut extra);
            hits[first..].sort_by_key(|hit| hit.start);
        }
        found.hits = first..hits.len();
    }
}

/// Makes a passage of each run of lines that wrapped hits tie together.
fn group_by_lines(text: &[u8], is_ranked: bool, Selection { found, hits }: &mut Selection) {
    let mut touching = wrapped::with_lines(text, hits);
    if is_ranked {
        wrapped::keep_locally_best(&mut touching);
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
            hit.relocate(|at| at.clamp(span.start, span.end) - span.start);
        }
    }
}

/// Drops what cannot be among the cheapest of all, because it is not among those of its chunk.
fn keep_cheapest(keep: Keep, found: &mut Vec<Found>) {
    match keep {
        Keep::Best => {
            let best = found.iter().map(|found| found.cost).min();
            found.retain(|found| Some(found.cost) == best);
        }
        Keep::Top(count) if count < found.len() => {
            found.select_nth_unstable_by_key(count, |found| (found.cost, found.span.start));
            found.truncate(count);
            found.sort_unstable_by_key(|found| found.span.start);
        }
        Keep::Top(_) => {}
    }
}

/// Reads a passage line by line, or as one line if phrases may be wrapped.
struct Reader {
    unwrapper: Option<Unwrapper>,
    is_record: bool,
}

impl Reader {
    fn any_line(&mut self, passage: &[u8], mut holds: impl FnMut(&[u8]) -> bool) -> bool {
        match &mut self.unwrapper {
            Some(unwrapper) => holds(unwrapper.line(passage, self.is_record).0),
            None => lines::within(passage, 0..passage.len())
                .any(|line| holds(lines::content(&passage[line]))),
        }
    }

    fn is_match(&mut self, searcher: &mut Searcher, passage: &[u8]) -> bool {
        self.any_line(passage, |line| searcher.is_match(line))
    }

    fn cost(&mut self, searcher: &mut Searcher, passage: &[u8], hull: Hull) -> Option<Cost> {
        let mut cheapest = None;
        self.any_line(passage, |line| {
            cheapest = cheapest.into_iter().chain(searcher.cost(line, hull)).min();
            cheapest == Some(0)
        });
        cheapest
    }

    fn hits(
        &mut self,
        searcher: &mut Searcher,
        (passage, hull): (&[u8], Hull),
        ceiling: Cost,
        detail: Detail,
        hits: &mut Vec<Hit>,
    ) {
        if let Some(unwrapper) = &mut self.unwrapper {
            return unwrapper.hits(searcher, (passage, self.is_record), ceiling, detail, hits);
        }
        if !self.is_record {
            return searcher.hits(lines::content(passage), hull, ceiling, detail, hits);
        }
        for line in lines::within(passage, 0..passage.len()) {
            let first = hits.len();
            searcher.hits(lines::content(&passage[line.clone()]), hull, ceiling, detail, hits);
            hits[first..].iter_mut().for_each(|hit| hit.shift(line.start));
        }
    }
}
