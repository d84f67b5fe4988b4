//! The first half of planning: the choices that follow from the patterns alone.

use std::ops::Range;

use crate::pattern::{Pattern, PatternForm, PatternId, factors};
use crate::scan::cost::MAX_PROBED_FACTORS;
use crate::scan::kernels::exact::ExactKernel;
use crate::scan::kernels::index::ListIndex;
use crate::scan::kernels::indexes;
use crate::scan::needle::ByteNeedle;

/// The way to scan for a list of patterns. It is worked out once and shared by all threads.
pub struct ScanFilter {
    pub strategy: Strategy,
    /// The table that a candidate's range of patterns indexes. It lists all patterns in order, and
    /// then the unfiltered patterns again.
    pub ids: Vec<PatternId>,
    /// The range of `ids` with the patterns that are verified on every line, because they have no
    /// factor or no index accepts them.
    pub unfiltered: Range<u32>,
}

/// The kind of kernel that suits a list of patterns.
pub enum Strategy {
    /// A few regexes that allow no edits are given to the `regex` crate.
    Exact(ExactKernel),
    /// A long list is divided among indexes, all of which scan each tile.
    Indexes(Vec<Box<dyn ListIndex>>),
    /// A few needles are sought by the kernel that does best on the text. The needles of one
    /// pattern are adjacent.
    Probes(Vec<ByteNeedle>),
}

impl ScanFilter {
    pub fn new(patterns: &[Pattern]) -> Self {
        let mut ids: Vec<_> = PatternId::all(patterns.len()).collect();
        let all = ids.len() as u32;
        if patterns.len() <= MAX_PROBED_FACTORS
            && patterns.iter().all(|pattern| {
                matches!(pattern.form, PatternForm::Regex(_)) && pattern.max_edits() == Some(0)
            })
            && let Some(exact) = ExactKernel::new(patterns)
        {
            return Self { strategy: Strategy::Exact(exact), ids, unfiltered: all..all };
        }
        // A pattern with a twin is found through that twin. A *cover* is a set of factors of which
        // every match of a pattern contains at least one.
        let distinct = (0..).zip(patterns).filter(|(_, pattern)| pattern.twin.is_none());
        let mut covers = distinct.map(|(id, pattern)| (id, factors::required(pattern)));
        let mut few = Vec::new();
        let mut count = 0;
        while count <= MAX_PROBED_FACTORS
            && let Some((id, cover)) = covers.next()
        {
            // One pattern counts for at most half the limit. A regex with many alternatives is
            // better probed for than left unfiltered, as it is if no index accepts it.
            if let Some(cover) = &cover {
                count += cover.len().min(MAX_PROBED_FACTORS / 2);
            }
            few.push((id, cover));
        }
        if count <= MAX_PROBED_FACTORS {
            let uncovered = few.iter().filter(|(_, cover)| cover.is_none());
            ids.extend(uncovered.map(|&(id, _)| PatternId::new(id as usize)));
            let needles = few.into_iter().flat_map(|(id, cover)| {
                cover
                    .into_iter()
                    .flatten()
                    .map(move |factor| ByteNeedle::new(id, &patterns[id as usize], &factor))
            });
            return Self {
                strategy: Strategy::Probes(needles.collect()),
                unfiltered: all..ids.len() as u32,
                ids,
            };
        }
        let mut builders = indexes();
        for (id, cover) in few.into_iter().chain(covers) {
            let pattern = &patterns[id as usize];
            let is_indexed = cover.is_some_and(|cover| {
                builders.iter_mut().any(|builder| builder.add(id, pattern, &cover))
            });
            if !is_indexed {
                ids.push(PatternId::new(id as usize));
            }
        }
        let unfiltered = all..ids.len() as u32;
        let indexes = builders.into_iter().filter_map(|builder| builder.build()).collect();
        Self { strategy: Strategy::Indexes(indexes), ids, unfiltered }
    }

    /// Returns the lines for `--debug` that describe the filter.
    pub fn describe(&self) -> Vec<String> {
        let mut log = match &self.strategy {
            Strategy::Exact(_) => vec!["the regex crate, as no edit is affordable".into()],
            Strategy::Indexes(indexes) => {
                indexes.iter().map(|index| format!("{index}, as there are many patterns")).collect()
            }
            Strategy::Probes(_) => Vec::new(),
        };
        let count = self.unfiltered.len();
        if count > 0 {
            log.push(format!(
                "no filter for {count} pattern(s), in which the budget can change every character"
            ));
        }
        log
    }
}
