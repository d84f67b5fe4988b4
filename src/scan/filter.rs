//! The first half of planning: the choices that follow from the patterns alone.

use std::ops::Range;

use super::exact::Exact;
use super::pack::ByteSet;
use super::seeds::{Seeds, SeedsBuilder};
use super::{Aim, Extent, Probe};
use crate::pattern::factors::{self, Factor};
use crate::pattern::{Form, Pattern};

/// Up to this many factors, probing for each beats looking every position up in an index.
const FEW_FACTORS: usize = 24;

/// What is worked out once for a list of patterns, and shared by all threads.
pub struct Filter {
    pub strategy: Strategy,
    /// What a candidate points into. It starts with all patterns, in order.
    pub ids: Vec<u32>,
    /// The patterns that have no factor, and so are verified on every line.
    pub unfiltered: Range<u32>,
}

pub enum Strategy {
    Exact(Exact),
    Seeds(Box<Seeds>),
    Probes(Vec<Needle>),
}

/// A factor, ready for the kernels.
pub struct Needle {
    pub pattern: u32,
    pub sets: Vec<ByteSet>,
    pub edits: usize,
    extent: Extent,
    /// The shortest and longest span of its pattern.
    pub spans: (usize, usize),
}

impl Filter {
    pub fn new(patterns: &[Pattern]) -> Self {
        let mut ids: Vec<u32> = (0..patterns.len() as u32).collect();
        let all = ids.len() as u32;
        if patterns.len() <= FEW_FACTORS
            && patterns.iter().all(|pattern| {
                matches!(pattern.form, Form::Regex(_)) && pattern.most_edits() == Some(0)
            })
            && let Some(exact) = Exact::new(patterns)
        {
            return Self { strategy: Strategy::Exact(exact), ids, unfiltered: all..all };
        }
        let mut covers = (0..).zip(patterns.iter().map(factors::required));
        let (mut few, mut count) = (Vec::new(), 0);
        while count <= FEW_FACTORS
            && let Some((id, cover)) = covers.next()
        {
            // The alternatives of one regex are better probed for than left unfiltered.
            count += cover.as_ref().map_or(0, |cover| cover.len().min(FEW_FACTORS / 2));
            few.push((id, cover));
        }
        if count <= FEW_FACTORS {
            ids.extend(few.iter().filter(|(_, cover)| cover.is_none()).map(|(id, _)| id));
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
        let mut builder = SeedsBuilder::default();
        for (id, cover) in few.into_iter().chain(covers) {
            if !cover.is_some_and(|cover| builder.add(id, &cover)) {
                ids.push(id);
            }
        }
        let unfiltered = all..ids.len() as u32;
        Self { strategy: Strategy::Seeds(builder.build().into()), ids, unfiltered }
    }
}

impl Needle {
    fn new(id: u32, pattern: &Pattern, factor: &Factor) -> Self {
        Self {
            pattern: id,
            sets: factor.sets.iter().map(ByteSet::of).collect(),
            edits: factor.edits,
            extent: Extent::of(factor),
            spans: (pattern.shortest_span(), pattern.longest_span()),
        }
    }

    pub fn shares_pattern(&self, other: &Self) -> bool {
        self.pattern == other.pattern
    }

    pub fn probe(&self, rows: Range<usize>, edits: usize) -> Probe {
        let mut extent = self.extent.moved(rows.end - 1);
        // The end of the pattern, with the whole budget, has a candidate wherever a span ends.
        if edits == self.edits && rows.end == self.sets.len() && extent.ahead != u32::MAX {
            extent.ahead = 0;
        }
        Probe { sets: self.sets[rows].into(), edits, aim: Aim { pattern: self.pattern, extent } }
    }
}
