//! The flags that decide what matches.

use anyhow::ensure;
use neargrep::edit::{Costs, EditKind};
use neargrep::search::{Records, Strand};
use neargrep::{Accents, Boundary, Case, Ignore, Syntax};

use super::flag::{Flag, add, set, switch, valued};
use crate::cli::args::{Args, PatternSource};

pub const PATTERNS: &[Flag] = &[
    valued("regexp", "PATTERN", |a, v| add(&mut a.patterns, PatternSource::Text(v.text()?)))
        .short("e")
        .help("Search for PATTERN. Repeat it to search for any of several. All operands are then paths."),
    valued("file", "FILE", |a, v| add(&mut a.patterns, PatternSource::File(v.path())))
        .short("f")
        .help("Search for each line of FILE, in one pass. Blank lines are skipped; - is standard input."),
    switch("fixed-strings", |a, on| a.syntax = if on { Syntax::Literal } else { Syntax::Regex })
        .short("F")
        .aliases(&["literal"])
        .negation("no-fixed-strings")
        .help("Patterns are literal text. This is the default of neargrep."),
    switch("regex", |a, _| a.syntax = Syntax::Regex)
        .short("E").in_rg("")
        .aliases(&["extended-regexp"])
        .help("Patterns are regexes, in ripgrep's syntax. This is the default of nrg. No edit is allowed in a group written (?<exact>...)."),
    switch("ignore-case", |a, _| a.case = Case::Insensitive)
        .short("iy")
        .help("Upper and lower case are the same."),
    switch("smart-case", |a, _| a.case = Case::Smart)
        .short("S")
        .help("Ignore case unless a pattern holds an upper-case letter."),
    switch("case-sensitive", |a, _| a.case = Case::Sensitive)
        .in_rg("s").aliases(&["no-ignore-case"])
        .help("A change of case is an edit. This is the default."),
    switch("word-regexp", |a, _| a.boundary = Boundary::Word)
        .short("w")
        .help("Match only text with no word character right before or after it."),
    switch("line-regexp", |a, _| a.boundary = Boundary::Line)
        .short("x")
        .help("Match only whole lines."),
    switch("any-order", |a, on| a.any_order = on)
        .negation("no-any-order")
        .help("Match the words of the pattern in any order and any naming style. Each word has its own budget of edits."),
];

pub const READINGS: &[Flag] = &[
    switch("loose", Args::set_loose)
        .negation("no-loose")
        .help("Ignore case, accents, typography, separators and colour codes."),
    switch("letters-only", |a, on| {
        a.set_loose(on);
        a.ignore(Ignore::Punctuation, on);
    })
    .negation("no-letters-only")
    .help("Compare only letters and digits. Like --loose, but also ignores punctuation, and reads ł as l, æ as ae and ß as ss."),
    valued("same", "GROUPS", |a, v| {
        let groups: Vec<String> = v.text()?.split(',').map(String::from).collect();
        ensure!(groups.iter().all(|group| group.chars().count() > 1), "each group needs two characters or more, as in 0O,1Il");
        a.same.extend(groups);
        Ok(())
    })
    .help("Treat the characters of each group as equal, as in 0O,1Il,5S for scanned text. Repeatable."),
    switch("ignore-accents", |a, on| a.accents = if on { Accents::Ignored } else { Accents::Distinct })
        .negation("no-ignore-accents")
        .help("Letters with and without accents are the same."),
    switch("ignore-typography", |a, on| {
        a.ignore(Ignore::Typography, on);
        a.keeps_typography = !on;
    })
    .negation("no-ignore-typography")
    .help("Ligatures, wide letters, curly quotes and dashes equal their plain forms. This is the default in documents."),
    switch("ignore-separators", |a, on| a.ignore(Ignore::Separators, on))
        .negation("no-ignore-separators")
        .help("Ignore underscores, hyphens and spaces, so that get_user equals get-user and, with -i, getUser."),
    switch("ignore-numbers", |a, on| a.ignore(Ignore::Numbers, on))
        .negation("no-ignore-numbers")
        .help("Treat all numbers as equal, including hexadecimal ids and UUIDs."),
    switch("ignore-ansi", |a, on| a.ignore(Ignore::Ansi, on))
        .negation("no-ignore-ansi")
        .help("Ignore colour codes and other terminal escape sequences."),
    switch("unescape", |a, on| a.ignore(Ignore::Escapes, on))
        .negation("no-unescape")
        .help("JSON's escapes equal the characters that they stand for."),
    valued("skip", "REGEX", |a, v| add(&mut a.skipped, v.text()?))
        .help("Ignore whatever REGEX matches in a line, such as tags, comment markers or time stamps. Repeatable."),
    switch("wrapped", |a, on| a.wrapped = on).negation("no-wrapped").help(
        "Any run of white space, line ends included, is one space, so a phrase may span lines. \
         A word that a hyphen splits is joined.",
    ),
];

