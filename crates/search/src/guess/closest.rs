//! Nucleotides, and words in any order, have no spelling to choose. The guess is the cheapest passages.

use neargrep_matcher::Error;
use neargrep_matcher::matcher::Compiled;
use neargrep_matcher::pattern::PatternId;
use neargrep_matcher::text::reading::{Accents, Ignore};

use super::strategy::{GuessKind, OriginalSearch, ProbedRecord, Proposal, Proposer, Strategy};
use crate::query::Detail;

pub fn strategy(typed: &OriginalSearch) -> Option<Strategy> {
    if typed.has_spellings() {
        return None;
    }
    let mut strategy = typed.strategy(loosened(typed).ok()?, Detail::Spans, ByCost);
    strategy.reporting.has_costs = true;
    Some(strategy)
}

pub fn loosened(typed: &OriginalSearch) -> Result<Compiled, Error> {
    typed.patterns().with(|options| {
        if !typed.query.records.is_sequences() {
            options.reading.accents = Accents::Ignored;
            options.reading.ignored.push(Ignore::Typography);
        }
    })
}

struct ByCost;

impl Proposer for ByCost {
    fn judge(&self, passage: ProbedRecord, proposals: &mut Vec<Proposal>) {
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
            kind: GuessKind::Closest(cost),
            score: 0,
        });
    }
}
