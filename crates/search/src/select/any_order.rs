//! Matching the words of a pattern in any order, and in any style of name such as `camelCase`.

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
use crate::records::{FindRequest, Findings, RecordKind, RecordSearcher};

/// The words of the main patterns, each compiled as a pattern of its own.
pub struct WordPatterns {
    /// The words of all the patterns, one pattern after the other.
    pub all: Compiled,
    /// The main pattern that each word in `all` belongs to.
    owners: Arc<[PatternId]>,
    /// The longest word of each pattern. The other words are tried only in the records where one of
    /// these matches.
    pub longest: Compiled,
}

impl WordPatterns {
    /// Splits `patterns` into words. The readings that keep the borders of words apply before the
    /// split, and those that would hide the borders apply to each word after it.
    pub fn new(patterns: &Compiled) -> Result<Self, Error> {
        let mut before_split = Rewriter::new(patterns.readings.for_patterns().keeping_words());
        let mut after_split = Rewriter::new(patterns.readings.for_patterns().hiding_words());
        let mut whole = Rewriter::new(patterns.readings.for_patterns());
        let mut all = Vec::new();
        let mut owners = Vec::new();
        let mut longest = Vec::new();
        for (id, source) in PatternId::all(patterns.len()).zip(&*patterns.sources) {
            let read = before_split.string(source);
            let pattern_words =
                words::split(&read).into_iter().map(|word| after_split.string(word).into_owned());
            let mut pattern_words: Vec<_> = pattern_words.filter(|word| !word.is_empty()).collect();
            if pattern_words.is_empty() {
                pattern_words.push(whole.string(source).into());
            }
            longest.extend(pattern_words.iter().max_by_key(|word| word.chars().count()).cloned());
            all.append(&mut pattern_words);
            owners.resize(all.len(), id);
        }
        let options = Options {
            // Styles of name differ in their capitals, so case is always ignored.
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

    /// Returns one thread's searcher for the words. `ceiling` lowers the budgets of the longest
    /// words, with which the searcher finds its candidates.
    pub fn searcher(
        &self,
        records: &dyn RecordKind,
        groups_lines: bool,
        hit_rules: &HitRules,
        ceiling: Cost,
        cancel: &Cancel,
    ) -> Box<dyn RecordSearcher> {
        let longest = if groups_lines {
            None
        } else {
            Some(records.searcher(&self.longest.capped(ceiling), cancel))
        };
        Box::new(AnyOrderSearcher {
            longest,
            words: records.searcher(&self.all, cancel),
            owners: Arc::clone(&self.owners),
            exceptions: hit_rules.exceptions.clone(),
        })
    }
}

/// A searcher for which a pattern matches a record if all its words do.
struct AnyOrderSearcher {
    /// The searcher for the longest words. It is `None` in wrapped text, where the hits of any word
    /// may connect lines into a record.
    longest: Option<Box<dyn RecordSearcher>>,
    words: Box<dyn RecordSearcher>,
    owners: Arc<[PatternId]>,
    exceptions: Option<Arc<Exceptions>>,
}

impl AnyOrderSearcher {
    /// Returns the ids, in [`WordPatterns::all`], of the words of a main pattern.
    fn words_of(&self, pattern: PatternId) -> impl ExactSizeIterator<Item = PatternId> + use<> {
        let first = self.owners.partition_point(|&owner| owner < pattern);
        (first..self.owners.partition_point(|&owner| owner <= pattern)).map(PatternId::new)
    }

    /// Returns each main pattern whose words all match in `record`, with the sum of their costs.
    fn matching_patterns(&mut self, record: &[u8]) -> Vec<(PatternId, Cost)> {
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
            if let Some(sum) = sum {
                matching.push((pattern, sum.min(Cost::MAX - 1)));
            }
        }
        matching
    }

    /// Returns the cost of `word` in `record` once its hits in excepted words are dropped, or
    /// `None` if that drops them all. `cost` is its cost with all its hits.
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

impl RecordSearcher for AnyOrderSearcher {
    fn find(
        &mut self,
        text: &[u8],
        request: FindRequest,
        findings: &mut Findings,
    ) -> Option<Script> {
        if request.is_volatile {
            return None;
        }
        let request = FindRequest { wanted: Wanted::All, ..request };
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
        !self.matching_patterns(record).is_empty()
    }

    fn cost(&mut self, record: &[u8], _: Window) -> Option<Cost> {
        self.matching_patterns(record).into_iter().map(|(_, cost)| cost).min()
    }

    fn cost_of_each(&mut self, record: &[u8], costs: &mut Vec<(PatternId, Cost)>) {
        costs.extend(self.matching_patterns(record));
    }

    fn hits(&mut self, record: &[u8], query: HitQuery, hits: &mut Vec<Hit>) {
        let mut patterns: Vec<_> =
            self.matching_patterns(record).into_iter().map(|(id, _)| id).collect();
        patterns.retain(|id| query.patterns.is_none_or(|only| only.contains(id)));
        self.connecting_hits(record, HitQuery { patterns: Some(&patterns), ..query }, hits);
    }

    /// Appends the hits of each word, whether or not the other words of its pattern match in
    /// `text`.
    fn connecting_hits(&mut self, text: &[u8], query: HitQuery, hits: &mut Vec<Hit>) {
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

    fn take_kernel_messages(&mut self) -> Vec<String> {
        self.longest.as_mut().unwrap_or(&mut self.words).take_kernel_messages()
    }
}
