//! The rules that drop hits which match but are not wanted: those of too low a cost, those in
//! excepted words, and those with a spelling that was not asked for.
//!
//! Hits and words are compared after the readings (normalisations such as ignoring accents) have rewritten both.

use std::sync::Arc;

use bstr::ByteSlice;
use foldhash::HashSet;
use neargrep_matcher::edit::Cost;
use neargrep_matcher::hits::{Hit, HitInternals};
use neargrep_matcher::pattern::PatternId;

use crate::query::{Query, SpellingForm, WordOrder};
use crate::records::RecordSearcher;

/// A query's [`HitFilter`](crate::query::HitFilter), with its words prepared for lookup.
pub struct HitRules {
    min_cost: Cost,
    pub exceptions: Option<Arc<Exceptions>>,
    /// The only spellings that a hit may have, as the caller typed them. If the set is empty, any
    /// spelling is allowed.
    typed_spellings: HashSet<Vec<u8>>,
    /// The allowed spellings after the readings (normalisations such as ignoring accents) have rewritten them.
    rewritten_spellings: HashSet<Vec<u8>>,
    spelling_form: SpellingForm,
}

/// The words that do not count as hits, after the readings (normalisations such as ignoring accents) have rewritten them.
pub struct Exceptions {
    /// Whether each of the main patterns ignores case.
    ignores_case: Vec<bool>,
    /// The words for the patterns that respect case. The set is empty if no pattern does.
    words: HashSet<Vec<u8>>,
    /// The words for the patterns that ignore case. The set is empty if no pattern does.
    lowercase_words: HashSet<Vec<u8>>,
}

impl HitRules {
    /// Prepares the rules of `query`. `new_searcher` makes a searcher for the main patterns, and is
    /// called only if there are words to rewrite with its readings.
    pub fn new(query: &Query, new_searcher: impl Fn() -> Box<dyn RecordSearcher>) -> Self {
        let rewrite_all = |texts: &[String]| {
            let mut searcher = None;
            let rewrite =
                |text: &String| searcher.get_or_insert_with(&new_searcher).read(text.as_bytes());
            texts.iter().map(rewrite).collect::<HashSet<_>>()
        };
        let exceptions = rewrite_all(&query.hit_filter.exceptions);
        let exceptions = if exceptions.is_empty() {
            None
        } else {
            Some(Arc::new(Exceptions::new(query, exceptions)))
        };
        Self {
            min_cost: query.hit_filter.min_cost,
            exceptions,
            typed_spellings: query
                .hit_filter
                .spellings
                .iter()
                .map(|text| text.as_bytes().into())
                .collect(),
            rewritten_spellings: rewrite_all(&query.hit_filter.spellings),
            spelling_form: query.records.spelling_form(),
        }
    }

    /// Returns whether hits must be found together with their rewritten text, for these rules to
    /// test.
    pub fn needs_readings(&self) -> bool {
        self.exceptions.is_some() || !self.typed_spellings.is_empty()
    }

    /// Returns whether a record stays selected if its only match is an empty span of this `cost`.
    /// Such a record has no hit to test.
    pub fn keeps_empty_match(&self, cost: Cost) -> bool {
        cost >= self.min_cost && self.typed_spellings.is_empty()
    }

    /// Returns whether `hit`, whose offsets point into `text`, passes all the rules.
    pub fn keeps(&self, text: &[u8], hit: &Hit) -> bool {
        let is_spelt_as_wanted = || {
            let (word, within) = hit.in_word(text);
            self.rewritten_spellings.contains(&word[within])
                || self.typed_spellings.contains(&text[hit.span()])
                || self.typed_spellings.contains(&*self.spelling_form.spell(&text[hit.span()]))
        };
        hit.cost() >= self.min_cost
            && (self.typed_spellings.is_empty() || is_spelt_as_wanted())
            && !self
                .exceptions
                .as_ref()
                .is_some_and(|words| words.include(text, hit, hit.pattern_id()))
    }
}

impl Exceptions {
    fn new(query: &Query, mut words: HashSet<Vec<u8>>) -> Self {
        // Nucleotides and words in any order are always matched in any case.
        let all_ignore_case = query.records.is_sequences() || query.word_order == WordOrder::Any;
        let patterns = query.patterns.patterns.iter();
        let ignores_case: Vec<_> =
            patterns.map(|pattern| pattern.ignores_case || all_ignore_case).collect();
        let mut lowercase_words = HashSet::default();
        if ignores_case.contains(&true) {
            lowercase_words.extend(words.iter().map(|word| word.to_lowercase()));
        }
        if !ignores_case.contains(&false) {
            words = HashSet::default();
        }
        Self { ignores_case, words, lowercase_words }
    }

    /// Returns whether `hit` is one of the words, or lies within one. Case is ignored if `pattern`
    /// ignores it.
    pub fn include(&self, text: &[u8], hit: &Hit, pattern: PatternId) -> bool {
        let (word, within) = hit.in_word(text);
        [&word[within], word].into_iter().any(|text| {
            if self.ignores_case[pattern.index()] {
                self.lowercase_words.contains(&text.to_lowercase())
            } else {
                self.words.contains(text)
            }
        })
    }
}
