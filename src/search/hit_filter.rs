//! Dropping hits that match but are not wanted: exact ones, known words, or all but some spellings.

use bstr::ByteSlice;
use foldhash::{HashMap, HashSet};

use super::options::Options;
use crate::cancel::Cancel;
use crate::edit::Cost;
use crate::hits::Hit;
use crate::matcher::{Compiled, Searcher};
use crate::pattern::Boundary;
use crate::pattern::PatternId;
use crate::text::words;

#[derive(Clone, Default)]
pub struct HitFilter {
    min_cost: Cost,
    ignores_case: bool,
    is_bounded: bool,
    /// As the patterns read them.
    exceptions: HashSet<Vec<u8>>,
    /// If there are any, the only texts that a hit may have.
    only: HashSet<Vec<u8>>,
    /// If set, the only spelling that is wanted of each pattern.
    pub spellings: Option<HashMap<PatternId, Box<[u8]>>>,
}

impl HitFilter {
    pub fn new(options: &Options, patterns: &Compiled) -> Self {
        let ignores_case = patterns.options.ignores_case(&patterns.sources);
        let is_bounded = patterns.options.boundary != Boundary::Anywhere;
        let mut filter =
            Self { min_cost: options.min_cost, ignores_case, is_bounded, ..Self::default() };
        filter.only =
            options.only_spellings.iter().map(|spelling| spelling.as_bytes().into()).collect();
        if !options.exceptions.is_empty() {
            let reader = &mut Searcher::new(patterns, &Cancel::new());
            filter.exceptions =
                options.exceptions.iter().map(|word| filter.key(word.as_bytes(), reader)).collect();
        }
        filter
    }

    pub fn is_active(&self) -> bool {
        self.min_cost > 0
            || !self.exceptions.is_empty()
            || !self.only.is_empty()
            || self.spellings.is_some()
    }

    fn key(&self, word: &[u8], reader: &mut Searcher) -> Vec<u8> {
        let word = reader.read(word).text();
        if self.ignores_case { word.to_str_lossy().to_lowercase().into() } else { word.into() }
    }

    /// Whether `hit`, in `text`, stays. `reader` is a searcher for the patterns.
    pub fn keeps(&self, text: &[u8], hit: &Hit, reader: &mut Searcher) -> bool {
        if hit.cost < self.min_cost
            || !self.only.is_empty() && !self.only.contains(&text[hit.span()])
        {
            return false;
        }
        let (own, word) = (&text[hit.span()], &text[words::around(text, hit.span())]);
        let is_excepted = |text: &[u8]| self.exceptions.contains(&self.key(text, reader));
        (self.exceptions.is_empty() || ![own, word].into_iter().any(is_excepted))
            && self.spellings.as_ref().is_none_or(|wanted| {
                wanted.get(&hit.pattern).is_some_and(|spelling| {
                    if self.is_bounded { *word == **spelling } else { word.contains_str(spelling) }
                })
            })
    }
}
