//! The words of a pattern, in any order and any style of name.

use std::ops::Range;

use super::records::{RecordKind, RecordSearcher, Request};
use super::selection::Selection;
use crate::cancel::Cancel;
use crate::edit::Cost;
use crate::hits::Hit;
use crate::input::{Error, ErrorKind};
use crate::matcher::{Compiled, HitQuery, Script, Wanted, Window};
use crate::pattern::PatternId;
use crate::pattern::{Boundary, Case, Options, Syntax};

pub struct Words {
    /// The words of all the patterns, and which of them belong to each.
    pub all: Compiled,
    groups: Vec<Range<u32>>,
    /// The longest word of each pattern. Only where one of these matches are the others tried.
    longest: Compiled,
}

impl Words {
    pub fn new(patterns: &Compiled, records: &dyn RecordKind) -> Result<Self, Error> {
        if patterns.options.syntax == Syntax::Regex || patterns.options.boundary == Boundary::Line {
            let why =
                "only the words of literal text can come in any order, and not as a whole line";
            return Err(Error::new(ErrorKind::Options, why));
        }
        let (mut all, mut groups, mut longest) = (Vec::new(), Vec::new(), Vec::new());
        for words in patterns.sources.iter().map(|source| split(source)) {
            longest.extend(words.iter().max_by_key(|word| word.chars().count()).cloned());
            groups.push(all.len() as u32..(all.len() + words.len()) as u32);
            all.extend(words);
        }
        // The style of a name includes its capitals.
        let options = Options { case: Case::Insensitive, ..patterns.options.clone() };
        let compile =
            |words: Vec<String>| records.adapt(&Compiled::new(words.into(), options.clone())?);
        Ok(Self { all: compile(all)?, groups, longest: compile(longest)? })
    }

    pub fn searcher(
        &self,
        records: &dyn RecordKind,
        ceiling: Cost,
        cancel: &Cancel,
    ) -> Box<dyn RecordSearcher> {
        let longest = records.searcher(&self.longest.capped(ceiling), cancel);
        let (words, groups) = (records.searcher(&self.all, cancel), self.groups.clone());
        Box::new(AnyOrder { longest, words, groups, costs: Vec::new() })
    }
}

/// The words of `text`, which end at white space, punctuation, and the humps of a name.
fn split(text: &str) -> Vec<String> {
    let (chars, mut words): (Vec<_>, Vec<String>) = (text.chars().collect(), Vec::new());
    for part in chars.split(|ch| ch.is_whitespace() || ch.is_ascii_punctuation() && *ch != '\'') {
        for (at, &ch) in part.iter().enumerate() {
            // In "parseHTTPRequest", one starts at H and one at R.
            let is_hump = at > 0
                && ch.is_uppercase()
                && (!part[at - 1].is_uppercase()
                    || part.get(at + 1).is_some_and(|next| next.is_lowercase()));
            match words.last_mut().filter(|_| at > 0 && !is_hump) {
                Some(word) => word.push(ch),
                None => words.push(ch.into()),
            }
        }
    }
    if words.is_empty() { vec![text.into()] } else { words }
}

struct AnyOrder {
    longest: Box<dyn RecordSearcher>,
    words: Box<dyn RecordSearcher>,
    groups: Vec<Range<u32>>,
    costs: Vec<(PatternId, Cost)>,
}

impl AnyOrder {
    fn group_of(groups: &[Range<u32>], word: u32) -> u32 {
        groups.partition_point(|group| group.end <= word) as u32
    }

    /// Each pattern all of whose words match, with the sum of their costs.
    fn matching(&mut self, record: &[u8]) -> impl Iterator<Item = (PatternId, Cost)> {
        self.costs.clear();
        self.words.cost_of_each(record, &mut self.costs);
        let groups = &self.groups;
        let group_of = |&(word, _): &(PatternId, Cost)| Self::group_of(groups, word.index() as u32);
        self.costs.chunk_by(move |a, b| group_of(a) == group_of(b)).filter_map(move |words| {
            let (group, sum) = (
                group_of(&words[0]),
                words.iter().fold(0, |sum: Cost, word| sum.saturating_add(word.1)),
            );
            (words.len() == groups[group as usize].len())
                .then_some((PatternId::new(group as usize), sum.min(Cost::MAX - 1)))
        })
    }
}

impl RecordSearcher for AnyOrder {
    fn find(&mut self, text: &[u8], request: Request, selection: &mut Selection) -> Option<Script> {
        if request.is_volatile {
            return None;
        }
        let script = self.longest.find(text, Request { wanted: Wanted::All, ..request }, selection);
        selection.hits.clear();
        selection.found.retain_mut(|found| {
            (found.window, found.hits) = (Window::WHOLE, 0..0);
            found.cost = self.cost(&text[found.span.clone()], found.window);
            found.cost.is_some()
        });
        script
    }

    fn is_match(&mut self, record: &[u8]) -> bool {
        self.matching(record).next().is_some()
    }

    fn cost(&mut self, record: &[u8], _: Window) -> Option<Cost> {
        self.matching(record).map(|(_, cost)| cost).min()
    }

    fn cost_of_each(&mut self, record: &[u8], costs: &mut Vec<(PatternId, Cost)>) {
        costs.extend(self.matching(record));
    }

    fn hits(&mut self, record: &[u8], query: HitQuery, hits: &mut Vec<Hit>) {
        let is_wanted = |group: &PatternId| query.patterns.is_none_or(|only| only.contains(group));
        let groups: Vec<_> =
            self.matching(record).map(|(group, _)| group).filter(is_wanted).collect();
        let mut own = Vec::new();
        self.words.hits(
            record,
            HitQuery { patterns: None, window: Window::WHOLE, ..query },
            &mut own,
        );
        own.iter_mut().for_each(|hit| {
            hit.pattern =
                PatternId::new(Self::group_of(&self.groups, hit.pattern.index() as u32) as usize)
        });
        hits.extend(own.into_iter().filter(|hit| groups.contains(&hit.pattern)));
    }

    fn take_log(&mut self) -> Vec<String> {
        self.longest.take_log()
    }
}
