//! One thread's judgement of a chunk: which passages are selected, at what cost, with which hits.

use neargrep_input::Edges;
use neargrep_matcher::cancel::Cancel;
use neargrep_matcher::edit::Cost;
use neargrep_matcher::hits::Hit;
use neargrep_matcher::matcher::{HitQuery, Script, Wanted, Window};
use neargrep_matcher::pattern::Boundary;

use super::criteria::Detail;
use super::keep::{Ceiling, keep_cheapest};
use super::query::Query;
use super::rounds::{Chunkwise, Rounds};
use super::sieve::Sieve;
use crate::records::{Findings, Found, RecordSearcher, Request, script_of};

/// The hits of a passage of more bytes than this are counted without being held.
const LONG_PASSAGE: usize = 64 << 10;

pub struct Selector<'a> {
    pub query: &'a Query,
    main: Box<dyn RecordSearcher>,
    highest_budget: Cost,
    /// The main patterns under the last two ceilings, the latest first. They let the scanner rule out more.
    capped: Vec<(Cost, Box<dyn RecordSearcher>)>,
    /// Whether the chunk in hand was searched by the first of those.
    is_capped: bool,
    sieve: Sieve<'a>,
    rounds: Option<Rounds>,
    ceiling: &'a Ceiling,
    cancel: &'a Cancel,
}

/// How a chunk is to be searched.
#[derive(Clone, Copy)]
pub struct Terms {
    /// The highest cost that is still of use.
    pub ceiling: Cost,
    pub is_volatile: bool,
    pub is_continuation: bool,
    pub edges: Edges,
}

impl<'a> Selector<'a> {
    pub fn new(query: &'a Query, ceiling: &'a Ceiling, cancel: &'a Cancel) -> Self {
        Self {
            query,
            main: query.searcher(Cost::MAX, cancel),
            highest_budget: query.highest_budget(),
            capped: Vec::new(),
            is_capped: false,
            sieve: Sieve::new(query, cancel),
            rounds: Rounds::are_of_use(query).then(Rounds::default),
            ceiling,
            cancel,
        }
    }

    pub fn take_log(&mut self) -> Vec<String> {
        self.main.take_log()
    }

    /// How far `line` is from the patterns and the conditions together, if any of them matches.
    pub fn distance(&mut self, line: &[u8]) -> Option<Cost> {
        let own = self.main.cost(line, Window::WHOLE);
        let costs: Vec<_> = self.sieve.conditions.costs(line).chain([own]).collect();
        // A pattern that does not match counts too, so that one more that does is better.
        let sum = costs.iter().fold(0, |sum: Cost, cost| sum.saturating_add(cost.unwrap_or(1)));
        costs.iter().any(Option::is_some).then_some(sum)
    }

    /// The first step, and for most chunks the only one with work to do: the records that the main
    /// patterns match. Returns `None` if the text is volatile and has to be copied first.
    pub fn find(&mut self, text: &[u8], terms: Terms, findings: &mut Findings) -> Option<Script> {
        let query = self.query;
        let criteria = &query.criteria;
        findings.clear();
        let one_will_do = criteria.detail == Detail::Existence
            && criteria.ranking.is_none()
            && !criteria.is_inverted
            && self.sieve.is_idle();
        let request = Request {
            wanted: if one_will_do { Wanted::Any } else { Wanted::All },
            is_volatile: terms.is_volatile,
            is_continuation: terms.is_continuation,
            edges: terms.edges,
        };
        let matches_all = self.matches_every_record();
        if terms.is_volatile && (matches_all || self.rounds.is_some()) {
            return None;
        }
        if let Some(rounds) = &mut self.rounds {
            let Self { sieve, ceiling, cancel, .. } = self;
            rounds.select(text, Chunkwise { query, sieve, ceiling, request, cancel }, findings);
            return Some(script_of(text));
        }
        if matches_all {
            let records = query.records.split(text, terms.edges);
            findings.found.extend(records.into_iter().map(Found::from));
            return Some(script_of(text));
        }
        // Within a budget, the dearer hits have their part in tying lines too.
        let needs_all_hits = criteria.ties_lines() && !query.is_unbounded;
        self.is_capped = terms.ceiling < self.highest_budget && !needs_all_hits;
        if !self.is_capped {
            return self.main.find(text, request, findings);
        }
        match self.capped.iter().position(|&(cap, _)| cap == terms.ceiling) {
            Some(index) => self.capped.swap(0, index),
            None => {
                self.capped.truncate(1);
                self.capped.insert(0, (terms.ceiling, query.searcher(terms.ceiling, self.cancel)));
            }
        }
        self.capped[0].1.find(text, request, findings)
    }

