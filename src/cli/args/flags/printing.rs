//! The flags that decide what is printed.

use anyhow::{Result, bail};

use super::flag::{Flag, add, set, switch, valued};
use crate::cli::args::{Appearance, Args, Color, Mode, Value};
use crate::cli::output::Hyperlink;

pub const MODES: &[Flag] = &[
    switch("count", |a, _| a.mode = Mode::Count)
        .short("c")
        .help("Print the number of matching lines in each file."),
    switch("count-matches", |a, _| a.mode = Mode::CountMatches)
        .help("Print the number of hits in each file."),
    switch("include-zero", |a, on| a.include_zero = on)
        .negation("no-include-zero")
        .help("With -c, also list the files in directories that have no match."),
    switch("files-with-matches", |a, _| a.mode = Mode::FilesWithMatches)
        .short("l")
        .help("Print the paths of the files that match."),
    switch("files-without-match", |a, _| a.mode = Mode::FilesWithoutMatch)
        .short("L")
        .in_rg("")
        .help("Print the paths of the files that do not match."),
    switch("quiet", |a, _| a.quiet = true)
        .short("q")
        .aliases(&["silent"])
        .help("Print nothing, and stop at the first match."),
    switch("json", |a, on| a.switch_mode(Mode::Json, on))
        .negation("no-json")
        .help("Print ripgrep's JSON Lines, with costs and edits added."),
    switch("stats", |a, on| a.stats = on).negation("no-stats").help("Print totals at the end."),
];

const COLOR_CHOICES: [(&str, Color); 4] = [
    ("auto", Color::Auto),
    ("always", Color::Always),
    ("ansi", Color::Ansi),
    ("never", Color::Never),
];

