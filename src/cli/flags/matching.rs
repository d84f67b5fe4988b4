//! The flags that decide what matches.

use super::{Flag, add, set, switch, valued};
use crate::cli::args::{PatternSource, RecordRule};
use crate::edit::{Costs, EditKind};
use crate::{Accents, Boundary, Case, Syntax};

pub const PATTERNS: &[Flag] = &[
    valued("regexp", "PATTERN", |a, v| add(&mut a.patterns, PatternSource::Text(v.text()?)))
        .short("e")
        .help("Search for PATTERN. Repeat it to search for any of several. All operands are then paths."),
    valued("file", "FILE", |a, v| add(&mut a.patterns, PatternSource::File(v.path())))
        .short("f")
        .help("Search for each line of FILE, in one pass. Blank lines are skipped; - is standard input."),
    switch("fixed-strings", |a, on| a.options.syntax = if on { Syntax::Literal } else { Syntax::Regex })
        .short("F")
        .aliases(&["literal"])
        .negation("no-fixed-strings")
        .help("Patterns are literal text. This is the default."),
    switch("regex", |a, _| a.options.syntax = Syntax::Regex)
        .short("E")
        .aliases(&["extended-regexp"])
        .help("Patterns are regexes, in ripgrep's syntax. No edit falls in a group written (?<exact>...)."),
    switch("ignore-case", |a, _| a.options.case = Case::Insensitive)
        .short("iy")
        .help("Upper and lower case are the same."),
    switch("smart-case", |a, _| a.options.case = Case::Smart)
        .short("S")
        .help("Ignore case unless a pattern holds an upper-case letter."),
    switch("case-sensitive", |a, _| a.options.case = Case::Sensitive)
        .aliases(&["no-ignore-case"])
        .help("A change of case is an edit. This is the default."),
    switch("ignore-accents", |a, on| a.options.accents = if on { Accents::Ignored } else { Accents::Distinct })
        .negation("no-ignore-accents")
        .help("Letters with and without accents are the same."),
    switch("word-regexp", |a, _| a.options.boundary = Boundary::Word)
        .short("w")
        .help("Match only spans with no word character right before or after them."),
    switch("line-regexp", |a, _| a.options.boundary = Boundary::Line)
        .short("x")
        .help("Match only whole lines."),
    switch("wrapped", |a, on| a.wrapped = on)
        .negation("no-wrapped")
        .help("Any run of white space, line ends included, is one space, so a phrase may span lines."),
];

const METRICS: [(&str, Costs); 4] = [
    ("typo", Costs::TYPO),
    ("levenshtein", Costs::LEVENSHTEIN),
    ("indel", Costs::INDEL),
    ("hamming", Costs::HAMMING),
];

pub const COSTS: &[Flag] = &[
    valued("max-errors", "N", |a, v| set(&mut a.budget, Some(v.budget()?))).short("k").help(
        "The highest cost of a match: a number, or a share of the pattern's length such as 20%. \
         -1 to -9 are short for it. The default, auto, is 0 for up to 3 characters, 1 for up to 8, \
         2 for up to 23, and then an eighth of the length.",
    ),
    valued("metric", "NAME", |a, v| set(&mut a.metric, Some(v.one_of(&METRICS)?)))
        .choices(&["typo", "levenshtein", "indel", "hamming"])
        .help(
            "The edits that are allowed, at 1 each: typo (insert, delete, substitute, swap; the \
             default), levenshtein (no swap), indel (insert, delete) or hamming (substitute).",
        ),
    valued("insert-cost", "N", |a, v| add(&mut a.weights, (EditKind::Insert, v.weight()?)))
        .help("The cost of an extra character in the text: a whole number, or off."),
    valued("delete-cost", "N", |a, v| add(&mut a.weights, (EditKind::Delete, v.weight()?)))
        .help("The cost of a character that the text lacks: a whole number, or off."),
    valued("substitute-cost", "N", |a, v| add(&mut a.weights, (EditKind::Substitute, v.weight()?)))
        .help("The cost of a wrong character: a whole number, or off."),
    valued("swap-cost", "N", |a, v| add(&mut a.weights, (EditKind::Swap, v.weight()?)))
        .help("The cost of two neighbours that changed places: a whole number, or off."),
];

pub const SELECTION: &[Flag] = &[
    valued("and", "PATTERN", |a, v| add(&mut a.and, v.text()?))
        .help("Keep only lines that nearly match PATTERN too. Repeatable."),
    valued("not", "PATTERN", |a, v| add(&mut a.not, v.text()?))
        .help("Leave out lines that nearly match PATTERN. Repeatable."),
    valued("where", "REGEX", |a, v| add(&mut a.filters, v.text()?))
        .help("Keep only lines that match REGEX exactly too. Repeatable."),
    switch("invert-match", |a, on| a.invert = on)
        .short("v")
        .negation("no-invert-match")
        .help("Select the lines that would otherwise be left out."),
    valued("max-count", "N", |a, v| set(&mut a.max_count, Some(v.number()?)))
        .short("m")
        .help("Stop reading a file after N matching lines."),
    valued("record-start", "REGEX", |a, v| set(&mut a.records, Some(RecordRule::Start(v.text()?))))
        .help(
            "Select records instead of lines. One begins at each line that matches REGEX exactly.",
        ),
    valued("delimiter", "REGEX", |a, v| {
        set(&mut a.records, Some(RecordRule::Delimiter(v.text()?)))
    })
    .help("Select records instead of lines. They lie between the exact matches of REGEX."),
    switch("paragraph", |a, _| a.records = Some(RecordRule::Paragraph))
        .help("Select records that blank lines separate."),
];
