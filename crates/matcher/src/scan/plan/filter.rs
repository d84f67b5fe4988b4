//! The first half of planning: the choices that follow from the patterns alone.

use std::ops::Range;

use crate::pattern::{Form, Pattern, PatternId, factors};
use crate::scan::cost::FEW_FACTORS;
use crate::scan::kernels::exact::Exact;
use crate::scan::kernels::index::Index;
use crate::scan::kernels::indexes;
use crate::scan::needle::Needle;

/// What is worked out once for a list of patterns, and shared by all threads.
pub struct Filter {
    pub strategy: Strategy,
    /// What a candidate points into. It starts with all patterns, in order.
    pub ids: Vec<PatternId>,
    /// The patterns that have no factor, and so are verified on every line.
    pub unfiltered: Range<u32>,
}

pub enum Strategy {
    Exact(Exact),
    Indexes(Vec<Box<dyn Index>>),
    Probes(Vec<Needle>),
}

impl Filter {
    pub fn new(patterns: &[Pattern]) -> Self {
        let mut ids: Vec<_> = PatternId::all(patterns.len()).collect();
        let all = ids.len() as u32;
        if patterns.len() <= FEW_FACTORS
            && patterns.iter().all(|pattern| {
                matches!(pattern.form, Form::Regex(_)) && pattern.most_edits() == Some(0)
            })
            && let Some(exact) = Exact::new(patterns)
        {
            return Self { strategy: Strategy::Exact(exact), ids, unfiltered: all..all };
        }
        let distinct = (0..).zip(patterns).filter(|(_, pattern)| pattern.twin.is_none());
        let mut covers = distinct.map(|(id, pattern)| (id, factors::required(pattern)));
        let mut few = Vec::new();
        let mut count = 0;
        while count <= FEW_FACTORS
            && let Some((id, cover)) = covers.next()
        {
            // The alternatives of one regex are better probed for than left unfiltered.
            count += cover.as_ref().map_or(0, |cover| cover.len().min(FEW_FACTORS / 2));
            few.push((id, cover));
        }
        if count <= FEW_FACTORS {
            let uncovered = few.iter().filter(|(_, cover)| cover.is_none());
            ids.extend(uncovered.map(|&(id, _)| PatternId::new(id as usize)));
            let needles = few.into_iter().flat_map(|(id, cover)| {
                cover
                    .into_iter()
                    .flatten()
                    .map(move |factor| Needle::new(id, &patterns[id as usize], &factor))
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
            if !cover.is_some_and(|cover| builders.iter_mut().any(|it| it.add(id, pattern, &cover)))
            {
                ids.push(PatternId::new(id as usize));
            }
        }
        let unfiltered = all..ids.len() as u32;
        let indexes = builders.into_iter().filter_map(|builder| builder.build()).collect();
        Self { strategy: Strategy::Indexes(indexes), ids, unfiltered }
    }

    /// The choices that it stands for, in words.
    pub fn describe(&self) -> Vec<String> {
        let strategy = match &self.strategy {
            Strategy::Exact(_) => vec!["the regex crate, as no edit is affordable".into()],
            Strategy::Indexes(indexes) => {
                indexes.iter().map(|index| format!("{index}, as there are many patterns")).collect()
            }
            Strategy::Probes(_) => Vec::new(),
        };
        let count = self.unfiltered.len();
        let unfiltered = (count > 0).then(|| {
            format!(
                "no filter for {count} pattern(s), in which the budget can change every character"
            )
        });
        strategy.into_iter().chain(unfiltered).collect()
    }
}
