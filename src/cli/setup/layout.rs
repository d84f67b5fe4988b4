//! From the flags to what is printed, and how.

use std::io::{IsTerminal, stderr, stdout};

use neargrep::search::{Records, Replacement};

use super::groups;
use crate::cli::args::{Args, Color, Command, Mode, Task};
use crate::cli::output::{
    ColorSpecs, GapMarking, InputSummary, Layout, OutputKind, Palette, Paths, Statistics, Unit,
};
use crate::cli::query::Query;

pub fn report(args: &Args) -> OutputKind {
    let of_hits = (args.mode == Mode::CountMatches || args.look.only_matching) && !args.invert;
    match args.mode {
        Mode::FilesWithoutMatch => OutputKind::Summary(InputSummary::FilesWithoutMatch),
        _ if args.quiet => OutputKind::Summary(InputSummary::Nothing),
        _ if args.tally => OutputKind::Tally { as_json: args.mode == Mode::Json, limit: args.top },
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

pub fn build(args: &Args, query: &Query) -> Layout {
    let is_reordered = args.is_reordered();
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    let look = &args.look;
    let is_terminal = stdout().is_terminal();
    let mut colors = look.colors.clone();
    if args.command == Command::Nrg && (!is_terminal || look.color == Color::Ansi) {
        // Editors find a hit by its one colour, so its edits must not have another.
        colors.drop_edits();
    }
    let palette = palette(look.color, &colors);
    let is_json = args.mode == Mode::Json;
    let shows_column = look.column.unwrap_or(look.vimgrep);
    let shows_numbers =
        is_json || shows_column || look.vimgrep || is_terminal && !query.reads_only_stdin();
    // A ranking jumps between files.
    let has_headings = !look.vimgrep && !is_reordered && look.heading.unwrap_or(is_terminal);
    let shows_records = args.records.is_some() && !look.only_matching && !look.vimgrep;
    let is_plain_lines = args.mode == Mode::Lines && look.unit() == Unit::Line;
    let marks_records = is_terminal || look.context_separator.is_some();
    Layout {
        paths: match look.with_filename {
            Some(false) => Paths::None,
            // Records with a path before each line would not be a file of their format.
            None if query.is_dna() && is_plain_lines && !is_terminal => Paths::None,
            None if query.reads_one_file() && !look.vimgrep => Paths::OfMembers,
            _ => Paths::All,
        },
        has_headings,
        shows_line_number: look.line_number.unwrap_or(shows_numbers),
        shows_column,
        shows_offset: look.byte_offset,
        shows_cost: look.show_cost,
        explains: look.explain,
        unit: look.unit(),
        is_inverted: query.is_inverted,
        is_wrapped: query.options.is_wrapped,
        joins_wrapped_lines: query.options.is_wrapped && query.records == Records::Lines,
        has_nul_lines: args.rg.null_data,
        is_serial: args.threads == 1
            || args.threads == 0 && cores == 1
            || args.sort.is_some()
            || args.best,
        is_by_file: !args.per_member && !is_reordered,
        is_quiet: args.quiet,
        suggests: !args.quiet && !args.no_messages && (args.suggest || stderr().is_terminal()),
        replacement: replacement(args, query),
        pattern_names: query.patterns.names.clone(),
        is_dna: query.is_dna(),
        is_unbounded: query.is_unbounded(),
        excerpt: look.excerpt,
        counts_named_zeros: args.command == Command::Neargrep,
        batches_inputs: args.task == Task::ListFiles,
        names_bad_ignore_files: !args.rules.no_ignore_messages,
        trims: look.trim,
        max_columns: Some(look.max_columns).filter(|&most| most > 0),
        previews_long_lines: look.max_columns_preview,
        separate: if look.has_context() {
            GapMarking::Gaps
        } else if shows_records && marks_records && !look.passthru {
            GapMarking::Passages
        } else {
            GapMarking::Never
        },
        gap_marker: look.context_separator.clone().unwrap_or(Some(b"--".into())),
        selected_separator: look.field_match_separator.clone().unwrap_or(b":".into()),
        context_separator: look.field_context_separator.clone().unwrap_or(b"-".into()),
        path_separator: look.path_separator,
        ends_path_with_nul: look.null,
        uses_crlf: look.crlf,
        is_terminal,
        hyperlink: look.hyperlink.clone().filter(|_| palette.is_colourful()),
        palette,
        statistics: if is_json && (!args.tally || args.stats) {
            Some(Statistics::Json)
        } else {
            args.stats.then_some(Statistics::Text)
        },
    }
}

fn replacement(args: &Args, query: &Query) -> Option<Replacement> {
    let text = args.replacement.as_ref()?;
    let replacement = match args.command {
        Command::Neargrep => Replacement::new(text.clone()),
        Command::Nrg => groups::replacement(query, text),
    };
    Some(replacement.keep_case(args.keep_case))
}