pub const LINES: &[Flag] = &[
    switch("line-number", |a, _| a.appearance.line_number = Some(true))
        .short("n")
        .help("Show line numbers. This is the default on a terminal."),
    switch("no-line-number", |a, _| a.appearance.line_number = Some(false))
        .short("N")
        .help("Do not show line numbers."),
    switch("with-filename", |a, _| a.appearance.with_filename = Some(true))
        .short("H")
        .help("Show paths. This is the default unless one file is searched."),
    switch("no-filename", |a, _| a.appearance.with_filename = Some(false))
        .short("h").in_rg("I")
        .help("Do not show paths."),
    switch("heading", |a, on| a.appearance.heading = Some(on))
        .negation("no-heading")
        .help("Show each file's path above its lines. This is the default on a terminal."),
    switch("column", |a, on| a.appearance.column = Some(on))
        .negation("no-column")
        .help("Show the column of the first hit, in bytes from 1."),
    switch("byte-offset", |a, on| a.appearance.byte_offset = on)
        .short("b")
        .negation("no-byte-offset")
        .help("Show the byte offset of each line, or with -o of each hit."),
    switch("show-cost", |a, on| a.appearance.show_cost = on)
        .negation("no-show-cost")
        .help("Show the cost of the edits right before the text."),
    switch("only-matching", |a, _| a.appearance.only_matching = true)
        .short("o")
        .help("Print only the hits, each on its own line."),
    switch("vimgrep", |a, _| a.appearance.vimgrep = true)
        .help("Print a line once for each hit, after its path, line number and column."),
    switch("pretty", |a, _| {
        a.appearance.color = Color::Always;
        a.appearance.heading = Some(true);
        a.appearance.line_number = Some(true);
    })
    .short("p")
    .help("Use colour, headings and line numbers even in a pipe."),
    valued("after-context", "N", |a, v| context(a, v, |shown| &mut shown.after))
        .short("A")
        .help("Show N lines after each match."),
    valued("before-context", "N", |a, v| context(a, v, |shown| &mut shown.before))
        .short("B")
        .help("Show N lines before each match."),
    valued("context", "N", |a, v| context(a, v, |shown| &mut shown.around))
        .short("C")
        .help("Show N lines before and after each match."),
    switch("passthru", |a, _| {
        a.appearance.passthru = true;
        a.appearance.before = None;
        a.appearance.after = None;
        a.appearance.around = None;
    })
    .aliases(&["passthrough"])
    .help("Print the lines that do not match too."),
    valued("color", "WHEN", |a, v| set(&mut a.appearance.color, v.one_of(&COLOR_CHOICES)?))
        .aliases(&["colour"])
        .choices(&["auto", "always", "ansi", "never"])
        .help("Use colour: auto (on a terminal, unless NO_COLOR is set), always or never."),
    valued("colors", "SPEC", |a, v| {
        let setting = v.text()?;
        a.appearance.colors.apply(&setting)?;
        add(&mut a.rg.colors, setting)
    }).help(
        "Set a colour, as in edit:bg:blue, match:style:nobold or path:none. \
         The types are path, line, column, cost, highlight, match and edit.",
    ),
    valued("hyperlink-format", "FORMAT", |a, v| {
        a.rg.hyperlink_format = v.text()?;
        set(&mut a.appearance.hyperlink, Hyperlink::parse(&a.rg.hyperlink_format)?)
    })
    .help("Turn coloured paths into links. FORMAT is default, vscode, kitty, or a URL with {path}, {line} and {column}."),
    valued("max-columns", "N", |a, v| set(&mut a.appearance.max_columns, v.number()?))
        .short("M")
        .help("Print a note in place of a line longer than N bytes."),
    switch("max-columns-preview", |a, on| a.appearance.max_columns_preview = on)
        .negation("no-max-columns-preview")
        .help("Also print the start of a line that is too long for --max-columns."),
    valued("excerpt", "N", |a, v| set(&mut a.appearance.excerpt, Some(v.number()?)))
        .help("Print only N characters on each side of the hits."),
    switch("trim", |a, on| a.appearance.trim = on)
        .negation("no-trim")
        .help("Leave out the white space at the start of lines."),
    switch("null", |a, _| a.appearance.null = true)
        .short("0Z")
        .help("End each path with a NUL byte."),
    switch("crlf", |a, on| a.appearance.crlf = on)
        .negation("no-crlf")
        .help("Use CRLF where a line end is added. Input with CRLF needs no flag."),
    valued("path-separator", "CHAR", |a, v| match v.unescaped()[..] {
        [] => set(&mut a.appearance.path_separator, None),
        [byte] => set(&mut a.appearance.path_separator, Some(byte)),
        _ => bail!("expected a single byte, such as /"),
    })
    .help("Print paths with CHAR between their parts."),
    valued("context-separator", "TEXT", |a, v| {
        set(&mut a.appearance.context_separator, Some(Some(v.unescaped())))
    })
    .aliases(&["group-separator"])
    .help("Print TEXT between groups of context lines. The default is two hyphens."),
    switch("no-context-separator", |a, _| a.appearance.context_separator = Some(None))
        .aliases(&["no-group-separator"])
        .help("Print no separator between groups of context lines."),
    valued("field-match-separator", "TEXT", |a, v| {
        set(&mut a.appearance.field_match_separator, Some(v.unescaped()))
    })
    .help("Print TEXT after each field, such as the path, of a matching line. The default is a colon."),
    valued("field-context-separator", "TEXT", |a, v| {
        set(&mut a.appearance.field_context_separator, Some(v.unescaped()))
    })
    .help("Print TEXT after each field, such as the path, of a context line. The default is a hyphen."),
    switch("line-buffered", |_, _| {})
        .negation("no-line-buffered")
        .help("Has no effect, since results are always printed before waiting for more input."),
    switch("block-buffered", |_, _| {}).negation("no-block-buffered"),
];

/// Sets one of the numbers of context lines, which also overrides an earlier `--passthru`.
fn context(
    args: &mut Args,
    value: Value,
    field: fn(&mut Appearance) -> &mut Option<usize>,
) -> Result<()> {
    args.appearance.passthru = false;
    set(field(&mut args.appearance), Some(value.number()?))
}
