//! The options of a search that make no sense together. All other pairs have a defined result.

use neargrep_input::{Conflict, ConflictInternals, Feature};
use neargrep_matcher::matcher::Compiled;
use neargrep_matcher::pattern::{Boundary, Syntax};

use super::condition::Target;
use super::ranking::RankBy;
use super::record_type::RecordType;
use super::reporting::Reporting;
use super::request::{Query, WordOrder};

/// Fails with the first pair of options that cannot be used together.
pub fn check_conflicts(query: &Query, reporting: &Reporting) -> Result<(), Conflict> {
    use Feature as F;

    let reorders = matches!(query.ranking, Some(RankBy::Top(_) | RankBy::Likeliest(_)));
    let has_no_line_ends = query.records == RecordType::WrappedLines;
    let no_ends = "wrapped text has no line ends to match; search paragraphs instead of lines";
    let of_bases = "sequences are searched for nucleotides and IUPAC codes such as N";
    let all_lines = "events are made of all the lines that are selected";
    let closest_places = "it reports only the places that are closest to a quote";
    let one_quote = "a quote is compared as a whole";
    // Each row has two features, whether the row applies to this query, and the reason.
    let table = [
        (F::Locate, F::Ranking, true, closest_places),
        (F::Locate, F::Fallback, true, closest_places),
        (F::Locate, F::Invert, true, closest_places),
        (F::Locate, F::PerPattern, true, one_quote),
        (F::Locate, F::AnyOrder, true, one_quote),
        (F::Locate, F::Events, true, closest_places),
        (F::Locate, F::Fields, true, "a quote may run across fields"),
        (F::Locate, F::PerFile, true, closest_places),
        (F::Locate, F::StopAtGap, true, closest_places),
        (F::Ranking, F::Invert, true, "lines that do not match have no cost to rank by"),
        (F::Ranking, F::Passthru, true, "a ranking leaves out all but the closest lines"),
        (F::Ranking, F::Context, reorders, "lines that are put out of order have no context"),
        (F::PerPattern, F::Invert, true, "lines that do not match belong to no pattern"),
        (F::PerPattern, F::Context, true, "a line comes once for each pattern"),
        (F::PerPattern, F::Passthru, true, "a line comes once for each pattern"),
        (F::AnyOrder, F::Regex, true, "only literal text is split into words"),
        (F::AnyOrder, F::WholeLines, true, "no word of it can be a whole line"),
        (F::Wrapped, F::WholeLines, has_no_line_ends, no_ends),
        (F::Wrapped, F::Anchor, has_no_line_ends, no_ends),
        (F::Sequences, F::Regex, true, of_bases),
        (F::Sequences, F::Reading, true, of_bases),
        (F::Sequences, F::AnyOrder, true, "a sequence of nucleotides has no words"),
        (F::StopAtGap, F::Records, true, "it stops at a line, and not at a record"),
        (F::StopAtGap, F::Sequences, true, "it stops at a line, and not at a record"),
        (F::StopAtGap, F::Ranking, true, "a ranking needs all of the input"),
        (F::StopAtGap, F::PerPattern, true, "each pattern would stop elsewhere"),
        (F::Sequences, F::Times, true, "a sequence of nucleotides is no entry of a log"),
        (F::Sequences, F::Fields, true, "a sequence of nucleotides has no fields"),
        (
            F::Wrapped,
            F::Fields,
            has_no_line_ends,
            "wrapped lines have no fields; search paragraphs instead of lines",
        ),
        (F::TimeOrder, F::Context, true, "lines that are merged by time have no context"),
        (F::TimeOrder, F::Passthru, true, "only the selected lines are merged by time"),
        (F::PerFile, F::Invert, true, "it selects files; list those with no match instead"),
        (F::PerFile, F::Ranking, true, "the lines of a condition have no cost to rank by"),
        (F::PerFile, F::PerPattern, true, "the lines of a condition belong to no pattern"),
        (
            F::Wrapped,
            F::PerFile,
            has_no_line_ends,
            "wrapped lines are no records of a file; search paragraphs instead of lines",
        ),
        (F::Events, F::Ranking, true, all_lines),
        (F::Events, F::Fallback, true, all_lines),
        (F::Events, F::MaxCount, true, all_lines),
        (F::Events, F::StopAtGap, true, all_lines),
        (F::Events, F::PerPattern, true, "a line is counted once"),
        (F::Events, F::Sequences, true, "a sequence of nucleotides has no words"),
    ];
    for (a, b, applies, reason) in table {
        if applies && is_used(a, query, reporting) && is_used(b, query, reporting) {
            return Err(Conflict::new([a, b], reason));
        }
    }
    Ok(())
}

fn is_used(feature: Feature, query: &Query, reporting: &Reporting) -> bool {
    match feature {
        Feature::Regex => {
            restricted_patterns(query).any(|patterns| patterns.options.syntax == Syntax::Regex)
        }
        Feature::Reading => {
            restricted_patterns(query).any(|patterns| !patterns.readings.only_compose())
        }
        Feature::Anchor => query.patterns.has_anchor(),
        Feature::WholeLines => query.patterns.options.boundary == Boundary::Line,
        Feature::AnyOrder => query.word_order == WordOrder::Any,
        Feature::Wrapped => query.records.is_wrapped(),
        Feature::Records => query.records.has_borders() && !query.records.is_sequences(),
        Feature::Sequences => query.records.is_sequences(),
        Feature::Invert => query.is_inverted,
        Feature::PerPattern => query.is_per_pattern,
        Feature::Ranking => query.ranking.is_some(),
        Feature::MaxCount => query.max_count.is_some(),
        Feature::Fallback => query.fallback.is_some(),
        Feature::StopAtGap => query.stops_at_gap,
        Feature::Context => reporting.context.before > 0 || reporting.context.after > 0,
        Feature::Passthru => reporting.context.is_passthru,
        Feature::Events => reporting.counts_events,
        Feature::Times => {
            query.restriction.is_about_entries()
                || reporting.requires_times
                || reporting.sorts_by_time
        }
        Feature::TimeOrder => reporting.sorts_by_time,
        Feature::Fields => query.reads_fields(),
        Feature::PerFile => !query.condition.on_files().is_empty(),
        Feature::Locate => query.quote.is_some(),
        _ => unreachable!("the table of conflicts names only the features above"),
    }
}

/// Returns the patterns that other options may forbid to be regexes or to have readings. Those are the
/// main patterns and, in a search of sequences, also the conditions that are matched against a sequence.
fn restricted_patterns(query: &Query) -> impl Iterator<Item = &Compiled> {
    let mut patterns = vec![&query.patterns];
    if query.records.is_sequences() {
        let on_sequence =
            query.condition.texts().into_iter().filter(|text| text.target != Target::Line);
        patterns.extend(on_sequence.map(|text| &text.patterns));
    }
    patterns.into_iter()
}
