//! Nucleotides, and words in any order, have no spelling to choose. The guess is the cheapest passages.

use neargrep_matcher::Error;
use neargrep_matcher::matcher::Compiled;
use neargrep_matcher::pattern::PatternId;
use neargrep_matcher::text::reading::{Accents, Ignore};

use super::round::{Judge, Probed, Proposal, Round, Standing, Typed};
use crate::select::Detail;

pub fn round(typed: &Typed) -> Option<Round> {
    if typed.has_spellings() {
        return None;
    }
    let mut probe = typed.probe(loosened(typed).ok()?, Detail::Spans);
    probe.has_costs = true;
    Some(Round { probe, judge: Box::new(ByCost) })
}

pub fn loosened(typed: &Typed) -> Result<Compiled, Error> {
    typed.patterns().with(|options| {
        if !typed.criteria.is_dna() {
            options.reading.accents = Accents::Ignored;
            options.reading.ignored.push(Ignore::Typography);
        }
    })
}

struct ByCost;

impl Judge for ByCost {
    fn judge(&self, passage: Probed, proposals: &mut Vec<Proposal>) {
        let (Some(cost), Some(first), Some(last)) =
            (passage.cost, passage.hits.first(), passage.hits.last())
        else {
            return;
        };
        let is_line = passage.text.len() < 256;
        proposals.push(Proposal {
            pattern: PatternId::FIRST,
            span: first.span().start..if is_line { last.span().end } else { first.span().end },
            key: cost.to_string(),
            standing: Standing::Closest(cost),
            score: 0,
        });
    }
}
