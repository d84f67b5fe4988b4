//! The flags that ask for something other than a plain search.

use anyhow::ensure;

use super::flag::{Flag, set, switch, valued};
use crate::cli::args::{InfoDocument, Task};

pub const TASKS: &[Flag] = &[
    switch("interactive", |a, _| a.interactive = true)
        .short("Q")
        .help("Search as you type, with a preview and a panel of the spellings that exist. F1 shows the keys."),
    switch("fallback", |a, on| (a.fallback, a.suggest) = (on, false)).negation("no-fallback").help(
        "Print the exact matches. If there are none, print the matches of a sure guess at what was \
         meant: a name in another case, style or word order, a typo, or a message with other values. \
         Flags that rank, tally or drop hits turn this off.",
    ),
    switch("suggest", |a, _| (a.fallback, a.suggest) = (true, true)).help(
        "Print only exact matches. If there are none, list what may have been meant on standard error, \
         and exit with status 1. Undone by --fallback.",
    ),
    switch("locate", |a, on| a.locate = on).negation("no-locate").help(
        "Take the pattern, or the whole of -f FILE, as one block of any number of lines, and print the \
         closest place in all the input, or all that are about as close. White space, wrapping and \
         typography cost nothing. -k sets how far a place may be from the block.",
    ),
    switch("names", |a, _| a.task = Task::FindNames).help(
        "Search the paths that --files would list, and print the likeliest first. Typos, abbreviations, \
         case and the order of words are forgiven. --top N keeps the first N.",
    ),
    switch("rank", |a, on| a.rank = on)
        .negation("no-rank")
        .help("Print the likeliest lines first, judging by the typos that people make and by how common each spelling is."),
    switch("best", |a, on| a.best = on)
        .aliases(&["best-match"])
        .negation("no-best")
        .help("Print only the lines of the lowest cost in all the input. Without -k, any cost is allowed."),
    valued("top", "N", |a, v| {
        let count = v.number()?;
        ensure!(count > 0, "that would print nothing; ask for 1 or more");
        set(&mut a.top, Some(count))
    })
    .help("Print the N lines of lowest cost in all the input, lowest first. Without -k, any cost is allowed."),
    switch("per-pattern", |a, on| a.per_pattern = on).negation("no-per-pattern").help(
        "Report on each pattern separately: its closest lines with --best or --top, its count with \
         -c, and otherwise its matching lines, each after the pattern and a tab.",
    ),
    switch("tally", |a, on| a.tally = on)
        .negation("no-tally")
        .help("Print each distinct text that matched, with its count and cost. --top N keeps the first N."),
    switch("explain", |a, on| a.appearance.explain = on)
        .negation("no-explain")
        .help("Show under each hit how it aligns with the pattern."),
    valued("replace", "TEXT", |a, v| set(&mut a.replacement, Some(v.bytes()))).in_rg("r")
        .help("Print lines with each hit replaced by TEXT. Only nrg expands $1 and $name in TEXT. No file is changed."),
    switch("keep-case", |a, on| a.keep_case = on)
        .negation("no-keep-case")
        .help("Capitalise each replacement like the text that it replaces."),
    switch("diff", |a, on| a.diff = on)
        .negation("no-diff")
        .help("With --replace, print a unified diff for git apply or patch -p1."),
    switch("compare", |a, _| a.task = Task::CompareTexts).help(
        "Take two texts as operands, and print their distance, similarity and alignment. \
         The exit status is 1 if -k is given and exceeded.",
    ),
    switch("compare-files", |a, _| a.task = Task::CompareFiles)
        .help("Like --compare, for the contents of two files."),
    switch("table", |a, _| a.table = true)
        .help("Compare two short texts, and draw the table of distances with its traceback."),
];

pub const OTHER: &[Flag] = &[
    valued("threads", "N", |a, v| set(&mut a.threads, v.number()?))
        .short("j")
        .help("Use N threads. The default, 0, is one for each core, up to 12."),
    switch("no-messages", |a, on| a.no_messages = on)
        .short("s")
        .in_rg("")
        .negation("messages")
        .help("Say nothing about files that cannot be read. The exit status is still 2."),
    switch("no-config", |a, _| a.skips_config = true)
        .help("Do not read the files of default flags that the environment names."),
    switch("debug", |a, _| a.debug = true)
        .aliases(&["trace"])
        .help("Say on standard error which way of scanning was chosen, and why."),
    valued("generate", "KIND", |a, v| {
        set(&mut a.task, Task::Print(v.one_of(&InfoDocument::GENERATED)?))
    })
    .choices(&["man", "complete-bash", "complete-zsh", "complete-fish", "complete-powershell"])
    .help("Print a man page (man) or shell completions (complete-bash, complete-zsh, complete-fish or complete-powershell)."),
    switch("help", |a, _| a.task = Task::Print(InfoDocument::LongHelp))
        .help("Print this help. -h on its own prints a short one."),
    switch("version", |a, _| a.task = Task::Print(InfoDocument::Version))
        .short("V")
        .help("Print the version."),
    // The remaining flags are accepted and ignored. They tune parts of grep and ripgrep that have
    // no counterpart here, and change no result.
    switch("auto-hybrid-regex", |_, _| {}).negation("no-auto-hybrid-regex"),
    switch("unicode", |_, _| {}).aliases(&["no-pcre2", "no-multiline", "pcre2-unicode"]),
    valued("dfa-size-limit", "SIZE", |_, v| v.size().map(drop)),
    valued("regex-size-limit", "SIZE", |_, v| v.size().map(drop)),
    valued("engine", "NAME", |_, v| v.one_of(&[("default", ()), ("auto", ())])),
];
