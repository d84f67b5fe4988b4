//! Flags of grep, ripgrep, agrep and ugrep that neargrep lacks, each with what to use instead.

const ANSWERS: [(&[&str], &str); 20] = [
    (
        &["-P", "--pcre2", "--perl-regexp", "--pcre2-version", "--no-pcre2-unicode"],
        "use -E, which has no look-around or back-references",
    ),
    (&["-G", "--basic-regexp"], "use -E, with the syntax of grep -E"),
    (
        &["-U", "--multiline", "--multiline-dotall", "--no-multiline-dotall"],
        "use --wrapped for a phrase across lines, or --paragraph for records",
    ),
    (&["--null-data", "--no-null-data"], "use -a --delimiter '\\x00'"),
    (&["--filter"], "use --pre; -z searches archives and documents"),
    (&["--no-unicode"], "with -E, write (?-u:...) around an ASCII class"),
    (&["--stop-on-nonmatch"], "use -m to stop early"),
    (&["--hostname-bin"], "write the host's name into --hyperlink-format"),
    (&["-D", "--devices"], "devices are read only if named; for agrep's -D use --delete-cost"),
    (&["--directories"], "directories are always searched; use --max-depth to limit that"),
    (&["--exclude-from"], "use --ignore-file"),
    (&["--initial-tab"], "use --field-match-separator '\\t'"),
    (&["--unix-byte-offsets"], "-b always counts every byte"),
    (&["--fuzzy", "--max-cost"], "every search is fuzzy; set the budget with -k"),
    (&["--record-number"], "-n shows the line numbers of records"),
    (&["--show-position"], "use --column or -b; --json has the start and end of each hit"),
    (&["--delimiter-after"], "a --delimiter is never printed; use --record-start to keep it"),
    (&["--rg"], "put it first, before any other flag"),
    (&["--nothing"], "leave it out"),
    (&["--bool", "--andnot"], "use --and, --not and repeated -e"),
];

/// Returns advice on what to use instead of `flag`, which includes its dashes, or `None` if the
/// flag is not listed.
pub fn answer(flag: &str) -> Option<&'static str> {
    ANSWERS.iter().find(|(names, _)| names.contains(&flag)).map(|&(_, answer)| answer)
}
