//! Building ripgrep's printers from the flags, and searching one input with them.

use std::io::{self, IsTerminal, Read};
use std::path::Path;
use std::process::{Command, Stdio};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use anyhow::Result;
use grep_matcher::Matcher;
use grep_printer::{
    ColorSpecs, HyperlinkConfig, HyperlinkEnvironment, JSON, JSONBuilder, Standard,
    StandardBuilder, Stats, Summary, SummaryBuilder, SummaryKind, default_color_specs,
};
use grep_searcher::{Searcher, Sink, SinkContext, SinkFinish, SinkMatch};

use super::matcher::AnyMatcher;
use super::writer::Writer;
use crate::cli::args::{Args, Mode};
use crate::cli::query::CommandQuery;

/// A configured builder, from which each thread makes its own [`Printer`].
pub enum PrinterBuilder {
    Lines(Box<StandardBuilder>),
    Summary(Box<SummaryBuilder>),
    Json(JSONBuilder),
}

/// One of ripgrep's three printers.
pub enum Printer {
    Lines(Box<Standard<Writer>>),
    Summary(Box<Summary<Writer>>),
    Json(Box<JSON<Writer>>),
}

/// The settings that ripgrep derives from the flags and the terminal together.
pub struct OutputSettings {
    pub is_one_file: bool,
    pub counts_lines: bool,
    has_headings: bool,
    shows_column: bool,
    /// The line between the outputs of two files, without its line end, or `None` for no line.
    pub separator: Option<Vec<u8>>,
}

impl OutputSettings {
    pub fn new(args: &Args, query: &CommandQuery) -> Self {
        let appearance = &args.appearance;
        let is_terminal = io::stdout().is_terminal();
        let is_stdin = query.reads_only_stdin();
        let shows_column = appearance.column.unwrap_or(appearance.vimgrep);
        let wants_numbers = match args.mode {
            _ if args.quiet => false,
            Mode::Lines => shows_column || appearance.vimgrep || is_terminal && !is_stdin,
            mode => mode == Mode::Json,
        };
        let has_headings = !appearance.vimgrep && appearance.heading.unwrap_or(is_terminal);
        let separator = if has_headings {
            Some(Vec::new())
        } else if appearance.has_context() {
            gap_marker(args)
        } else {
            None
        };
        Self {
            is_one_file: query.reads_one_file(),
            counts_lines: appearance.line_number.unwrap_or(wants_numbers),
            has_headings,
            shows_column,
            separator: if args.mode == Mode::Lines { separator } else { None },
        }
    }
}

/// Returns the line between groups of context lines, or `None` if it is turned off.
fn gap_marker(args: &Args) -> Option<Vec<u8>> {
    args.appearance.context_separator.clone().unwrap_or(Some(b"--".into()))
}

/// Returns the kind of summary to print for each file, or `None` if lines or JSON are printed.
fn summary_kind(args: &Args) -> Option<SummaryKind> {
    Some(match args.mode {
        Mode::FilesWithoutMatch if args.quiet => SummaryKind::QuietWithoutMatch,
        _ if args.quiet => SummaryKind::QuietWithMatch,
        Mode::FilesWithoutMatch => SummaryKind::PathWithoutMatch,
        Mode::FilesWithMatches => SummaryKind::PathWithMatch,
        Mode::CountMatches if args.invert => SummaryKind::Count,
        Mode::Count if !args.appearance.only_matching => SummaryKind::Count,
        Mode::Count | Mode::CountMatches => SummaryKind::CountMatches,
        Mode::Lines | Mode::Json => return None,
    })
}

fn hyperlinks(args: &Args) -> Result<HyperlinkConfig> {
    let mut environment = HyperlinkEnvironment::new();
    if !args.rg.hyperlink_format.is_empty() {
        let asked = args.rg.hostname_bin.as_ref().and_then(|program| {
            let output = Command::new(program).stdin(Stdio::null()).output().ok()?;
            String::from_utf8(output.stdout)
                .ok()
                .map(|name| name.trim().to_string())
                .filter(|name| !name.is_empty())
        });
        environment.host(asked.or_else(|| grep_cli::hostname().ok()?.into_string().ok()));
        environment
            .wsl_prefix(std::env::var("WSL_DISTRO_NAME").ok().map(|name| format!("wsl$/{name}")));
    }
    Ok(HyperlinkConfig::new(environment, args.rg.hyperlink_format.parse()?))
}

