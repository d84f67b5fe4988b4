//! The words of a pattern, in any order and any style of name.

use std::sync::Arc;

use neargrep_input::Error;
use neargrep_matcher::cancel::Cancel;
use neargrep_matcher::edit::Cost;
use neargrep_matcher::hits::{Hit, HitInternals, HitOf};
use neargrep_matcher::matcher::{Compiled, HitQuery, Script, Wanted, Window};
use neargrep_matcher::pattern::{Case, Options, PatternId, WordBorders};
use neargrep_matcher::text::reading::Rewriter;
use neargrep_matcher::text::words;

use super::hit_rules::{Exceptions, HitRules};
use crate::records::{Findings, RecordKind, RecordSearcher, Request};

pub struct WordPatterns {
    /// The words of all the patterns, one pattern after the other.
    pub all: Compiled,
    /// The pattern that each of them belongs to.
    owners: Arc<[PatternId]>,
    /// The longest word of each pattern. Only where one of these matches are the others tried.
    pub longest: Compiled,
}

impl WordPatterns {
    /// Splits `patterns` as their readings leave them.
    pub fn new(patterns: &Compiled) -> Result<Self, Error> {
        let mut with_borders = Rewriter::new(patterns.readings.for_patterns().keeping_words());
        let mut rest = Rewriter::new(patterns.readings.for_patterns().hiding_words());
        let mut whole = Rewriter::new(patterns.readings.for_patterns());
        let mut all = Vec::new();
        let mut owners = Vec::new();
        let mut longest = Vec::new();
        for (id, source) in PatternId::all(patterns.len()).zip(&*patterns.sources) {
            let read = with_borders.string(source);
            let own = words::split(&read).into_iter().map(|word| rest.string(word).into_owned());
            let mut own: Vec<_> = own.filter(|word| !word.is_empty()).collect();
            if own.is_empty() {
                own.push(whole.string(source).into());
            }
            longest.extend(own.iter().max_by_key(|word| word.chars().count()).cloned());
            all.append(&mut own);
            owners.resize(all.len(), id);
        }
        let options = Options {
            // The style of a name includes its capitals.
            case: Case::Insensitive,
            word_borders: WordBorders::OfNames,
            are_literals_read: true,
            ..patterns.options.clone()
        };
        Ok(Self {
            all: Compiled::new(all.into(), options.clone())?,
            owners: owners.into(),
            longest: Compiled::new(longest.into(), options)?,
        })
    }

    pub fn searcher(
        &self,
        records: &dyn RecordKind,
        groups_lines: bool,
        filter: &HitRules,
        ceiling: Cost,
        cancel: &Cancel,
    ) -> Box<dyn RecordSearcher> {
        Box::new(AnyOrder {
            longest: (!groups_lines)
                .then(|| records.searcher(&self.longest.capped(ceiling), cancel)),
            words: records.searcher(&self.all, cancel),
            owners: Arc::clone(&self.owners),
            exceptions: filter.exceptions.clone(),
        })
    }
}

struct AnyOrder {
    /// Absent in wrapped text, where any word may tie lines together.
    longest: Option<Box<dyn RecordSearcher>>,
    words: Box<dyn RecordSearcher>,
    owners: Arc<[PatternId]>,
    exceptions: Option<Arc<Exceptions>>,
}

impl AnyOrder {
    fn words_of(&self, pattern: PatternId) -> impl ExactSizeIterator<Item = PatternId> + use<> {
        let first = self.owners.partition_point(|&owner| owner < pattern);
        (first..self.owners.partition_point(|&owner| owner <= pattern)).map(PatternId::new)
    }

    /// Each pattern all of whose words match, with the sum of their costs.
    fn matching(&mut self, record: &[u8]) -> Vec<(PatternId, Cost)> {
        let mut costs = Vec::new();
        self.words.cost_of_each(record, &mut costs);
        let owners = Arc::clone(&self.owners);
        let mut matching = Vec::new();
        for words in costs.chunk_by(|a, b| owners[a.0.index()] == owners[b.0.index()]) {
            let pattern = owners[words[0].0.index()];
            if words.len() < self.words_of(pattern).len() {
                continue;
            }
            let sum = words.iter().try_fold(0, |sum: Cost, &(word, cost)| {
                Some(sum.saturating_add(self.cost_without_exceptions(record, word, cost)?))
            });
            matching.extend(sum.map(|sum| (pattern, sum.min(Cost::MAX - 1))));
        }
        matching
    }

    /// What a `word` that matches at `cost` costs once the exceptions no longer count as that word.
    fn cost_without_exceptions(
        &mut self,
        record: &[u8],
        word: PatternId,
        cost: Cost,
    ) -> Option<Cost> {
        let Some(exceptions) = &self.exceptions else { return Some(cost) };
        let query = HitQuery { patterns: Some(&[word]), with_readings: true, ..HitQuery::SPANS };
        let mut hits = Vec::new();
        self.words.hits(record, query, &mut hits);
        let count = hits.len();
        hits.retain(|hit| !exceptions.include(record, hit, self.owners[word.index()]));
        if hits.len() == count { Some(cost) } else { hits.iter().map(Hit::cost).min() }
    }
}

impl RecordSearcher for AnyOrder {
    fn find(&mut self, text: &[u8], request: Request, findings: &mut Findings) -> Option<Script> {
        if request.is_volatile {
            return None;
        }
        let request = Request { wanted: Wanted::All, ..request };
        let Some(longest) = &mut self.longest else {
            return self.words.find(text, request, findings);
        };
        let script = longest.find(text, request, findings);
        findings.found.retain_mut(|found| {
            found.window = Window::WHOLE;
            found.cost = self.cost(&text[found.span.clone()], found.window);
            found.cost.is_some()
        });
        script
    }

    fn is_match(&mut self, record: &[u8]) -> bool {
        !self.matching(record).is_empty()
    }

    fn cost(&mut self, record: &[u8], _: Window) -> Option<Cost> {
        self.matching(record).into_iter().map(|(_, cost)| cost).min()
    }

    fn cost_of_each(&mut self, record: &[u8], costs: &mut Vec<(PatternId, Cost)>) {
        costs.extend(self.matching(record));
    }

    fn hits(&mut self, record: &[u8], query: HitQuery, hits: &mut Vec<Hit>) {
        let mut patterns: Vec<_> = self.matching(record).into_iter().map(|(id, _)| id).collect();
        patterns.retain(|id| query.patterns.is_none_or(|only| only.contains(id)));
        self.tying_hits(record, HitQuery { patterns: Some(&patterns), ..query }, hits);
    }

    /// Those of the words, whether or not the others are near.
    fn tying_hits(&mut self, text: &[u8], query: HitQuery, hits: &mut Vec<Hit>) {
        let words_of = |ids: &[PatternId]| ids.iter().flat_map(|&id| self.words_of(id)).collect();
        let words: Option<Vec<_>> = query.patterns.map(words_of);
        let first = hits.len();
        let query = HitQuery { patterns: words.as_deref(), window: Window::WHOLE, ..query };
        self.words.hits(text, query, hits);
        for hit in &mut hits[first..] {
            hit.relabel(self.owners[hit.pattern()], HitOf::Word);
        }
    }

    fn read(&mut self, text: &[u8]) -> Vec<u8> {
        self.words.read(text)
    }

    fn take_log(&mut self) -> Vec<String> {
        self.longest.as_mut().unwrap_or(&mut self.words).take_log()
    }
}