    fn matches_every_record(&self) -> bool {
        let criteria = &self.query.criteria;
        matches!(&*criteria.patterns.sources, [only] if only.is_empty())
            && criteria.patterns.options.boundary == Boundary::Anywhere
            && !(criteria.ties_lines() || criteria.is_dna() || criteria.is_any_order)
    }

    /// The second step: filters, conditions, inversion, costs and hits. Returns whether anything matches.
    pub fn refine(&mut self, text: &[u8], edges: Edges, findings: &mut Findings) -> bool {
        let criteria = &self.query.criteria;
        if !self.sieve.is_idle() && self.rounds.is_none() {
            let is_capped = self.is_capped && criteria.ties_lines();
            let searcher = if is_capped { &mut self.capped[0].1 } else { &mut self.main };
            self.sieve.sift(text, &mut **searcher, findings);
        }
        let has_match = !findings.found.is_empty();
        if criteria.is_inverted {
            self.invert(text, edges, &mut findings.found);
            return has_match;
        }
        if criteria.has_costs && criteria.detail >= Detail::Passages || criteria.ranking.is_some() {
            for found in findings.found.iter_mut().filter(|found| found.cost.is_none()) {
                found.cost = self.main.cost(&text[found.span.clone()], found.window);
            }
        }
        if let Some(keep) = self.query.keep(None).filter(|_| !criteria.is_per_pattern) {
            keep_cheapest(keep, &mut findings.found);
        }
        if criteria.detail.has_hits() {
            self.add_all_hits(text, findings);
        }
        has_match
    }

    fn invert(&self, text: &[u8], edges: Edges, found: &mut Vec<Found>) {
        let mut matching = std::mem::take(found).into_iter().map(|found| found.span).peekable();
        for record in self.query.records.split(text, edges) {
            while matching.next_if(|span| span.end <= record.start).is_some() {}
            if matching.peek().is_none_or(|span| span.start >= record.end) {
                found.push(record.into());
            }
        }
    }

    fn add_all_hits(&mut self, text: &[u8], Findings { found, hits }: &mut Findings) {
        let only_counts = self.query.criteria.detail == Detail::HitCounts;
        let has_more = self.sieve.conditions.show_hits();
        for found in found {
            let passage = &text[found.span.clone()];
            let first = hits.len();
            match found.hits.clone() {
                Some(_) if !has_more => continue,
                Some(known) => hits.extend_from_within(known),
                None if only_counts && passage.len() > LONG_PASSAGE => {
                    let mut marks = self.main.mark_hits(passage, self.hit_query(found));
                    self.sieve.conditions.mark_hits(passage, &mut marks);
                    found.counted_hits = marks.count();
                    found.hits = Some(first..first);
                    continue;
                }
                None => self.main.hits(passage, self.hit_query(found), hits),
            }
            self.add_hits_of_conditions(passage, hits, first);
            if only_counts {
                found.counted_hits += hits.drain(first..).len() as u64;
            }
            found.hits = Some(first..hits.len());
        }
    }

    /// The hits of a line that an inverted search shows as context.
    pub fn hits_of_context(&mut self, line: &[u8]) -> Vec<Hit> {
        let mut hits = Vec::new();
        self.main.hits(line, self.hit_query(&(0..0).into()), &mut hits);
        self.add_hits_of_conditions(line, &mut hits, 0);
        hits
    }

    fn add_hits_of_conditions(&mut self, passage: &[u8], hits: &mut Vec<Hit>, first: usize) {
        let with_edits = self.query.criteria.detail == Detail::Edits;
        self.sieve.conditions.add_hits(passage, with_edits, hits, first);
    }

    fn hit_query<'f>(&self, found: &'f Found) -> HitQuery<'f> {
        let Query { criteria, is_unbounded, .. } = self.query;
        // A window that was found under a ceiling leaves out the dearer hits.
        let lacks_hits = self.is_capped && !is_unbounded;
        HitQuery {
            window: if lacks_hits { Window::WHOLE } else { found.window },
            ceiling: found.cost.filter(|_| *is_unbounded).unwrap_or(Cost::MAX),
            patterns: found.pattern.as_ref().map(std::slice::from_ref),
            with_edits: criteria.detail == Detail::Edits,
            with_readings: false,
        }
    }
}
