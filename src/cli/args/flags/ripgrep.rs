//! The flags that only `nrg` has, or that replace a flag of `neargrep` with ripgrep's meaning.

use super::flag::{Flag, set, switch, valued};
use crate::cli::args::{InfoDocument, RegexEngine, Task};

const ENGINES: [(&str, RegexEngine); 3] =
    [("default", RegexEngine::Default), ("auto", RegexEngine::Auto), ("pcre2", RegexEngine::Pcre2)];

pub const OWN: &[Flag] = &[
    switch("multiline", |a, on| {
        (a.rg.multiline, a.rg.stop_on_nonmatch) = (on, a.rg.stop_on_nonmatch && !on)
    })
    .short("U")
    .negation("no-multiline")
    .help("Let an exact match run across lines."),
    switch("multiline-dotall", |a, on| a.rg.multiline_dotall = on)
        .negation("no-multiline-dotall")
        .help("With -U, let . match a line end."),
    switch("crlf", |a, on| (a.appearance.crlf, a.rg.null_data) = (on, a.rg.null_data && !on))
        .negation("no-crlf")
        .help("Treat CRLF as the line end for $, and use it where a line end is added."),
    switch("null-data", |a, _| (a.rg.null_data, a.appearance.crlf) = (true, false))
        .help("Lines end with a NUL byte. This turns guessing off."),
    switch("no-unicode", |a, on| a.rg.no_unicode = on)
        .aliases(&["no-pcre2-unicode"])
        .negation("unicode")
        .help("Use ASCII rules for character classes, word boundaries and case."),
    switch("pcre2-unicode", |a, _| a.rg.no_unicode = false),
    switch("stop-on-nonmatch", |a, _| (a.rg.stop_on_nonmatch, a.rg.multiline) = (true, false))
        .help("Stop reading a file at the first line that does not match after one that did."),
    valued("engine", "NAME", |a, v| set(&mut a.rg.engine, v.one_of(&ENGINES)?))
        .choices(&["default", "auto", "pcre2"])
        .help("Choose the regex engine: default, pcre2, or auto, which uses PCRE2 only if the default engine refuses the pattern."),
    switch("auto-hybrid-regex", |a, on| a.rg.engine = if on { RegexEngine::Auto } else { RegexEngine::Default })
        .negation("no-auto-hybrid-regex"),
    switch("pcre2", |a, on| a.rg.engine = if on { RegexEngine::Pcre2 } else { RegexEngine::Default })
        .short("P")
        .negation("no-pcre2")
        .help("Patterns are PCRE2 regexes. A build without the cargo feature pcre2 accepts only those that do not need PCRE2."),
    switch("pcre2-version", |a, _| a.task = Task::Print(InfoDocument::Pcre2Version)),
    valued("regex-size-limit", "SIZE", |a, v| set(&mut a.rg.regex_size_limit, Some(v.size()?)))
        .help("Limit the memory of a compiled regex to SIZE."),
    valued("dfa-size-limit", "SIZE", |a, v| set(&mut a.rg.dfa_size_limit, Some(v.size()?)))
        .help("Limit the memory of a regex's cache to SIZE."),
    switch("line-buffered", |a, on| a.rg.line_buffered = if on { Some(true) } else { None })
        .negation("no-line-buffered")
        .help("Print each line at once. This is the default on a terminal."),
    switch("block-buffered", |a, on| a.rg.line_buffered = if on { Some(false) } else { None })
        .negation("no-block-buffered")
        .help("Print in blocks. This is the default in a pipe."),
    valued("hostname-bin", "COMMAND", |a, v| set(&mut a.rg.hostname_bin, Some(v.path())))
        .help("Run COMMAND to learn the host's name for hyperlinks."),
    switch("version", |a, _| a.task = Task::Print(InfoDocument::LongVersion))
        .help("Print the version. -V prints one line."),
    switch("short-version", |a, _| a.task = Task::Print(InfoDocument::Version)).short("V"),
    switch("short-help", |a, _| a.task = Task::Print(InfoDocument::ShortHelp)).short("h"),
    switch("archives", |a, on| a.rg.opens_archives = on)
        .negation("no-archives")
        .help("Open archives and documents as neargrep does. ripgrep has no such flag."),
];
