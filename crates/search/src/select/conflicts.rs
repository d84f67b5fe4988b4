//! The options of a search that make no sense together. All other pairs have a defined result.

use neargrep_input::{Conflict, ConflictInternals, Feature};
use neargrep_matcher::matcher::Compiled;
use neargrep_matcher::pattern::{Boundary, Form, Syntax};

use super::criteria::{Condition, Criteria, Ranking};
use crate::records::Records;

pub fn check(criteria: &Criteria) -> Result<(), Conflict> {
    use Feature as F;

    let is_on = |feature| is_on(criteria, feature);
    let reorders = matches!(criteria.ranking, Some(Ranking::Top(_) | Ranking::Likeliest(_)));
    let ties_lines = criteria.ties_lines();
    let no_ends = "wrapped text has no line ends to match; search paragraphs instead of lines";
    let of_bases = "sequences are searched for nucleotides and IUPAC codes such as N";
    let all_lines = "events are made of all the lines that are selected";
    let table = [
        (F::Ranking, F::Invert, true, "lines that do not match have no cost to rank by"),
        (F::Ranking, F::Passthru, true, "a ranking leaves out all but the closest lines"),
        (F::Ranking, F::Context, reorders, "lines that are put out of order have no context"),
        (F::PerPattern, F::Invert, true, "lines that do not match belong to no pattern"),
        (F::PerPattern, F::Context, true, "a line comes once for each pattern"),
        (F::PerPattern, F::Passthru, true, "a line comes once for each pattern"),
        (F::AnyOrder, F::Regex, true, "only literal text is split into words"),
        (F::AnyOrder, F::WholeLines, true, "no word of it can be a whole line"),
        (F::Wrapped, F::WholeLines, ties_lines, no_ends),
        (F::Wrapped, F::Anchor, ties_lines, no_ends),
        (F::Sequences, F::Regex, true, of_bases),
        (F::Sequences, F::Reading, true, of_bases),
        (F::Sequences, F::AnyOrder, true, "a sequence of nucleotides has no words"),
        (F::Sequences, F::Wrapped, true, "sequences are searched across their line ends already"),
        (F::StopAtGap, F::Records, true, "it stops at a line, and not at a record"),
        (F::StopAtGap, F::Sequences, true, "it stops at a line, and not at a record"),
        (F::StopAtGap, F::Ranking, true, "a ranking needs all of the input"),
        (F::StopAtGap, F::PerPattern, true, "each pattern would stop elsewhere"),
        (F::Events, F::Ranking, true, all_lines),
        (F::Events, F::Fallback, true, all_lines),
        (F::Events, F::MaxCount, true, all_lines),
        (F::Events, F::StopAtGap, true, all_lines),
        (F::Events, F::PerPattern, true, "a line is counted once"),
        (F::Events, F::Sequences, true, "a sequence of nucleotides has no words"),
    ];
    match table.into_iter().find(|&(a, b, applies, _)| applies && is_on(a) && is_on(b)) {
        Some((a, b, _, reason)) => Err(Conflict::new([a, b], reason)),
        None => Ok(()),
    }
}

fn is_on(criteria: &Criteria, feature: Feature) -> bool {
    let main = &criteria.patterns;
    let any_adapted = |holds: fn(&Compiled) -> bool| {
        let conditions = criteria.conditions.iter();
        let mut adapted = conditions.filter(|(kind, _)| *kind != Condition::InLine);
        holds(main) || criteria.is_dna() && adapted.any(|(_, patterns)| holds(patterns))
    };
    match feature {
        Feature::Regex => any_adapted(|it| it.options.syntax == Syntax::Regex),
        Feature::Reading => any_adapted(|it| !it.readings.only_compose()),
        Feature::Anchor => main
            .patterns
            .iter()
            .any(|it| matches!(&it.form, Form::Regex(expr) if expr.has_anchor())),
        Feature::WholeLines => main.options.boundary == Boundary::Line,
        Feature::AnyOrder => criteria.is_any_order,
        Feature::Wrapped => criteria.is_wrapped,
        Feature::Records => criteria.records != Records::Lines && !criteria.is_dna(),
        Feature::Sequences => criteria.is_dna(),
        Feature::Invert => criteria.is_inverted,
        Feature::PerPattern => criteria.is_per_pattern,
        Feature::Ranking => {
            matches!(
                criteria.ranking,
                Some(Ranking::Best | Ranking::Top(_) | Ranking::Likeliest(_))
            )
        }
        Feature::Context => criteria.context.before > 0 || criteria.context.after > 0,
        Feature::Passthru => criteria.context.is_endless,
        Feature::MaxCount => criteria.max_count.is_some(),
        Feature::Fallback => criteria.guesses(),
        Feature::Events => criteria.counts_events,
        Feature::StopAtGap => criteria.stops_at_gap,
        _ => false,
    }
}