const STRANDS: [(&str, Option<Strand>); 3] =
    [("both", None), ("plus", Some(Strand::Plus)), ("minus", Some(Strand::Minus))];

pub const DNA: &[Flag] = &[
    switch("dna", |a, on| a.dna = on).negation("no-dna").help(
        "Search the sequences of FASTA and FASTQ records on both strands. Patterns may use IUPAC \
         codes, and -f also accepts a FASTA file.",
    ),
    valued("strand", "STRAND", |a, v| set(&mut a.strand, v.one_of(&STRANDS)?))
        .choices(&["both", "plus", "minus"])
        .help("Search both strands, which is the default, or only plus or minus."),
    switch("bed", |a, on| a.bed = on)
        .negation("no-bed")
        .help("Print each hit as BED: sequence, start, end, pattern, cost and strand."),
];

const METRICS: [(&str, Costs); 4] = [
    ("typo", Costs::TYPO),
    ("levenshtein", Costs::LEVENSHTEIN),
    ("indel", Costs::INDEL),
    ("hamming", Costs::HAMMING),
];

pub const COSTS: &[Flag] = &[
    valued("max-errors", "N", |a, v| set(&mut a.budget, Some(v.budget()?))).short("k").help(
        "Set the budget, which is the highest total cost of the edits in a match: a number, or a \
         share of the pattern's length such as 20%. -1 to -9 are short forms. The default, auto, is \
         0 for up to 3 characters, 1 for up to 8, 2 for up to 23, and then an eighth of the length.",
    ),
    valued("metric", "NAME", |a, v| set(&mut a.metric, Some(v.one_of(&METRICS)?)))
        .choices(&["typo", "levenshtein", "indel", "hamming"])
        .help(
            "Choose the allowed edits, which cost 1 each: typo (insert, delete, substitute, swap; \
             the default), levenshtein (no swap), indel (insert, delete) or hamming (substitute).",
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
        .help("Keep only lines that also match PATTERN, allowing typos. Repeatable."),
    valued("not", "PATTERN", |a, v| add(&mut a.not, v.text()?))
        .help("Leave out lines that match PATTERN, allowing typos. Repeatable."),
    switch("per-file", |a, on| a.per_file = on).negation("no-per-file").help(
        "Make --and and --not conditions on the whole file. The lines of the pattern and of each --and are printed.",
    ),
    valued("where", "REGEX", |a, v| add(&mut a.where_regexes, v.text()?))
        .help("Keep only lines that also match REGEX exactly. Repeatable."),
    valued("min-errors", "N", |a, v| set(&mut a.min_errors, v.number()?))
        .help("Drop the hits that cost less than N. A line with no hit left is not selected."),
    valued("except", "WORD", |a, v| add(&mut a.exceptions, PatternSource::Text(v.text()?)))
        .help("Drop the hits that are WORD, or that lie inside WORD in the text. Repeatable."),
    valued("except-file", "FILE", |a, v| add(&mut a.exceptions, PatternSource::File(v.path())))
        .help("Like --except, for each line of FILE, such as a list of words."),
    valued("spelling", "TEXT", |a, v| add(&mut a.spellings, v.text()?))
        .help("Keep only the hits that are spelt TEXT, as --tally shows them. Repeatable."),
    switch("invert-match", |a, on| a.invert = on)
        .short("v")
        .negation("no-invert-match")
        .help("Select the lines that would otherwise be left out."),
    valued("max-count", "N", |a, v| set(&mut a.max_count, Some(v.number()?)))
        .short("m")
        .help("Stop reading a file after N matching lines."),
    valued("record-start", "REGEX", |a, v| {
        set(&mut a.records, Some(Records::StartingAt(v.text()?)))
    })
    .help("Select multi-line records. A record begins at each line that matches REGEX exactly."),
    valued("delimiter", "REGEX", |a, v| set(&mut a.records, Some(Records::DelimitedBy(v.text()?))))
        .help("Select records instead of lines. The exact matches of REGEX separate them."),
    switch("paragraph", |a, _| a.records = Some(Records::Paragraphs))
        .help("Select paragraphs instead of lines. Blank lines separate them."),
];
