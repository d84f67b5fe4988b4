//! The round for what is further than a typo: it reads the lines that have some of the query's words.

use neargrep_matcher::matcher::Compiled;
use neargrep_matcher::pattern::{Boundary, Budget, Case, Options, Syntax};
use neargrep_matcher::text::lines;

use super::line_rule::{LineRule, MakeRule};
use super::strategy::{OriginalSearch, ProbedRecord, Proposal, Proposer, Strategy};
use super::{further, message, reordered};
use crate::query::Detail;

const STEPS: [MakeRule; 4] =
    [reordered::step, message::format_step, message::log_step, further::step];

/// A longer list would have most lines read.
const MOST_PATTERNS: usize = 8;

/// A longer line holds no message that anyone has pasted, and would be slow to judge.
const LONGEST_LINE: usize = 4 << 10;

pub fn strategy(typed: &OriginalSearch) -> Option<Strategy> {
    if !typed.has_spellings() || typed.hides_markup() || typed.patterns().len() > MOST_PATTERNS {
        return None;
    }
    let steps_of = |(id, source)| STEPS.into_iter().filter_map(move |make| make(typed, id, source));
    let steps: Vec<_> = typed.sources().flat_map(steps_of).collect();
    let mut clues: Vec<_> = steps.iter().flat_map(|step| step.clues()).collect();
    clues.sort_unstable();
    clues.dedup();
    clues.first()?;
    let options = Options {
        syntax: Syntax::Literal,
        case: Case::Insensitive,
        boundary: Boundary::Anywhere,
        budget: Budget::Cost(0),
        alphabet: typed.patterns().options.alphabet,
        ..Options::default()
    };
    let patterns = Compiled::new(clues.into(), options).ok()?;
    let mut strategy = typed.strategy(patterns, Detail::Counts, ByLine(steps));
    strategy.probe.records = strategy.probe.records.unwrapped();
    Some(strategy)
}

struct ByLine(Vec<Box<dyn LineRule>>);

impl Proposer for ByLine {
    fn judge(&self, passage: ProbedRecord, proposals: &mut Vec<Proposal>) {
        for span in
            lines::within(passage.text, 0..passage.text.len()).filter(|it| it.len() <= LONGEST_LINE)
        {
            let Ok(line) = str::from_utf8(lines::content(&passage.text[span.clone()])) else {
                continue;
            };
            let lowered = line.to_ascii_lowercase();
            let first = proposals.len();
            for step in &self.0 {
                step.propose(line, &lowered, proposals);
            }
            for proposal in &mut proposals[first..] {
                proposal.span = span.start + proposal.span.start..span.start + proposal.span.end;
            }
        }
    }
}
