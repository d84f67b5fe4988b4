//! The strategy for differences that are larger than a typo.
//!
//! Its probe is an exact search for some of the patterns' words, which each [`LineRule`] supplies
//! as its clues. Every rule then examines every line that was found.

use neargrep_matcher::matcher::Compiled;
use neargrep_matcher::pattern::{Boundary, Budget, Case, Options, Syntax};
use neargrep_matcher::text::lines;

use super::line_rule::{LineRule, MakeRule, ProbedLine};
use super::strategy::{GuessStrategy, OriginalSearch, ProbedRecord, Proposal, Proposer};
use super::{distant_names, format, message, reordered, respelt};
use crate::query::{Detail, RecordType};

/// The rules, each of which is made once for every pattern that it applies to.
const RULES: [MakeRule; 5] =
    [reordered::rule, format::rule, message::rule, distant_names::rule, respelt::rule];

/// With more patterns than this the strategy is skipped, because most lines would contain a clue.
const MAX_PATTERNS: usize = 8;

/// Longer lines are skipped. They are slow to examine, and unlikely to hold a pasted message.
const MAX_LINE_BYTES: usize = 4 << 10;

/// Returns the strategy, or `None` if it does not suit the search or no rule has a clue.
pub fn strategy(original: &OriginalSearch) -> Option<GuessStrategy> {
    if !original.has_spellings()
        || original.hides_markup()
        || original.patterns().len() > MAX_PATTERNS
    {
        return None;
    }
    let rules_of =
        |(id, source)| RULES.into_iter().filter_map(move |make| make(original, id, source));
    let rules: Vec<_> = original.sources().flat_map(rules_of).collect();
    let mut clues: Vec<_> = rules.iter().flat_map(|rule| rule.clues()).collect();
    clues.sort_unstable();
    clues.dedup();
    if clues.is_empty() {
        return None;
    }
    let options = Options {
        syntax: Syntax::Literal,
        case: Case::Insensitive,
        boundary: Boundary::Anywhere,
        budget: Budget::Cost(0),
        alphabet: original.patterns().options.alphabet,
        ..Options::default()
    };
    let patterns = Compiled::new(clues.into(), options).ok()?;
    let reads_neighbours = rules.iter().any(|rule| rule.reads_neighbours());
    let mut strategy = original.strategy(patterns, Detail::Counts, LineProposer(rules));
    strategy.probe.records = match strategy.probe.records.unwrapped() {
        RecordType::Lines if reads_neighbours => RecordType::SourceLines,
        records => records,
    };
    Some(strategy)
}

/// Runs every rule on each line of a record.
struct LineProposer(Vec<Box<dyn LineRule>>);

impl Proposer for LineProposer {
    fn propose(&self, record: ProbedRecord, proposals: &mut Vec<Proposal>) {
        for span in lines::within(record.text, 0..record.text.len())
            .filter(|line| line.len() <= MAX_LINE_BYTES)
        {
            let Ok(line) = str::from_utf8(lines::content(&record.text[span.clone()])) else {
                continue;
            };
            let line = &ProbedLine {
                text: line,
                lowered: line.to_ascii_lowercase(),
                chunk: record.chunk,
                span: record.offset + span.start..record.offset + span.end,
            };
            for rule in &self.0 {
                rule.propose(line, proposals);
            }
        }
    }
}
