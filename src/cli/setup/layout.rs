//! Deciding from the flags and the terminal what is printed, and how.

use std::io::{IsTerminal, stdout};

use neargrep::Syntax;
use neargrep::search::{Records, Replacement};

use super::groups;
use crate::cli::args::{Args, Color, Command, Mode, Task};
use crate::cli::output::{
    ColorSpecs, GapMarking, InputSummary, Layout, OutputKind, Palette, Paths, Statistics, Unit,
};
use crate::cli::query::CommandQuery;

/// Returns the kind of output that the flags ask for.
pub fn report(args: &Args) -> OutputKind {
    let of_hits =
        (args.mode == Mode::CountMatches || args.appearance.only_matching) && !args.invert;
    match args.mode {
        Mode::FilesWithoutMatch => OutputKind::Summary(InputSummary::FilesWithoutMatch),
        _ if args.quiet => OutputKind::Summary(InputSummary::Nothing),
        _ if args.tally => OutputKind::Tally { as_json: args.mode == Mode::Json, limit: args.top },
        _ if let Some(step) = args.histogram => {
            OutputKind::Histogram { as_json: args.mode == Mode::Json, step }
        }
        _ if args.diff => OutputKind::Diff { max_count: args.max_count },
        _ if args.bed => OutputKind::Bed,
        Mode::Lines => OutputKind::Lines,
        Mode::Json => OutputKind::Json,
        Mode::FilesWithMatches => OutputKind::Summary(InputSummary::FilesWithMatch),
        Mode::Count | Mode::CountMatches if args.per_pattern => {
            OutputKind::CountPerPattern { of_hits }
        }
        Mode::Count | Mode::CountMatches => {
            OutputKind::Summary(InputSummary::Count { of_hits, includes_zero: args.include_zero })
        }
    }
}

/// Returns the colours for standard output, or a plain palette if colour is off.
pub fn palette(when: Color, colors: &ColorSpecs) -> Palette {
    let is_colourful = match when {
        Color::Never => false,
        Color::Always | Color::Ansi => true,
        Color::Auto => {
            stdout().is_terminal()
                && !anstyle_query::no_color()
                && (cfg!(windows) || anstyle_query::term_supports_color())
        }
    };
    if !is_colourful {
        return Palette::default();
    }
    anstyle_query::windows::enable_ansi_colors();
    Palette::new(colors)
}

/// Returns the layout of the results. Where no flag decides, it depends on whether standard output
/// is a terminal.
pub fn build(args: &Args, query: &CommandQuery) -> Layout {
    let is_reordered = args.is_reordered();
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    let appearance = &args.appearance;
    let is_terminal = stdout().is_terminal();
    let mut colors = appearance.colors.clone();
    if args.command == Command::Nrg && (!is_terminal || appearance.color == Color::Ansi) {
        // Editors recognise a hit by its colour, so the edits within it must not have another.
        colors.drop_edits();
    }
    let palette = palette(appearance.color, &colors);
    let is_json = args.mode == Mode::Json;
    let shows_column = appearance.column.unwrap_or(appearance.vimgrep);
    let shows_numbers =
        is_json || shows_column || appearance.vimgrep || is_terminal && !query.reads_only_stdin();
    // Reordered lines jump between files, so they cannot be grouped under headings.
    let has_headings =
        !appearance.vimgrep && !is_reordered && appearance.heading.unwrap_or(is_terminal);
    let has_records = args.records.is_some() || args.locate && !is_terminal;
    let shows_records = has_records && !appearance.only_matching && !appearance.vimgrep;
    let is_plain_lines = args.mode == Mode::Lines && appearance.unit() == Unit::Line;
    let marks_records = is_terminal || appearance.context_separator.is_some();
    let is_wrapped = query.options.is_wrapped || query.quote.is_some();
    Layout {
        paths: match appearance.with_filename {
            Some(false) => Paths::None,
            // With a path before each line, the output would not be valid FASTA or FASTQ.
            None if query.is_dna() && is_plain_lines && !is_terminal => Paths::None,
            None if query.reads_one_file() && !appearance.vimgrep => Paths::OfMembers,
            _ => Paths::All,
        },
        has_headings,
        shows_line_number: appearance.line_number.unwrap_or(shows_numbers),
        shows_column,
        shows_offset: appearance.byte_offset,
        shows_entries: args.is_about_entries(),
        shows_cost: appearance.show_cost,
        explains: appearance.explain,
        unit: appearance.unit(),
        is_inverted: query.is_inverted,
        is_wrapped,
        joins_wrapped_lines: is_wrapped && query.records == Records::Lines,
        has_nul_lines: args.rg.null_data,
        is_serial: args.threads == 1
            || args.threads == 0 && cores == 1
            || args.sort.is_some()
            || args.best,
        is_by_file: !args.per_member && !is_reordered,
        is_quiet: args.quiet,
        suggests: args.shows_suggestions(),
        is_regex: query.options.syntax == Syntax::Regex,
        quote: query.quote.clone(),
        replacement: replacement(args, query),
        pattern_names: query.patterns.names.clone(),
        is_dna: query.is_dna(),
        is_unbounded: query.is_unbounded(),
        excerpt: appearance.excerpt,
        counts_named_zeros: args.command == Command::Neargrep,
        batches_inputs: matches!(args.task, Task::ListFiles | Task::FindNames)
            || args.sorts_by_time(),
        names_bad_ignore_files: !args.rules.no_ignore_messages,
        trims: appearance.trim,
        max_columns: if appearance.max_columns > 0 { Some(appearance.max_columns) } else { None },
        previews_long_lines: appearance.max_columns_preview,
        separate: if appearance.has_context() {
            GapMarking::Gaps
        } else if shows_records && marks_records && !appearance.passthru {
            GapMarking::Passages
        } else {
            GapMarking::Never
        },
        gap_marker: appearance.context_separator.clone().unwrap_or(Some(b"--".into())),
        selected_separator: appearance.field_match_separator.clone().unwrap_or(b":".into()),
        context_separator: appearance.field_context_separator.clone().unwrap_or(b"-".into()),
        path_separator: appearance.path_separator,
        ends_path_with_nul: appearance.null,
        uses_crlf: appearance.crlf,
        is_terminal,
        hyperlink: if palette.is_colourful() { appearance.hyperlink.clone() } else { None },
        palette,
        statistics: if is_json && (!args.tally && args.histogram.is_none() || args.stats) {
            Some(Statistics::Json)
        } else if args.stats {
            Some(Statistics::Text)
        } else {
            None
        },
    }
}

fn replacement(args: &Args, query: &CommandQuery) -> Option<Replacement> {
    let text = args.replacement.as_ref()?;
    let replacement = match args.command {
        _ if let Some(quote) = &query.quote => {
            Replacement::new(without_shared_margins(text, quote.text().as_bytes()))
        }
        Command::Nrg => groups::replacement(query, text),
        Command::Neargrep => Replacement::new(text.clone()),
    };
    Some(replacement.keep_case(args.keep_case))
}

/// Returns `text` without the white space that it shares with `block` at either end. The place of a
/// block has none at its ends, so the file keeps its own there.
fn without_shared_margins<'t>(text: &'t [u8], block: &[u8]) -> &'t [u8] {
    let is_shared = |(own, other): &(&u8, &u8)| own == other && own.is_ascii_whitespace();
    let text = &text[text.iter().zip(block).take_while(is_shared).count()..];
    &text[..text.len() - text.iter().rev().zip(block.iter().rev()).take_while(is_shared).count()]
}
