//! The strategy for nucleotides, and for words in any order.
//!
//! Such matches have no spelling to choose, so the guess is all the records of the lowest cost.

use neargrep_matcher::Error;
use neargrep_matcher::matcher::Compiled;
use neargrep_matcher::pattern::PatternId;
use neargrep_matcher::text::reading::{Accents, Ignore};

use super::strategy::{GuessKind, GuessStrategy, OriginalSearch, ProbedRecord, Proposal, Proposer};
use crate::query::Detail;

/// Returns the strategy, or `None` if matches have spellings and the other strategies apply.
pub fn strategy(original: &OriginalSearch) -> Option<GuessStrategy> {
    if original.has_spellings() {
        return None;
    }
    let mut strategy = original.strategy(loosened(original).ok()?, Detail::Spans, CostProposer);
    strategy.reporting.has_costs = true;
    Some(strategy)
}

/// Returns the user's patterns with accents and typography ignored, unless they are nucleotides.
pub fn loosened(original: &OriginalSearch) -> Result<Compiled, Error> {
    original.patterns().with(|options| {
        if !original.query.records.is_sequences() {
            options.reading.accents = Accents::Ignored;
            options.reading.ignored.push(Ignore::Typography);
        }
    })
}

/// Proposes each record under its cost, so that all records of one cost make one candidate.
struct CostProposer;

impl Proposer for CostProposer {
    fn propose(&self, record: ProbedRecord, proposals: &mut Vec<Proposal>) {
        let (Some(cost), Some(first), Some(last)) =
            (record.cost, record.hits.first(), record.hits.last())
        else {
            return;
        };
        // A short record is suggested from its first hit to its last, and a long one by its first
        // hit.
        let is_line = record.text.len() < 256;
        proposals.push(
            Proposal {
                pattern: PatternId::FIRST,
                span: first.span().start..if is_line { last.span().end } else { first.span().end },
                key: cost.to_string(),
                kind: GuessKind::Closest(cost),
                score: 0,
            }
            .shifted(record.offset),
        );
    }
}
