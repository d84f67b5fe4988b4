//! Dropping hits that match but are not wanted: exact ones, known words, or all but some spellings.
//!
//! Hits and words are compared as the readings leave them.

use std::sync::Arc;

use bstr::ByteSlice;
use foldhash::HashSet;
use neargrep_matcher::edit::Cost;
use neargrep_matcher::hits::{Hit, HitInternals};
use neargrep_matcher::pattern::PatternId;

use crate::query::Query;
use crate::query::SpellingForm;
use crate::query::WordOrder;
use crate::records::RecordSearcher;

pub struct HitRules {
    min_cost: Cost,
    pub exceptions: Option<Arc<Exceptions>>,
    /// If there are any, the only spellings that a hit may have: as they were typed, and as they read.
    typed: HashSet<Vec<u8>>,
    read: HashSet<Vec<u8>>,
    shown: SpellingForm,
}

pub struct Exceptions {
    /// For each pattern, whether it ignores case. The words are kept only in the forms that are needed.
    ignores_case: Vec<bool>,
    words: HashSet<Vec<u8>>,
    lowered: HashSet<Vec<u8>>,
}

impl HitRules {
    /// `reader` makes a searcher for the patterns.
    pub fn new(query: &Query, reader: impl Fn() -> Box<dyn RecordSearcher>) -> Self {
        let read_all = |texts: &[String]| {
            let mut made = None;
            let read = |text: &String| made.get_or_insert_with(&reader).read(text.as_bytes());
            texts.iter().map(read).collect::<HashSet<_>>()
        };
        let exceptions = read_all(&query.hit_filter.exceptions);
        Self {
            min_cost: query.hit_filter.min_cost,
            exceptions: (!exceptions.is_empty()).then(|| Exceptions::new(query, exceptions).into()),
            typed: query.hit_filter.spellings.iter().map(|text| text.as_bytes().into()).collect(),
            read: read_all(&query.hit_filter.spellings),
            shown: query.records.spelling_form(),
        }
    }

    /// Whether it has to know how hits were read.
    pub fn needs_readings(&self) -> bool {
        self.exceptions.is_some() || !self.typed.is_empty()
    }

    /// Whether a passage stays that matches at this `cost` only by an empty span, and so has no hit.
    pub fn keeps_empty_match(&self, cost: Cost) -> bool {
        cost >= self.min_cost && self.typed.is_empty()
    }

    /// Whether `hit`, in `text`, stays.
    pub fn keeps(&self, text: &[u8], hit: &Hit) -> bool {
        let is_spelt_as_wanted = || {
            let (word, within) = hit.in_word(text);
            self.read.contains(&word[within])
                || self.typed.contains(&text[hit.span()])
                || self.typed.contains(&*self.shown.spell(&text[hit.span()]))
        };
        hit.cost() >= self.min_cost
            && (self.typed.is_empty() || is_spelt_as_wanted())
            && !self.exceptions.as_ref().is_some_and(|it| it.include(text, hit, hit.pattern_id()))
    }
}

impl Exceptions {
    fn new(query: &Query, mut words: HashSet<Vec<u8>>) -> Self {
        // Nucleotides and words in any order are always matched in any case.
        let all_ignore_case = query.records.is_sequences() || query.word_order == WordOrder::Any;
        let patterns = query.patterns.patterns.iter();
        let ignores_case: Vec<_> =
            patterns.map(|pattern| pattern.ignores_case || all_ignore_case).collect();
        let mut lowered = HashSet::default();
        if ignores_case.contains(&true) {
            lowered.extend(words.iter().map(|word| word.to_lowercase()));
        }
        if !ignores_case.contains(&false) {
            words = HashSet::default();
        }
        Self { ignores_case, words, lowered }
    }

    /// Whether a `hit` for `pattern` is one of the words, or lies within one.
    pub fn include(&self, text: &[u8], hit: &Hit, pattern: PatternId) -> bool {
        let (word, within) = hit.in_word(text);
        [&word[within], word].into_iter().any(|text| match self.ignores_case[pattern.index()] {
            true => self.lowered.contains(&text.to_lowercase()),
            false => self.words.contains(text),
        })
    }
}