impl PrinterBuilder {
    /// Configures the printers. `is_alone` says that one printer handles all the files, in which
    /// case it also prints the separators between them.
    pub fn new(args: &Args, defaults: &OutputSettings, is_alone: bool) -> Result<Self> {
        let appearance = &args.appearance;
        let mut specs = default_color_specs();
        // ripgrep cannot parse neargrep's colour settings for costs and edits, so they are dropped.
        specs.extend(args.rg.colors.iter().filter_map(|setting| setting.parse().ok()));
        let colors = ColorSpecs::new(&specs);
        let links = hyperlinks(args)?;
        let terminator = if appearance.null { Some(0) } else { None };
        let shows_path =
            appearance.with_filename.unwrap_or(appearance.vimgrep || !defaults.is_one_file);
        let has_stats = args.stats || args.mode == Mode::Json;
        if let Some(kind) = summary_kind(args) {
            let mut builder = SummaryBuilder::new();
            builder
                .kind(kind)
                .exclude_zero(!args.include_zero)
                .stats(has_stats)
                .color_specs(colors)
                .hyperlink(links);
            builder
                .path(shows_path)
                .path_terminator(terminator)
                .separator_path(appearance.path_separator);
            return Ok(Self::Summary(builder.into()));
        }
        if args.mode == Mode::Json {
            return Ok(Self::Json(
                JSONBuilder::new().replacement(args.replacement.clone()).clone(),
            ));
        }
        let mut builder = StandardBuilder::new();
        builder
            .stats(has_stats)
            .color_specs(colors)
            .hyperlink(links)
            .path(shows_path)
            .path_terminator(terminator)
            .heading(defaults.has_headings)
            .column(defaults.shows_column)
            .byte_offset(appearance.byte_offset)
            .only_matching(appearance.only_matching)
            .per_match(appearance.vimgrep)
            .per_match_one_line(true)
            .replacement(args.replacement.clone())
            .trim_ascii(appearance.trim)
            .max_columns(if appearance.max_columns > 0 {
                Some(appearance.max_columns as u64)
            } else {
                None
            })
            .max_columns_preview(appearance.max_columns_preview)
            .separator_path(appearance.path_separator)
            .separator_context(gap_marker(args))
            .separator_search(if is_alone { defaults.separator.clone() } else { None })
            .separator_field_match(appearance.field_match_separator.clone().unwrap_or(b":".into()))
            .separator_field_context(
                appearance.field_context_separator.clone().unwrap_or(b"-".into()),
            );
        Ok(Self::Lines(builder.into()))
    }

    pub fn printer(&self, writer: Writer) -> Printer {
        match self {
            Self::Lines(builder) => Printer::Lines(builder.build(writer).into()),
            Self::Summary(builder) => Printer::Summary(builder.build(writer).into()),
            Self::Json(builder) => Printer::Json(builder.build(writer).into()),
        }
    }
}

/// What a [`Printer`] needs to search one input.
pub struct InputSearch<'a> {
    pub searcher: &'a mut Searcher,
    pub path: &'a Path,
    /// The bytes to search, or `None` to let the searcher open `path`.
    pub reader: Option<&'a mut dyn Read>,
    /// A flag that the search sets at its first match.
    pub has_matched: &'a AtomicBool,
}

impl Printer {
    pub fn writer(&mut self) -> &mut Writer {
        match self {
            Self::Lines(printer) => printer.get_mut(),
            Self::Summary(printer) => printer.get_mut(),
            Self::Json(printer) => printer.get_mut(),
        }
    }

    /// Searches one input and prints its results. Returns whether the input counts as found for the
    /// exit status, and its statistics if the printer keeps any.
    pub fn search(
        &mut self,
        matcher: &AnyMatcher,
        job: InputSearch,
    ) -> io::Result<(bool, Option<Stats>)> {
        match matcher {
            AnyMatcher::Default(matcher) => self.search_with(matcher, job),
            #[cfg(feature = "pcre2")]
            AnyMatcher::Pcre2(matcher) => self.search_with(matcher, job),
        }
    }

    fn search_with(
        &mut self,
        matcher: &impl Matcher,
        job: InputSearch,
    ) -> io::Result<(bool, Option<Stats>)> {
        let path = job.path;
        match self {
            Self::Lines(printer) => {
                let mut sink = printer.sink_with_path(matcher, path);
                job.run(matcher, &mut sink)?;
                Ok((sink.has_match(), sink.stats().cloned()))
            }
            Self::Summary(printer) => {
                let mut sink = printer.sink_with_path(matcher, path);
                job.run(matcher, &mut sink)?;
                Ok((sink.has_match(), sink.stats().cloned()))
            }
            Self::Json(printer) => {
                let mut sink = printer.sink_with_path(matcher, path);
                job.run(matcher, &mut sink)?;
                Ok((sink.has_match(), Some(sink.stats().clone())))
            }
        }
    }
}

impl InputSearch<'_> {
    fn run(self, matcher: &impl Matcher, sink: &mut dyn Sink<Error = io::Error>) -> io::Result<()> {
        let sink = NotingSink { sink, has_matched: self.has_matched };
        match self.reader {
            Some(reader) => self.searcher.search_reader(matcher, reader, sink),
            None => self.searcher.search_path(matcher, self.path, sink),
        }
    }
}

/// Passes everything on to a sink, and notes that a line has matched.
struct NotingSink<'a> {
    sink: &'a mut dyn Sink<Error = io::Error>,
    has_matched: &'a AtomicBool,
}

impl Sink for NotingSink<'_> {
    type Error = io::Error;

    fn matched(&mut self, searcher: &Searcher, found: &SinkMatch) -> io::Result<bool> {
        if !self.has_matched.load(Relaxed) {
            self.has_matched.store(true, Relaxed);
        }
        self.sink.matched(searcher, found)
    }

    fn context(&mut self, searcher: &Searcher, context: &SinkContext) -> io::Result<bool> {
        self.sink.context(searcher, context)
    }

    fn context_break(&mut self, searcher: &Searcher) -> io::Result<bool> {
        self.sink.context_break(searcher)
    }

    fn binary_data(&mut self, searcher: &Searcher, offset: u64) -> io::Result<bool> {
        self.sink.binary_data(searcher, offset)
    }

    fn begin(&mut self, searcher: &Searcher) -> io::Result<bool> {
        self.sink.begin(searcher)
    }

    fn finish(&mut self, searcher: &Searcher, finish: &SinkFinish) -> io::Result<()> {
        self.sink.finish(searcher, finish)
    }
}
